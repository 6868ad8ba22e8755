from collections.abc import Container, Sequence

import numpy as np
from numpy.typing import NDArray

from aibonav.sim.faults import Faults

Vector = tuple[float, float, float]

SAMPLE_NOISES: int

def points_of(
    angles: Sequence[float], pitch: float, roll: float
) -> tuple[list[Vector], Vector, Vector]: ...

class Mechanics:
    x: float
    y: float
    heading: float
    raised_m: float
    roll: float
    height: float
    pitch: float
    angles: NDArray[np.float64]
    planted: dict[int, complex]
    is_stepping: bool
    trunk: Vector
    def __init__(self, faults: Faults) -> None: ...
    def move_joints(
        self, targets: NDArray[np.int32] | None, jammed: Container[int]
    ) -> tuple[complex, float] | None: ...
    def remember(self) -> None: ...
    def camera(self, age: int = ...) -> tuple[float, float, float, float, float, float]: ...
    def chest(self) -> tuple[Vector, float, float]: ...
    def read(
        self,
        address: int,
        time_ms: int,
        noise: NDArray[np.float64],
        buttons: NDArray[np.float64],
        ranges: tuple[int, int, int],
    ) -> None: ...
