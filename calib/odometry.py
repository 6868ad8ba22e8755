"""Fits the odometry settings of robot/model/walk.def to walks that the camera measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from aibonav.calib.walks import Floats, Walk, footwork
from aibonav.native.base.parameters import read_table
from aibonav.native.errors import AibonavError

_ROWS = [row for row in read_table("robot/model/walk.def").rows if row.name.startswith("odometry")]
NAMES = [row.name for row in _ROWS]

_FEWEST_WALKS = 4
# How far each setting is expected to be from the one in use, and how well it must be measured to
# be worth changing; in the order of NAMES.
_EXPECTED = np.array([0.3, 0.3, 0.3, 30, 45])
_NEEDED = np.array([0.05, 0.08, 0.05, 6, 12])
# What a walk's end is off by even with the right settings: at the least, and by slip over a metre.
_LEAST_ERROR = np.array([0.01, 0.01, np.radians(0.5)])
_SLIP = np.array([0.04, 0.04, np.radians(5)])
_PARALLAX = 0.2  # radians for each metre, of a heading that comes without a position


@dataclass(frozen=True)
class OdometryFit:
    values: dict[str, float]  # of the settings that the walks determine
    deviations: dict[str, float]
    # The median miss of odometry at a walk's end, in metres (NaN without positions) and radians.
    miss_before: tuple[float, float]
    miss_after: tuple[float, float]


def fit_odometry(walks: Sequence[Walk], in_use: Sequence[Mapping[str, float]]) -> OdometryFit:
    """`in_use` has the settings with which each walk's odometry was reckoned."""
    if len(walks) < _FEWEST_WALKS:
        raise AibonavError(
            f"the robot was sure of both ends of {len(walks)} of its walks, and {_FEWEST_WALKS} "
            "are needed: learn the room, then send it home from several places"
        )
    old = np.array([[settings[name] for name in NAMES] for settings in in_use])
    stepped = [
        walk.steps @ np.linalg.inv(_effect(row)) for walk, row in zip(walks, old, strict=True)
    ]
    seen = np.array([walk.seen for walk in walks])
    spreads = np.array([_spread(walk) for walk in walks])
    low, high = np.array([(row.low, row.high) for row in _ROWS]).T

    def misses(values: Floats) -> Floats:
        effect = _effect(values)
        return np.array([_end_of(steps @ effect) for steps in stepped]) - seen

    def residuals(values: Floats) -> Floats:
        return np.append(misses(values) / spreads, (values - old[-1]) / _EXPECTED)

    # The heavy-tailed loss passes over walks in which it was pushed, or was sure but wrong.
    fitted = old[-1].clip(low, high)
    for loss in ("soft_l1", "cauchy"):
        found = least_squares(
            residuals, fitted, bounds=(low, high), x_scale=_EXPECTED, loss=loss, f_scale=2
        )
        fitted = found.x
    typical = 1.48 * np.median(abs(misses(fitted) / spreads)[np.isfinite(spreads)])
    information = found.jac.T @ found.jac + np.diag(1e-3 / _EXPECTED**2)
    deviations = max(typical, 1) * np.sqrt(np.diag(np.linalg.inv(information)))
    known = deviations < _NEEDED
    if not known.any():
        raise AibonavError(f"these {len(walks)} walks are too short or disagree; log more of them")

    before = np.array([_end_of(walk.steps) for walk in walks]) - seen
    placed = np.isfinite(spreads[:, 0])
    return OdometryFit(
        {NAMES[index]: float(fitted[index]) for index in np.flatnonzero(known)},
        dict(zip(NAMES, deviations.tolist(), strict=True)),
        _median_miss(before, placed),
        _median_miss(misses(np.where(known, fitted, old[-1])), placed),
    )


def _effect(values: Floats) -> Floats:
    """Return the matrix that takes what the feet step to what the body covers, as gait.c has it."""
    forward, sideways, turn = values[:3]
    forward_veer, sideways_veer = np.radians(values[3:])
    return np.array([[forward, 0, forward_veer], [0, sideways, sideways_veer], [0, 0, turn]])


def _end_of(steps: Floats) -> Floats:
    headings = np.cumsum(steps[:, 2])
    way = (steps[:, 0] + 1j * steps[:, 1]) @ np.exp(1j * (headings - steps[:, 2] / 2))
    return np.array([way.real, way.imag, headings[-1]])


def _spread(walk: Walk) -> Floats:
    distance, turned = np.hypot(*walk.steps[:, :2].T).sum(), abs(walk.steps[:, 2]).sum()
    position = np.hypot(walk.position_spread, walk.heading_spread * distance)
    bent = _PARALLAX * distance if np.isinf(position) else 0
    measured = position, position, np.hypot(walk.heading_spread, bent)
    slipped = _SLIP**2 * footwork(walk.steps).sum() + (0, 0, 0.04**2 * turned)
    return np.sqrt(np.square(measured) + _LEAST_ERROR**2 + slipped)


def _median_miss(misses: Floats, placed: np.ndarray) -> tuple[float, float]:
    distance = np.median(np.hypot(*misses[placed, :2].T)) if placed.any() else np.nan
    return float(distance), float(np.median(abs(misses[:, 2])))
