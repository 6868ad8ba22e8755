from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

TERMS: int
MOTION_TERMS: int
SIGHTING: np.dtype

_Floats = NDArray[np.float64]
_Singles = NDArray[np.float32]

class Filter:
    def __init__(
        self, method: int, parameters: bytes, places: ArrayLike, start: Sequence[float] | None
    ) -> None: ...
    def move(self, forward: float, left: float, turn: float, seconds: float) -> None: ...
    def see(self, landmark: int, distance: float, bearing: float) -> int: ...
    def belief(self) -> tuple[_Floats, _Floats]: ...
    def particles(self) -> _Floats:
        """Return rows of x, y, heading and weight; none unless it is a particle filter."""
    def hypotheses(self) -> _Floats:
        """Return rows of AnWeightedPose; none unless it is MHL."""
    def grid(self) -> tuple[_Floats, tuple[float, float], float] | None:
        """Return Markov-Kalman's cells, the middle of the first, and their size."""
    def run(
        self, steps: _Singles, counts: NDArray[np.int64], sightings: NDArray
    ) -> tuple[_Singles, NDArray[np.int8]]:
        """Make each step, then its count of sightings. Return beliefs and outcomes."""
    def terms(self) -> _Floats: ...
    def noise(self) -> _Floats:
        """Return the mean over the run of the factors on the motion's and the sensor's noise."""
    def landmarks(self) -> tuple[_Floats, _Floats]: ...

class Model:
    def __init__(self, parameters: bytes, terms: _Floats, noise: _Floats) -> None: ...
    def motions(self, steps: _Singles) -> NDArray: ...
    def seen_places(self, sightings: NDArray) -> _Floats:
        """Return where each sighting puts its landmark, in the robot's frame."""
    def residuals(
        self, sightings: NDArray, steps: _Singles, poses: _Singles, places: _Singles
    ) -> tuple[NDArray, _Singles]:
        """Return rows of AnResidual, and their derivatives by the terms."""
