"""Finds the steps of a log that its odometry does not know: resets, gaps, or all of them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.ranging.log import RangeLog
from aibonav.ranging.poses import Floats

Flags = NDArray[np.bool_]
Warn = Callable[[str], None]

FEWEST_BEAMS = 20  # with fewer, scans cannot stand in for odometry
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
