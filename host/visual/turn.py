"""A source to learn from: every frame has a heading, and the camera is calibrated."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.panorama import open_panorama
from aibonav.formats.pictures.picture import is_picture
from aibonav.formats.pictures.sources import open_source
from aibonav.native.errors import AibonavError
from aibonav.progress import Progress, silent
from aibonav.visual import findings

if TYPE_CHECKING:
    from aibonav.calib.camera.fit import Calibration

SAME_SPOT_M = 0.4  # a head swings the camera by up to this much
_MOST_GAPS = 3  # that only the pace of the turn bridges; with more, the headings are guesses
_DIRECTIONS = 120  # of frames with stated headings, one in each of so many calibrates the camera
_SAME_SHAPE = 0.03  # reducing a picture changes its width over its height by less
_TURN_ADVICE = "turn on the spot with a third of each frame in the next"
_ADVICE = f"{_TURN_ADVICE}, or give heading_deg"


def open_turn(path: Path, camera: Camera, progress: Progress = silent) -> Source:
    """Open a 360° photograph, a video of a turn or a folder of frames, as `camera` saw them."""
    source = open_source(path, room=True)
    if path.is_file() and is_picture(path):
        return open_panorama(path, camera)
    return calibrated(source, camera, progress)


def calibrate_camera(
    source: Source, camera: Camera, progress: Progress = silent
) -> tuple[Camera, tuple[str, ...], tuple[str, ...]]:
    """Return the camera, what was found, and warnings."""
    found = calibrated(source, camera, progress, always=True)
    if not (found.camera and found.findings):
        raise AibonavError(f"{source.path} shows no turn in frames that overlap; {_TURN_ADVICE}")
    return found.camera, found.findings, found.warnings


def calibrated(
    source: Source, camera: Camera, progress: Progress = silent, always: bool = False
) -> Source:
    """The source with what it and `camera` leave unstated worked out from its frames' overlap.

    Headings that it lacks count from 0 at the start of each spot's turn. If nothing is left
    unstated, the frames are only looked at with `always`.
    """
    first = next(iter(source))
    if first.heading is not None:
        return _with_stated_headings(source, camera, progress, always)
    is_sweep = first.pan is not None and any(frame.pan != first.pan for frame in source)
    if is_sweep and first.odometry is None:
        still = replace(source, read=lambda: (replace(frame, heading=0.0) for frame in source))
        return _with_stated_headings(still, camera, progress, always)
    return headings_from_overlap(source, camera, progress)


def headings_from_overlap(source: Source, camera: Camera, progress: Progress = silent) -> Source:
    # These bring in scipy, which a 360° photograph need not wait for.
    from aibonav.calib.camera.fit import calibrate
    from aibonav.calib.camera.texture import find_clear

    clear = find_clear(frame.pixels for frame in source.reporting(progress, "reading frames"))
    turns: list[Calibration] = []
    for spot in _spots(_of_one_shape(source, progress)):
        turn = calibrate(spot, camera, clear)
        if turn is None:
            raise AibonavError(f"{source.path} shows no turn in frames that overlap; {_ADVICE}")
        if len(turn.gaps) > _MOST_GAPS and turn.frames[0].odometry is None:
            raise AibonavError(
                f"{source.path}: the overlap breaks off {len(turn.gaps)} times, "
                f"first after {findings.name_of(turn.gaps[0][0])}; {_ADVICE}"
            )
        turns.append(turn)
    frames = [frame for turn in turns for frame in turn.frames + turn.bridging]
    surest = min(turns, key=lambda turn: turn.measured_spread)
    warnings = [text for turn in turns for text in findings.turn_warnings(turn)]
    found = replace(source, count=len(frames), read=frames.__iter__, is_aligned=True)
    return _with_findings(found, surest, camera, warnings)


def _with_stated_headings(
    source: Source, camera: Camera, progress: Progress, always: bool
) -> Source:
    has_mount = "mount" in camera._stated or bool(next(iter(source)).tilt)
    if not always and has_mount and {"fov", "distortion", "vignette"} <= camera._stated:
        return _on_mount(replace(source, camera=camera), camera, {})

    from aibonav.calib.camera.fit import GUESS_SPREAD, calibrate
    from aibonav.calib.camera.texture import find_clear

    chosen = _all_round(next(_spots(source.reporting(progress, "calibrating the camera"))))
    frames = [frame for _, frame in chosen]
    turn = calibrate(frames, camera, find_clear(frame.pixels for frame in frames))
    if turn is None:
        if "fov" in camera._stated:
            return _on_mount(replace(source, camera=camera), camera, {})
        guessed = replace(camera, fov_spread=GUESS_SPREAD)
        warning = f"{source.path}: {findings.guess_warning(guessed)}"
        return _on_mount(replace(source, camera=guessed, warnings=(warning,)), camera, {})
    leaning = {chosen[n][0]: frame for n, frame in zip(turn.numbers, turn.frames, strict=True)}
    return _on_mount(_with_findings(source, turn, camera, []), turn.camera, leaning)


def _with_findings(source: Source, turn: "Calibration", given: Camera, more: list[str]) -> Source:
    warnings = [
        f"{source.path}: {text}" for text in [*findings.camera_warnings(turn, given), *more]
    ]
    found = tuple(findings.describe(turn, given))
    return replace(source, camera=turn.camera, warnings=tuple(warnings), findings=found)


def _on_mount(source: Source, camera: Camera, measured: dict[int, Frame]) -> Source:
    """Frames that state no tilt or roll take what was measured for them, or else the mount's."""

    def read() -> Iterator[Frame]:
        for number, frame in enumerate(source):
            own = measured.get(number)
            tilt, roll = (own.tilt, own.roll) if own and not frame.tilt else camera.mount
            yield replace(frame, tilt=frame.tilt or tilt, roll=frame.roll or roll)

    return replace(source, read=read)


def _all_round(frames: Iterable[Frame]) -> list[tuple[int, Frame]]:
    """Numbered frames of the first one's size, in order of direction from the widest gap on."""
    kept: dict[int, tuple[int, Frame]] = {}
    size = None
    for number, frame in enumerate(frames):
        size = size or frame.pixels.shape
        if frame.pixels.shape == size:
            turns = ((frame.heading or 0.0) + (frame.pan or 0.0)) / math.tau
            kept.setdefault(round(turns * _DIRECTIONS) % _DIRECTIONS, (number, frame))
    order = sorted(kept)
    start = max(range(len(order)), key=lambda i: (order[i] - order[i - 1]) % _DIRECTIONS)
    return [kept[direction] for direction in order[start:] + order[:start]]


def _of_one_shape(source: Source, progress: Progress) -> Iterator[Frame]:
    shape = None
    for frame in source.reporting(progress, "finding headings"):
        height, width = frame.pixels.shape[:2]
        shape = shape or width / height
        if abs(width / height / shape - 1) > _SAME_SHAPE:
            raise AibonavError(
                f"{source.path}: {frame.name} differs in shape from the frames before it; "
                "hold the camera the same way up throughout"
            )
        yield frame


def _spots(frames: Iterable[Frame]) -> Iterator[Iterable[Frame]]:
    """The frames of each spot in turn."""
    spot = None

    def spot_of(frame: Frame) -> tuple[float, float] | None:
        nonlocal spot
        if frame.position and (spot is None or math.dist(spot, frame.position) > SAME_SPOT_M):
            spot = frame.position
        return spot

    for place, own in groupby(frames, spot_of):
        yield own
        if place is None:
            return  # there is no other spot, so the rest of a long video need not be read
