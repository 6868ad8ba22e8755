"""How the body and the camera moved from each frame of a source to the next."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from aibonav.formats.pictures.frame import Frame

_FRAME_S = 1 / 30
_UNRELATED_S = 1e3  # between pictures that have no time, pan or odometry
_LONGEST_SMOOTH_S = 0.2  # frames further apart say nothing of the speed at which each was taken
_FASTEST_BODY_TURN = (
    10.0  # radians a second; a body that seems faster turned between two recordings
)


class Motion(NamedTuple):
    step: tuple[float, float, float] | None
    seconds: float
    rates: tuple[float, float]


def with_motion(frames: Iterable[Frame]) -> Iterator[tuple[Frame, Motion]]:
    """Yield each frame with the motion that led to it."""
    remaining = iter(frames)
    before = next(remaining, None)
    if before is None:
        return
    first: Frame | None = before
    if before.pan is None and before.odometry is None and before.heading is None:
        # The next frame would tell no rate of turn, and a live one's row should not wait for it.
        yield before, _between(before, before)
        first = None
    for frame in remaining:
        motion = _between(before, frame)
        if first:
            yield first, _between(first, first)._replace(rates=motion.rates)
            first = None
        yield frame, motion
        before = frame
    if first:
        yield first, _between(first, first)


def _between(before: Frame, after: Frame) -> Motion:
    step = None
    if before.odometry and after.odometry:
        dx, dy, turn = (
            end - start for start, end in zip(before.odometry, after.odometry, strict=True)
        )
        cosine, sine = math.cos(before.odometry[2]), math.sin(before.odometry[2])
        step = (cosine * dx + sine * dy, cosine * dy - sine * dx, math.remainder(turn, math.tau))
    is_free = step is None and after.pan is None
    if before.time_s is None or after.time_s is None or after.time_s <= before.time_s:
        return Motion(step, _UNRELATED_S if is_free else _FRAME_S, (0.0, 0.0))
    seconds = after.time_s - before.time_s
    if seconds > _LONGEST_SMOOTH_S:
        return Motion(step, seconds, (0.0, 0.0))
    turn = math.remainder(_direction(after) - _direction(before), math.tau)
    if step and abs(step[2]) > _FASTEST_BODY_TURN * seconds:
        turn = math.remainder((after.pan or 0.0) - (before.pan or 0.0), math.tau)
    return Motion(step, seconds, (turn / seconds, (after.tilt - before.tilt) / seconds))


def _direction(frame: Frame) -> float:
    body = frame.odometry[2] if frame.odometry else 0.0
    return (body if frame.heading is None else frame.heading) + (frame.pan or 0.0)
