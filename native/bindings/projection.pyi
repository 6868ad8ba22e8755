from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

class Projection:
    """As in projection.h. `camera` is the bytes of an `AnCamera`, and `size` is width and height.

    Raises ValueError if the lens cannot show its own field of view.
    """

    def __init__(
        self,
        camera: bytes,
        size: Sequence[int],
        tilt: float = 0.0,
        roll: float = 0.0,
        rates: Sequence[float] = (0.0, 0.0),
    ) -> None: ...
    @property
    def focal(self) -> float: ...
    def project(self, rays: ArrayLike) -> NDArray[np.float64]:
        """Pixels for the directions along the last axis; NaN where the lens shows none."""
    def unproject(self, points: ArrayLike) -> NDArray[np.float64]:
        """Unit directions for the pixels along the last axis; NaN outside the lens's image."""
