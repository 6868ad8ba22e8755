"""Measures of error that do not depend on the kind of sensor."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def wrap(angles: Floats) -> Floats:
    """Return the same directions in [-pi, pi)."""
    return (angles + np.pi) % (2 * np.pi) - np.pi


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values)))) if len(values) else np.nan


def rigid_fit(points: Floats, targets: Floats) -> Floats:
    """Return the x, y and angle of the motion that lays the points best on the targets."""
    source, goal = points[:, 0] + 1j * points[:, 1], targets[:, 0] + 1j * targets[:, 1]
    angle = np.angle(np.vdot(source - source.mean(), goal - goal.mean()))
    shift = goal.mean() - np.exp(1j * angle) * source.mean()
    return np.array([shift.real, shift.imag, angle])


def moved(motion: Floats, rows: Floats) -> Floats:
    """Return points (x, y) or poses (x, y, heading) after a rigid motion (x, y, angle)."""
    places = (rows[:, 0] + 1j * rows[:, 1]) * np.exp(1j * motion[2]) + complex(*motion[:2])
    return np.column_stack([places.real, places.imag, wrap(rows[:, 2:] + motion[2])])


def mean_and_margin(values: Sequence[float]) -> tuple[float, float]:
    """Return the mean of the finite values and half the width of its 95 % confidence interval."""
    from scipy.special import stdtrit

    finite = np.array(values, dtype=float)[np.isfinite(values)]
    if len(finite) < 2:
        return (float(finite[0]) if len(finite) else np.nan), np.nan
    error = finite.std(ddof=1) / np.sqrt(len(finite))
    return float(finite.mean()), float(stdtrit(len(finite) - 1, 0.975) * error)
