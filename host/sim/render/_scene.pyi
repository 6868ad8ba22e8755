from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

BRIGHTEST: float

class Scene:
    frames: NDArray[np.float32]  # writing to them moves the faces
    def __init__(
        self, frames: Sequence[NDArray[np.float64]], textures: Sequence[NDArray[np.uint8]]
    ) -> None:
        """Each frame's rows are a face's corner, across and down; see scene.h."""

    def shoot(self, **fields: Any) -> NDArray[np.uint8]:
        """Return rows by bands by columns, for the fields of an AnShot; see sensor.h."""

    def range(self, eye: Sequence[float], ray: Sequence[float], limit: float) -> float: ...
