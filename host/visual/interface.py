"""Learning, as the package offers it to Python callers."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.arguments import require
from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.sources import recorded_camera
from aibonav.native.errors import AibonavError
from aibonav.visual.arrays import as_pixels
from aibonav.visual.home.walk import learn_walk, open_walk
from aibonav.visual.learning import learn_room, warnings_for
from aibonav.visual.room_map import RoomMap
from aibonav.visual.turn import calibrated, open_turn

_MOST_TURNS = 20  # one for each spot, and some to spare; a heading beyond is probably in degrees


def learn(
    source: str | PathLike[str] | Sequence[ArrayLike] | NDArray[np.uint8],
    camera: Camera | None = None,
    *,
    headings: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    tilts: ArrayLike | None = None,
    odometry: ArrayLike | None = None,
    pans: ArrayLike | None = None,
    extend: RoomMap | None = None,
    **parameters: float | str,
) -> RoomMap:
    """Learn a room from a 360° photograph, a video, a folder of frames, or pictures in memory.

    Pictures in memory may come with the camera's `headings`, `positions` (x, y) and `tilts`, in
    radians and metres: one for each picture, or one for all. Without headings they must be a turn
    in order, and the first looks at heading 0. What the map cannot tell is given as a warning.

    A walk gives a whole home. That is a folder, bag or log with odometry, or pictures in memory
    with their `odometry` (x, y and heading so far), `pans` and `tilts`. It may `extend` an old map.
    """
    if extend is not None:
        require("extend", extend, RoomMap, "RoomMap.load")
    if camera is None and isinstance(source, str | PathLike):
        camera = recorded_camera([Path(source)])
    camera = (extend.camera if extend else Camera()) if camera is None else camera
    require("camera", camera, Camera, "read_camera or Camera(fov)")
    if not isinstance(source, str | PathLike):
        source = list(source)
    if walk := _as_walk(source, (headings, positions), odometry, pans, tilts, extend is not None):
        learned = learn_walk(walk, camera, extend, parameters)
        for warning in learned.warnings:
            warnings.warn(warning, stacklevel=2)
        return learned.room
    if isinstance(source, str | PathLike):
        if not (headings is None and positions is None and tilts is None):
            raise AibonavError("headings, positions and tilts of files go in their frames.csv")
        turn = open_turn(Path(source), camera)
    else:
        turn = calibrated(_in_memory(list(source), headings, positions, tilts), camera)
    room = learn_room([turn], turn.camera or camera, parameters)
    for warning in [*turn.warnings, *warnings_for(room)]:
        warnings.warn(warning, stacklevel=2)
    return room


def _as_walk(
    source: str | PathLike[str] | Sequence[ArrayLike],
    places: tuple[ArrayLike | None, ArrayLike | None],
    odometry: ArrayLike | None,
    pans: ArrayLike | None,
    tilts: ArrayLike | None,
    is_required: bool,
) -> Source | None:
    if isinstance(source, str | PathLike):
        if odometry is not None or pans is not None:
            raise AibonavError("odometry and pans of files go in their frames.csv")
        is_plain = tilts is None and all(column is None for column in places)
        return open_walk(Path(source), is_required) if is_plain else None
    if odometry is None:
        if is_required or pans is not None:
            raise AibonavError("pans and extend are for a walk; give its odometry")
        return None
    if any(column is not None for column in places):
        raise AibonavError("a walk has odometry, and no headings or positions")
    pictures = _in_memory(list(source), None, None, tilts)
    columns = (
        _column("odometry", odometry, (len(source), 3)),
        _column("pans", pans, (len(source),), math.tau),
    )
    frames = [
        replace(frame, odometry=tuple(at), pan=pan)
        for frame, at, pan in zip(pictures, *columns, strict=True)
    ]
    return replace(pictures, read=frames.__iter__)


def _in_memory(
    pictures: list[ArrayLike],
    headings: ArrayLike | None,
    positions: ArrayLike | None,
    tilts: ArrayLike | None,
) -> Source:
    count = len(pictures)
    if not count:
        raise AibonavError("there are no pictures to learn from")
    if isinstance(pictures[0], str | PathLike):
        raise AibonavError("for pictures in files, give their folder")
    if np.ndim(pictures[0]) < 2 or np.shape(pictures[0])[1] <= 4:
        raise AibonavError(
            "give a sequence of pictures, not one; a 360° photograph goes by its path"
        )
    columns = zip(
        pictures,
        _column("headings", headings, (count,), _MOST_TURNS * math.tau),
        _column("positions", positions, (count, 2)),
        _column("tilts", tilts, (count,), math.pi / 2),
        strict=True,
    )
    frames = [
        Frame(
            as_pixels(picture),
            f"picture {i}",
            tilt=tilt or 0.0,
            heading=heading,
            position=at and tuple(at),
        )
        for i, (picture, heading, at, tilt) in enumerate(columns)
    ]
    return Source(Path("the array"), count, (), frames.__iter__)


def _column(
    name: str, values: ArrayLike | None, shape: tuple[int, ...], most_radians: float = math.inf
) -> list:
    if values is None:
        return [None] * shape[0]
    try:
        column = np.broadcast_to(np.asarray(values, np.float64), shape)
    except (TypeError, ValueError):
        raise AibonavError(f"{name} must be numbers of the shape {shape}") from None
    if not np.isfinite(column).all():
        raise AibonavError(f"{name} must be finite")
    if (largest := np.abs(column).max()) > most_radians:
        raise AibonavError(f"{name} are in radians, so they cannot reach {largest:g}")
    return list(column.tolist())
