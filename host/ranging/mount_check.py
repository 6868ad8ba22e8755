"""Checks that the scans move as the odometry and the mount say. It needs no map.

Pairs of scans are matched in the laser's own frame. Their turns must be the odometry's, and their
shifts give the mount, as in hand-eye calibration.
"""

from typing import Any, NamedTuple

import numpy as np

from aibonav.ranging.log import RangeLog
from aibonav.ranging.mapping.submaps import Keyframe, Submap
from aibonav.ranging.poses import Floats, between, facing, place
from aibonav.ranging.sensor import Beams, RangeSensor

_PAIRS = 16  # of those that turn, and of those that do not
_APART_CELLS, _APART_TURN = 3, np.radians(12)  # a pair's motion is at least one of these
_FARTHEST_CELLS, _WIDEST_TURN = 15, np.radians(45)  # beyond these, two scans share too little
_CLEAR_TURN = np.radians(8)  # its direction is beyond doubt
_FIT, _CONFLICT, _WALL_CELLS = 0.6, 0.05, 15  # what a match needs to count
_FEWEST_PAIRS, _MAJORITY = 4, 0.7
_SLIP, _SLIP_CELLS = 0.1, 0.3  # odometry's deviation over a pair: a share of the way, plus cells
# A mount is called wrong if it is off by this many deviations, and by this many cells or radians.
_SIGNIFICANT, _WRONG_CELLS, _WRONG_TURN = 4, 2, np.radians(8)
_WRONG_SCALE = 1.4  # worn or slipping wheels are off by less


class _Pair(NamedTuple):
    odometry: Floats
    matched: Floats
    information: Floats


def mount_faults(log: RangeLog, values: dict[str, Any]) -> list[str]:
    """Return a sentence for each fault that the log's own motion proves."""
    pairs = _matched_pairs(log, values)
    turns = np.reshape([(pair.odometry[2], pair.matched[2]) for pair in pairs], (-1, 2))
    turns = turns[np.abs(turns[:, 0]) > _CLEAR_TURN]
    if len(turns) >= _FEWEST_PAIRS:
        ratios = turns[:, 1] / turns[:, 0]
        if np.mean(np.abs(ratios + 1) < 0.5) >= _MAJORITY:
            return [
                "the scans turn against the odometry, so they are mirrored and the path is wrong; "
                "add or drop --upside-down, unless it is the odometry that turns the wrong way"
            ]
        if np.mean(np.abs(ratios - 1) > 0.5) >= _MAJORITY:
            return [
                "the scans do not turn when the odometry does, so the path may be wrong; it may be "
                "another robot's (--odom-topic), on another clock (--clock), or in other units"
            ]
    if len(pairs) < 2 * _FEWEST_PAIRS:
        return []
    return _shift_faults(pairs, log.sensor.mount, values["cell_m"])


def _matched_pairs(log: RangeLog, values: dict[str, Any]) -> list[_Pair]:
    cell, beams = values["cell_m"], Beams(RangeSensor(log.sensor.angles), values)
    steps = between(log.odometry[:-1], log.odometry[1:])
    sizes = np.maximum(
        np.abs(place(steps)) / (_APART_CELLS * cell), np.abs(steps[:, 2]) / _APART_TURN
    )
    rows = np.unique(np.cumsum([0, *sizes]).astype(int), return_index=True)[1]
    moves = between(log.odometry[rows[:-1]], log.odometry[rows[1:]])
    is_near = (np.abs(place(moves)) < _FARTHEST_CELLS * cell) & (np.abs(moves[:, 2]) < _WIDEST_TURN)
    turns, pairs = np.abs(moves[:, 2]) > _CLEAR_TURN, []
    for kind in (np.flatnonzero(is_near & turns), np.flatnonzero(is_near & ~turns)):
        for index in kind[:: 1 + len(kind) // (_PAIRS + 1)]:
            first, second = (beams.scan(log.ranges[row]) for row in rows[index : index + 2])
            submap = Submap(np.zeros(3), np.zeros((1, 3)), [Keyframe.of(first)], cell)
            # The search knows the size of the motion, but not its direction.
            deviations = [
                abs(place(moves[index])) + 2 * cell,
                abs(moves[index, 2]) + _CLEAR_TURN / 2,
            ]
            match = submap.search(second, np.zeros(3), np.array(deviations))[0]
            is_good = match.fit > _FIT and match.fit * second.weight > _WALL_CELLS
            if is_good and submap.conflict(second, match.pose) < _CONFLICT:
                pairs.append(_Pair(moves[index], match.pose, match.information))
    return pairs


def _shift_faults(pairs: list[_Pair], mount: Floats, cell: float) -> list[str]:
    """Fit the laser's shift, as a complex number, to a * (robot's shift) + b * (turn - 1).

    Then a turns the robot's frame into the laser's, and b / a is the laser's place on the robot.
    """
    odometry, matched, information = map(np.array, zip(*pairs, strict=True))
    factors = np.column_stack([place(odometry), facing(matched) - 1])
    columns = np.repeat(factors, 2, axis=1) * [1, 1j, 1, 1j]
    design = np.stack([columns.real, columns.imag], axis=1)
    slip = (_SLIP * np.abs(place(odometry)) + _SLIP_CELLS * cell)[:, None, None] ** 2 * np.eye(2)
    # Along a corridor a match has a little information that is only noise.
    firm = np.linalg.matrix_power(information[:, :2, :2] * cell**2 / 10, 2) / cell**2
    weights = np.linalg.inv(np.linalg.inv(firm + 1e-3 * np.eye(2)) + slip)
    back = facing(mount).conjugate()
    stated = np.array([back, back * place(mount)]).view(float)
    fitted, trust = stated, np.ones(len(pairs))
    for _ in range(8):  # iteratively reweighted, since some matches are false
        weighted = design.transpose(0, 2, 1) @ (trust[:, None, None] * weights)
        covariance = np.linalg.inv((weighted @ design).sum(axis=0) + np.eye(4))
        fitted = covariance @ ((weighted @ matched[:, :2, None]).sum(axis=0)[:, 0] + stated)
        errors = matched[:, :2] - design @ fitted
        trust = 1 / (1 + np.einsum("ni,nij,nj->n", errors, weights, errors) / 4)
    a, b = fitted.view(complex)
    sd_a, sd_b = _SIGNIFICANT * np.sqrt(np.diag(covariance).reshape(2, 2).max(axis=1))
    if abs(abs(a) - 1) > sd_a and not 1 / _WRONG_SCALE < abs(a) < _WRONG_SCALE:
        return [
            f"the scans move {abs(a):.2g} times as far as the odometry; check the units of both"
        ]
    is_turned = abs(np.angle(a / back)) > max(_WRONG_TURN, sd_a)
    offset = b * abs(a) / a if is_turned else b / back
    is_shifted = abs(offset - place(mount)) > max(_WRONG_CELLS * cell, sd_b)
    if not (is_turned or is_shifted):
        return []
    offset = offset if is_shifted else place(mount)
    heading = -np.angle(a if is_turned else back)
    return [
        "the mount seems wrong, and the path with it: the scans move as they would with "
        f"--mount={offset.real:.2f},{offset.imag:.2f},{np.degrees(heading):.0f}"
    ]
