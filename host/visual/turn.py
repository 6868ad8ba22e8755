"""A source to learn from: every frame has a heading."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

from aibonav.formats.pictures.camera import FOV_RANGE_DEG, Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.geometry import angles_of
from aibonav.formats.pictures.panorama import open_panorama
from aibonav.formats.pictures.picture import is_picture
from aibonav.formats.pictures.sources import open_source
from aibonav.native.errors import AibonavError
from aibonav.progress import Progress, silent

if TYPE_CHECKING:
    from aibonav.visual.overlap.circle import Circle

SAME_SPOT_M = 0.4  # a head swings the camera by up to this much
_MOST_GAPS = 3
_NOTABLE_FOV_CHANGE = 0.05
_ADVICE = "turn on the spot with a third of each frame in the next, or give heading_deg"


def open_turn(path: Path, camera: Camera, progress: Progress = silent) -> Source:
    """Open a 360° photograph, a video of a turn or a folder of frames, as `camera` saw them.

    Headings that the source lacks are worked out, from 0 at the start of each spot's turn.
    """
    source = open_source(path, room=True)
    if path.is_file() and is_picture(path):
        return open_panorama(path, camera)
    first = next(iter(source))
    if first.heading is not None:
        return source
    is_sweep = first.pan is not None and any(frame.pan != first.pan for frame in source)
    if is_sweep and first.odometry is None:
        return replace(source, read=lambda: (replace(frame, heading=0.0) for frame in source))
    return headings_from_overlap(source, camera, progress)


def headings_from_overlap(source: Source, camera: Camera, progress: Progress = silent) -> Source:
    circles = list(_circles(source, camera, progress))
    frames = [frame for circle in circles for frame in _frames(circle)]
    warnings = [warning for circle in circles for warning in _warnings(source, circle)]
    closed = [circle for circle in circles if circle.is_closed]
    fov = median(circle.fov for circle in closed or circles)
    if not FOV_RANGE_DEG[0] <= math.degrees(fov) <= FOV_RANGE_DEG[1]:
        raise AibonavError(f"{source.path} shows a camera that slides; it must turn on the spot")
    is_stated = camera.fov != Camera.fov
    if is_stated and abs(fov / camera.fov - 1) > _NOTABLE_FOV_CHANGE:
        warnings.append(
            f"the frames of {source.path} are {math.degrees(fov):.1f}° wide, "
            f"not {math.degrees(camera.fov):.1f}°; the map uses what was measured"
        )
    measured = replace(camera, fov=fov)
    return Source(source.path, len(frames), source.files, frames.__iter__, (*warnings,), measured)


def _turns(source: Source, progress: Progress) -> Iterator[Iterable[Frame]]:
    """The frames of each spot in turn."""

    def checked() -> Iterator[Frame]:
        shape = None
        for frame in source.reporting(progress, "finding headings"):
            height, width = frame.pixels.shape[:2]
            shape = shape or width / height
            if abs(width / height / shape - 1) > 0.03:
                raise AibonavError(
                    f"{source.path}: {frame.name} differs in shape from the frames before it; "
                    "hold the camera the same way up throughout"
                )
            yield frame

    spot = None

    def spot_of(frame: Frame) -> tuple[float, float] | None:
        nonlocal spot
        if frame.position and (spot is None or math.dist(spot, frame.position) > SAME_SPOT_M):
            spot = frame.position
        return spot

    for place, frames in groupby(checked(), spot_of):
        yield frames
        if place is None:
            return  # there is no other spot, so the rest of a long video need not be read


def _circles(source: Source, camera: Camera, progress: Progress) -> Iterator["Circle"]:
    # These bring in scipy, which a source with headings need not wait for.
    from aibonav.visual.overlap.circle import solve
    from aibonav.visual.overlap.tracking import track
    from aibonav.visual.overlap.views import find_clear

    clear = find_clear(frame.pixels for frame in source.reporting(progress, "reading frames"))
    for turn in _turns(source, progress):
        runs, focal = track(turn, camera.focal(1), clear)
        if not runs:
            raise AibonavError(f"{source.path} shows no turn in frames that overlap; {_ADVICE}")
        circle = solve(runs, focal, camera.focal(1))
        if len(circle.gaps) > _MOST_GAPS:
            raise AibonavError(
                f"{source.path}: the overlap breaks off {len(circle.gaps)} times, "
                f"first after {_name(circle.gaps[0][0].frame)}; {_ADVICE}"
            )
        yield circle


def _frames(circle: "Circle") -> Iterator[Frame]:
    origin = circle.keys[0].place - (circle.keys[0].frame.pan or 0)
    for key in circle.keys:
        _, tilt, roll = angles_of(key.pose).tolist()
        heading = (key.place - (key.frame.pan or 0) - origin) % math.tau
        yield replace(key.frame, heading=heading, tilt=tilt, roll=roll)


def _warnings(source: Source, circle: "Circle") -> Iterator[str]:
    for before, after in circle.gaps:
        yield (
            f"{source.path}: nothing overlaps between {_name(before.frame)} and "
            f"{_name(after.frame)}, so the turn between them is an estimate"
        )
    if not circle.is_closed:
        places = [key.place for key in circle.keys]
        yield (
            f"{source.path}: the turn of about {math.degrees(max(places) - min(places)):.0f}° "
            "does not meet its start, so its headings are less exact"
        )


def _name(frame: Frame) -> str:
    return frame.name if frame.time_s is None else f"{frame.name} at {frame.time_s:.1f} s"
