"""What the front end expects of the next step: from odometry, or without any."""

from typing import Any

import numpy as np

from aibonav.native.ranging import engine
from aibonav.ranging.poses import Floats, between, difference

# What wheels may be off by for good: a share of the length, radians a metre, a share of the turn.
_BIAS_DEVIATIONS = np.array([0.03, np.radians(1.5), 0.03])
_STRIDE_RATE = 0.2  # the usual step is a running mean over about five scans


class Odometry:
    """Learns the wheels' noise and bias where scans match, for the stretches where they cannot."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._noise = engine.OdometryNoise(values)
        self._bias, self._information = np.zeros(3), np.diag(_BIAS_DEVIATIONS**-2)
        self._stride = 0.0  # metres

    def predict(self, step: Floats) -> tuple[Floats, Floats]:
        """Return the unbiased step, and the variances of position and heading since `learn`."""
        step = step + _by_bias(step) @ self._bias
        # A step that is shorter than usual may be the wheels' fault, so it is no more exact.
        length = np.hypot(*step[:2])
        variances = self._noise.add([max(length, self._stride), 0, step[2]])
        self._stride += _STRIDE_RATE * (length - self._stride)
        return step, variances

    def learn(
        self, predicted: Floats, matched: Floats, prior: Floats, posterior: Floats | None
    ) -> None:
        """Take a match, the prediction's information, and their covariance; None after a bump."""
        self._noise.close(between(predicted, matched))
        if posterior is not None:  # recursive least squares
            jacobian, correction = _by_bias(predicted), difference(matched, predicted)
            self._information += jacobian.T @ (prior - prior @ posterior @ prior) @ jacobian
            self._bias += np.linalg.solve(self._information, jacobian.T @ prior @ correction)


def _by_bias(step: Floats) -> Floats:
    x, y, turn = step
    return np.array([[x, 0, 0], [y, 0, 0], [0, x, turn]])


class Guesses:
    """Steps that are only guessed, each with these deviations of position and heading."""

    def __init__(self, deviations: Floats) -> None:
        self._variances = deviations**2

    def predict(self, step: Floats) -> tuple[Floats, Floats]:
        return step, self._variances

    def learn(self, *_: Floats | None) -> None:
        """A guess has no lasting error to learn."""
