"""Finds the steps of a log that its odometry does not know: resets, gaps, or all of them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.ranging.log import RangeLog
from aibonav.ranging.poses import Floats, between, chain, place

Flags = NDArray[np.bool_]
Warn = Callable[[str], None]

FEWEST_BEAMS = 20  # with fewer, scans cannot stand in for odometry
# A jump is this many times a long step, and as many times as fast, plus metres or radians.
_JUMP_FACTOR, _JUMP_FLOORS = 3, np.array([0.2, np.radians(20)])
_PLAUSIBLE_SPEEDS = np.array([1.0, 2.0])  # metres and radians a second, for any robot
_LONG_STEP = 0.95  # as a quantile of the steps that move
_STILL = 1e-3  # metres and radians
_GAP_S, _GAP_PERIODS = 0.5, 5  # a pause of odometry is a gap if it is longer than both
_CHANGED_VIEW_M = 0.1  # a robot that stands sees most beams within this of where they were


class Recording(NamedTuple):
    log: RangeLog
    unknown: Flags  # for the step from each scan to the next


class Trajectory:
    """Poses over time. Before the first and after the last, they stand still."""

    def __init__(self, times: Floats, poses: Floats) -> None:
        self.times = times
        self._columns = poses[:, 0].copy(), poses[:, 1].copy(), np.unwrap(poses[:, 2])

    def at(self, times: Floats) -> Floats:
        return np.stack([np.interp(times, self.times, column) for column in self._columns], -1)


def without_jumps(times: Floats, poses: Floats, warn: Warn) -> tuple[Floats, Flags]:
    """Return the poses with the last speed in place of each jump, and which steps were jumps."""
    steps, seconds = between(poses[:-1], poses[1:]), np.maximum(np.diff(times), 1e-6)
    sizes, reached = _sizes(steps), _sizes(between(np.zeros(3), poses[1:]))
    moves = sizes.max(axis=1) > _STILL
    if not moves.any():
        return poses, moves
    speeds = sizes / seconds[:, None]
    long, fast = (np.quantile(of[moves], _LONG_STEP, 0, method="lower") for of in (sizes, speeds))
    fastest = np.maximum(_JUMP_FACTOR * fast, _PLAUSIBLE_SPEEDS)
    is_leap = (sizes > _JUMP_FACTOR * long + _JUMP_FLOORS) & (speeds > fastest)
    # A driver that starts again counts from zero, and may have paused for a while.
    is_reset = (reached <= long + _STILL).all(axis=1) & (sizes > long + _JUMP_FLOORS).any(axis=1)
    jumps = is_leap.any(axis=1) | is_reset
    if not jumps.any():
        return poses, jumps
    rows = np.flatnonzero(jumps)
    for row in rows:
        steps[row] = steps[row - 1] * min(seconds[row] / seconds[row - 1], 1) if row else 0
    warn(
        f"the odometry jumps {len(rows)} time{'s' * (len(rows) > 1)}, as at a reset, first by "
        f"{sizes[rows[0], 0]:.1f} m and {np.degrees(sizes[rows[0], 1]):.0f}° after "
        f"{times[rows[0] + 1] - times[0]:.1f} s; the scans bridge it"
    )
    return chain(poses[0], steps), jumps


def _sizes(steps: Floats) -> Floats:
    return np.column_stack([np.abs(place(steps)), np.abs(steps[:, 2])])


def unknown_steps(scan_times: Floats, times: Floats, jumps: Flags, warn: Warn) -> Flags:
    """Return the steps between scans that meet a jump of the odometry, a gap in it, or its ends."""
    pauses = np.diff(times)
    longest = max(_GAP_S, _GAP_PERIODS * np.median(pauses)) if len(pauses) else _GAP_S
    stretch = np.searchsorted(times, scan_times)  # 0 is before all odometry
    is_outside = (scan_times < times[0] - longest) | (scan_times > times[-1] + longest)
    is_gap = np.pad(pauses > longest, 1, constant_values=(is_outside[0], is_outside[-1]))
    if is_outside.all():
        warn("the scans' clock and the odometry's do not overlap; the scans alone give the motion")
    elif missed := np.count_nonzero(is_gap[stretch]):
        warn(f"{missed} scans have no odometry near their time; the scans alone give their motion")
    passed = np.cumsum([0, *(is_gap | np.pad(jumps, 1))])
    return passed[stretch[1:] + 1] > passed[stretch[:-1]]


def is_stuck(log: RangeLog) -> bool:
    """Whether the odometry never moves, although the view changes."""
    if np.ptp(log.odometry, axis=0).max() > _STILL:
        return False
    sample = log.ranges[:: 1 + len(log.ranges) // 100]
    changes = np.abs(sample - sample[len(sample) // 2])
    changed, alike = (changes > _CHANGED_VIEW_M).sum(1), (changes <= _CHANGED_VIEW_M).sum(1)
    return bool(np.any(changed > np.maximum(alike, FEWEST_BEAMS)))


def completed(recording: Recording, warn: Warn) -> RangeLog:
    """Return the log with scan matches for the steps that its odometry does not know."""
    log, unknown = recording
    if not unknown.all() and is_stuck(log):
        warn("the odometry does not move, although the scans do; they alone give the motion")
        unknown = np.ones_like(unknown)
    if not unknown.any() or len(log.sensor.angles) < FEWEST_BEAMS:
        return log
    from aibonav.ranging.mapping.scan_odometry import completed_odometry

    return replace(log, odometry=completed_odometry(log, unknown))
