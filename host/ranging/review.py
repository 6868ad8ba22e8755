"""Checks a path against the log that it came from, and says where it is in doubt, and why."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.arguments import require
from aibonav.native.ranging import engine
from aibonav.ranging.log import RangeLog, stretches
from aibonav.ranging.mount_check import mount_faults
from aibonav.ranging.poses import Floats, between, checked_poses, place
from aibonav.ranging.sensor import Beams
from aibonav.ranging.tracker import RangeEstimate

Flags = NDArray[np.bool_]

_POOR_FIT, _SO_SO_FIT = 0.5, 0.7  # shares of a scan; people and furniture seldom hide more
_UNSURE_CELLS = 5  # the deviation of a position that is in doubt
# A step leaves the odometry if it differs by these cells or radians, and by this many times what
# nine steps in ten do.
_LEAP_CELLS, _LEAP_TURN, _LEAP_FACTOR = 5, np.radians(20), 4
_CONFLICT = 0.15  # the share of a scan that others saw through; right maps of real floors have less
_SPACING_CELLS, _SPACING_TURN = 4, np.radians(20)  # between the scans that are compared
_WITNESS_CELLS, _WITNESSES, _WORST = 40, 24, 3  # how near they are, how many, and how many count
_LEAST_WALL = 1.0  # cells of wall across the loosest direction; less does not hold a match
_BLIND_CELLS = 40  # of way on odometry alone, after which it may be off by a few cells
_FEWEST_SCANS = 3  # a shorter stretch is most often a person or a door
_JOINED_SCANS = 5  # stretches with shorter pauses are told as one
_MOST_TOLD = 3  # stretches of each kind; the longest are told


class _Doubt(NamedTuple):
    what: str
    rows: list[range]


def review_path(
    log: RangeLog,
    found: RangeEstimate | Floats,
    *,
    parameters: Mapping[str, object] | None = None,
) -> list[str]:
    """Return a sentence for each doubt about a path, with its time and place, and likely causes.

    `found` is what `RangeTracker.run` returned for the whole log, or the poses of `map_scans`.
    """
    require("log", log, RangeLog, "read_range_log")
    values: dict = engine.PARAMETERS.resolve(parameters)
    given = found.pose if isinstance(found, RangeEstimate) else found
    poses, cell = checked_poses("the path", given, log.odometry.shape), values["cell_m"]
    causes = [] if log.sensor.cone else mount_faults(log, values)
    if isinstance(found, RangeEstimate):
        doubts = _tracking_doubts(log, found, cell)
        poor = np.count_nonzero(found.fit < _SO_SO_FIT)
        if poor > len(poses) / 2 and not log.sensor.cone:
            hint = (
                "" if causes else ": it may be of another place or scale, or --start may be wrong"
            )
            causes.append(f"{poor} of {len(poses)} scans fit the map badly{hint}")
    else:
        doubts = _mapping_doubts(log, poses, values)
    leaps = "the path leaves the odometry, after a bump, a slip or a false match"
    doubts.append(_Doubt(leaps, _joined(_leaps(log, poses, cell), 1)))
    return causes + [_told(doubt, log.times, poses) for doubt in doubts if doubt.rows]


def _tracking_doubts(log: RangeLog, found: RangeEstimate, cell: float) -> list[_Doubt]:
    variances = found.covariance[:, 0, 0] + found.covariance[:, 1, 1]
    unsure = f"the position is unsure by over {_UNSURE_CELLS * cell:g} m"
    doubts = [_Doubt(unsure, _joined(variances > (_UNSURE_CELLS * cell) ** 2, _FEWEST_SCANS))]
    if not log.sensor.cone:  # a sonar's echo need not lie on its axis, so its fit is always low
        poor = "under half of the scan fits the map: a crowd, an unmapped place, or a wrong pose"
        doubts.append(_Doubt(poor, _joined(found.fit < _POOR_FIT, _FEWEST_SCANS)))
    return doubts


def _mapping_doubts(log: RangeLog, poses: Floats, values: dict[str, Any]) -> list[_Doubt]:
    from scipy.spatial import KDTree

    cell, beams = values["cell_m"], Beams(log.sensor, values)
    steps = between(poses[:-1], poses[1:])
    way = np.cumsum([0, *np.abs(place(steps))]) / cell
    progress = way / _SPACING_CELLS + np.cumsum([0, *np.abs(steps[:, 2])]) / _SPACING_TURN
    _, rows, owners = np.unique(progress.astype(int), return_index=True, return_inverse=True)
    scans, taken = [beams.scan(log.ranges[row]) for row in rows], poses[rows]
    tree, conflicts = KDTree(taken[:, :2]), np.zeros(len(rows))
    for index, scan in enumerate(scans):
        near = tree.query_ball_point(taken[index, :2], _WITNESS_CELLS * cell, return_sorted=True)
        near = near[:: 1 + len(near) // _WITNESSES]
        shares = scan.conflicts(taken[index], [scans[other] for other in near], taken[near])
        conflicts[index] = np.sort(shares.mean(axis=1))[-_WORST:].mean()
    is_blind = np.array([_wall_across(scan) < _LEAST_WALL for scan in scans])[owners]
    blind = [rows for rows in stretches(is_blind) if np.ptp(way[rows]) > _BLIND_CELLS]
    contradicted = _joined(conflicts[owners] > _CONFLICT, _FEWEST_SCANS)
    return [
        _Doubt("scans see through each other's walls, so the map may be wrong", contradicted),
        _Doubt("the scans show too little to hold the path, which rests on odometry", blind),
    ]


def _wall_across(scan: engine.Scan) -> float:
    """Return how many of a scan's points hold it in its loosest direction."""
    walls = scan.walls()
    is_lone = walls["half_length"] == 0
    along = walls["along"][~is_lone]
    return np.count_nonzero(is_lone) + (len(along) - abs(np.sum(along**2))) / 2


def _leaps(log: RangeLog, poses: Floats, cell: float) -> Flags:
    errors = between(between(log.odometry[:-1], log.odometry[1:]), between(poses[:-1], poses[1:]))
    sizes = np.vstack([[0, 0], np.column_stack([np.abs(place(errors)), np.abs(errors[:, 2])])])
    usual = np.quantile(sizes, 0.9, axis=0, method="lower")
    return (sizes > np.maximum([_LEAP_CELLS * cell, _LEAP_TURN], _LEAP_FACTOR * usual)).any(axis=1)


def _joined(flags: Flags, fewest: int) -> list[range]:
    joined: list[range] = []
    for rows in stretches(flags):
        if joined and rows.start - joined[-1].stop < _JOINED_SCANS:
            rows = range(joined.pop().start, rows.stop)
        joined.append(rows)
    return [rows for rows in joined if flags[rows].sum() >= min(fewest, len(flags))]


def _told(doubt: _Doubt, times: Floats, poses: Floats) -> str:
    def told(rows: range) -> str:
        first, last = times[[rows[0], rows[-1]]] - times[0]
        x, y, _ = poses[rows[len(rows) // 2]]
        when = f"at {first:.1f} s" if len(rows) == 1 else f"from {first:.1f} to {last:.1f} s"
        return f"{when} near ({x:.1f}, {y:.1f})"

    longest = sorted(sorted(doubt.rows, key=len, reverse=True)[:_MOST_TOLD], key=min)
    rest = len(doubt.rows) - len(longest)
    return f"{doubt.what}: {'; '.join(map(told, longest))}" + f"; and {rest} more" * bool(rest)
