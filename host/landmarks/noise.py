"""Estimates a log's noise from the residuals of a batch fit: variance component estimation.

The default noise suits a small robot. A car holds its heading fifteen times better, and a fit that
does not know this lets the map bend wherever few landmarks are in view.
"""

import numpy as np
from numpy.typing import NDArray

from aibonav.landmarks.chain import Chain
from aibonav.landmarks.recording import Floats

# Cauchy's weights leave 1 / 1.8 of a normal sighting's squared error.
_CAUCHY_LOSS = 1.8
_PRIOR_COUNT = 10  # the variances in use count as so many measurements, which steadies a short log
_MOST_CORRELATION = 0.9
_SLIP_S = 2.0  # about as long as a skid, or a turn at full lock, lasts


def variance_ratios(chain: Chain, landmarks: NDArray[np.integer]) -> tuple[Floats, Floats]:
    """Return the variances that the residuals show, over those in use.

    They are odometry's along, across and heading, and the sensor's range and bearing. The chain's
    first two groups must be the odometry and the sightings of these landmarks.
    """
    errors = [group.errors for group in chain.groups]
    residuals = chain.residuals(errors, *chain.solve(errors))
    # A fit absorbs part of any error. What it leaves of random errors of unit size says how much.
    rng = np.random.default_rng(0)
    probes = [rng.choice([-1.0, 1.0], own.shape) for own in errors]
    left = chain.residuals(probes, *chain.solve(probes))
    odometry, sensor = (
        ((found**2).sum(axis=0) + _PRIOR_COUNT) / ((expected**2).sum(axis=0) + _PRIOR_COUNT)
        for found, expected in zip(residuals[:2], left, strict=False)
    )
    return odometry, sensor * _CAUCHY_LOSS * _repetition(residuals[1], landmarks)


def _repetition(residuals: Floats, landmarks: NDArray[np.integer]) -> Floats:
    """How many sightings of a landmark are worth one, since their errors repeat."""
    ordered = residuals[np.argsort(landmarks, kind="stable")]
    lagged = (ordered[1:] * ordered[:-1]).sum(axis=0) / ((ordered**2).sum(axis=0) + _PRIOR_COUNT)
    correlation = lagged.clip(0, _MOST_CORRELATION)
    return (1 + correlation) / (1 - correlation)


def slip_weights(errors: Floats, times: Floats) -> Floats:
    """Return weights for whitened steps, low where odometry errs one way for some seconds.

    Narrow noise needs heavy tails, or one skid would bias the calibration for the whole drive.
    """
    low, high = np.searchsorted(times, [times - _SLIP_S / 2, times + _SLIP_S / 2])
    sums = np.vstack([np.zeros(3), np.cumsum(errors, axis=0)])
    chi_squares = (sums[high] - sums[low]) ** 2 / (high - low)[:, None]
    return np.maximum((1 + chi_squares) / 2, 1) ** -0.5
