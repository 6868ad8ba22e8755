from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.native.base.parameters import ParameterTable

PARAMETERS: ParameterTable
METHODS: tuple[str, ...]
TILE: int
WALL: np.dtype[Any]
REFERENCE: np.dtype[Any]
GAUSSIAN_POSE: np.dtype[Any]
MATCH: np.dtype[Any]

class Sensor:
    def __init__(
        self,
        angles: ArrayLike,
        origin: ArrayLike,
        cone: float,
        changes: Mapping[str, object] | None,
    ) -> None: ...
    def scan(self, ranges: NDArray[np.float32]) -> Scan: ...

class Scan:
    @property
    def weight(self) -> float: ...
    def conflicts(
        self, pose: ArrayLike, others: Sequence[Scan], poses: NDArray[np.float64]
    ) -> NDArray[np.float64]: ...
    def walls(self) -> NDArray[Any]: ...
    def match(self, map: Map, guess: ArrayLike, variance: ArrayLike) -> NDArray[Any]: ...
    def search(self, map: Map, guess: ArrayLike, variance: ArrayLike) -> NDArray[Any]: ...

class Map:
    def __init__(
        self,
        walls: NDArray[Any],
        open: NDArray[np.bool_],
        cell: float,
        reach: float,
        pieces: NDArray[Any] | None = None,
        scans: NDArray[Any] | None = None,
    ) -> None: ...

class Tracker:
    def __init__(
        self, map: Map, sensor: Sensor, method: str, start: ArrayLike | None = None
    ) -> None: ...
    def run(
        self, steps: NDArray[np.float32], ranges: NDArray[np.float32]
    ) -> tuple[NDArray[Any], NDArray[np.float32]]: ...
    def cells(self) -> tuple[NDArray[Any], float]: ...

class OdometryNoise:
    def __init__(self, changes: Mapping[str, object] | None) -> None: ...
    def add(self, step: ArrayLike) -> NDArray[np.float64]: ...
    def close(self, error: ArrayLike) -> None: ...

def cast(
    solid: NDArray[np.bool_], origin: complex, directions: NDArray[np.complex64], longest: float
) -> NDArray[np.float32]: ...
def draw(
    counts: NDArray[np.uint16],
    origin: complex,
    directions: NDArray[np.complex64],
    lengths: NDArray[np.float32],
) -> None: ...
