"""Learns a home from a walk, with the mapper that the robot runs."""

import math
import struct
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.sources import open_source
from aibonav.native.bindings import core
from aibonav.native.errors import AibonavError
from aibonav.progress import Progress, silent
from aibonav.visual.home.records import CLOSURE, Floats, Home, read_home, sections_of, with_sections
from aibonav.visual.motion import Motion, with_motion
from aibonav.visual.parameters import TABLE
from aibonav.visual.room_map import RoomMap

_SHORTEST_WALK_M = 0.6  # the legs may drift this far in a turn on the spot
_LONGEST_STEP_M = 1.0  # beyond it, one frame has little in common with the next
_MOST_BLIND = 0.3  # of the frames
_LONGEST_OPEN_M = 15.0  # of a walk without a closed loop, before its drift is worth a warning
_MOST_TURN_ERROR = 0.25  # legs seldom err by more
_LEAST_TURN = math.pi  # in all, to measure that error


@dataclass(frozen=True)
class Walk:
    room: RoomMap
    times: Floats
    poses: Floats  # of the body at every frame: x, y and heading
    warnings: list[str]


def open_walk(path: Path, is_required: bool = False) -> Source | None:
    """Open a folder of frames or a robot's log. Return None if it is no walk, but may be a turn."""
    if path.suffix.lower() == ".log" and path.is_file():
        from aibonav.formats.logs.walk import open_logged_walk

        logged = open_logged_walk(path)
        if not (is_required or is_walk(logged)):
            raise AibonavError(
                f"{path} holds pictures from one spot only; "
                "write them out with `aibonav log frames`, and learn from that folder"
            )
        return logged
    source = open_source(path, room=True)
    if is_required or is_walk(source):
        return source
    return None


def is_walk(source: Source) -> bool:
    """Whether its frames have odometry that leaves the spot, and no stated places."""
    frames = iter(source)
    first = next(frames, None)
    if first is None or first.odometry is None or first.position is not None:
        return False
    places = (frame.odometry[:2] for frame in frames if frame.odometry)
    return any(math.dist(place, first.odometry[:2]) > _SHORTEST_WALK_M for place in places)


def learn_walk(
    source: Source,
    camera: Camera,
    old: RoomMap | None = None,
    changes: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Walk:
    """With an `old` map, the result holds that too, and is in its axes."""
    if changes:
        TABLE.resolve(changes)
        raise AibonavError(
            f"{next(iter(changes))} is for turns on the spot, and {source.path} is a walk"
        )
    if old is not None and not old._is_of_walk:
        raise AibonavError(
            "only a map that was learned from a walk can be extended, and this is of a turn"
        )
    mapper = core.HomeMapper(camera.to_bytes(), None if old is None else old._core)
    steps: list[tuple[float, float, float]] = []
    times, is_full = [], False
    for frame, motion in with_central_rates(with_motion(source.reporting(progress, "mapping"))):
        if motion.step is None:
            raise AibonavError(
                f"{source.path} is no walk: it needs odom_x_m, odom_y_m and odom_heading_deg"
            )
        if not mapper.see(
            frame.pixels, view_of(frame, motion, camera), motion.step, motion.seconds
        ):
            is_full = True
        times.append(len(steps) if frame.time_s is None else frame.time_s)
        steps.append(motion.step)
    learned = mapper.finish()
    if learned is None and mapper.is_placed:
        raise AibonavError(
            f"{source.path} shows nothing to learn: its frames are blank, or do not overlap"
        )
    if learned is None:
        raise AibonavError(
            f"{source.path} never comes to a place that the map knows; "
            "begin or end the walk where the old one went, and look round there"
        )
    height, width = frame.pixels.shape[:2]
    more = {} if old is None else sections_of(bytes(old))
    more[b"SHAP"] = struct.pack("<II", width, height)
    present = {*sections_of(learned.file), b"LENS"}  # the old lens is not that of the new camera
    file = with_sections(learned.file, {tag: more[tag] for tag in more if tag not in present})
    home = read_home(file)
    poses = _path(home, mapper.anchors, steps)
    warnings = _warnings(home, poses, np.array(steps), mapper.blind_share, is_full)
    return Walk(
        RoomMap(file),
        np.array(times, np.float64),
        poses,
        [f"{source.path}: {text}" for text in warnings],
    )


def view_of(frame: Frame, motion: Motion, camera: Camera) -> tuple[float, ...]:
    tilt, roll = camera.mount
    return (frame.pan or 0.0, frame.tilt or tilt, frame.roll or roll, *frame.neck, *motion.rates)


def with_central_rates(frames: Iterable[tuple[Frame, Motion]]) -> Iterator[tuple[Frame, Motion]]:
    """Give each frame the mean of the rates before and after it; a head's sweep turns about."""
    for own, after in pairwise(chain(frames, [None])):
        assert own is not None
        frame, motion = own
        (turn, nod), (next_turn, next_nod) = motion.rates, (after or own)[1].rates
        yield frame, motion._replace(rates=((turn + next_turn) / 2, (nod + next_nod) / 2))


def _path(home: Home, anchors: NDArray[np.void], steps: list[tuple[float, float, float]]) -> Floats:
    """A frame that the mapper skipped follows the one before it by odometry."""
    keyframes, poses = home.poses.tolist(), [(0.0, 0.0, 0.0)]
    known = dict(
        enumerate(zip(anchors["keyframe"].tolist(), anchors["offset"].tolist(), strict=True))
    )
    for number, step in enumerate(steps):
        keyframe, offset = known.get(number, (-1, None))
        (x, y, heading), (ahead, left, turn) = (
            (poses[-1], step) if keyframe < 0 else (keyframes[keyframe], offset)
        )
        cosine, sine = math.cos(heading), math.sin(heading)
        heading = math.remainder(heading + turn, math.tau)
        poses.append((x + cosine * ahead - sine * left, y + sine * ahead + cosine * left, heading))
    return np.array(poses[1:])


def _warnings(
    home: Home, poses: Floats, steps: Floats, blind_share: float, is_full: bool
) -> Iterator[str]:
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    if is_full:
        yield "the map is full; the end of the walk is not in it"
    if blind_share > _MOST_BLIND:
        yield (
            f"{blind_share:.0%} of the frames show too little of the frames round them, so the "
            "path rests on odometry there; check the light, the lens and the signs of pan and turn"
        )
    if lengths.max() > _LONGEST_STEP_M:
        jump = f"{lengths.max():.1f} m at frame {lengths.argmax() + 1}"
        yield f"the odometry jumps by {jump}; is it in metres?"
    own = home.keyframes["walk"] == home.keyframes["walk"][-1]
    if lengths.sum() > _LONGEST_OPEN_M and not own[home.linked(CLOSURE)[:, 1]].any():
        yield "no loop was closed, so the map may be bent; end the walk where it began"
    turns, seen = steps[1:, 2], np.angle(np.exp(1j * np.diff(poses[:, 2])))
    if (
        abs(turns).sum() > _LEAST_TURN
        and abs((share := seen @ turns / (turns @ turns)) - 1) > _MOST_TURN_ERROR
    ):
        yield f"the pictures turn {share:.2f} times as far as the odometry; check the field of view"
