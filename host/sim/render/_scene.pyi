from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

BRIGHTEST: float
CLUSTER_SIZE: int

class Mesh:
    def __init__(
        self,
        triangles: NDArray[np.float32],
        surfaces: NDArray[np.void],
        clusters: NDArray[np.float32],
        textures: NDArray[np.int32],
        texels: NDArray[np.uint8],
        light: NDArray[np.float32],
        outside: Sequence[float],
    ) -> None:
        """Contiguous arrays of the structs in mesh.h; `light` may be empty."""

class Scene:
    frames: NDArray[np.float32]  # writing to them moves the faces
    def __init__(
        self,
        frames: Sequence[NDArray[np.float64]],
        textures: Sequence[NDArray[np.uint8]],
        mesh: Mesh | None = None,
    ) -> None:
        """Each frame's rows are a face's corner, across and down; see scene.h."""

    def shoot(self, **fields: Any) -> NDArray[np.uint8]:
        """Return rows by bands by columns, for the fields of an AnShot; see sensor.h."""

    def range(self, eye: Sequence[float], ray: Sequence[float], limit: float) -> float: ...
