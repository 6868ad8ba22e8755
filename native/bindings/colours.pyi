import numpy as np
from numpy.typing import NDArray

def true_colours(
    pixels: NDArray[np.uint8], camera: bytes, ycbcr: bool = False
) -> NDArray[np.uint8]:
    """R, G and B as the core sees them, with the vignetting of this `AnCamera` taken out."""

class ColourTable:
    """A checked colour-table file. `name` is for its errors."""

    def __init__(self, file: bytes, name: str = ...) -> None: ...
    @property
    def file(self) -> bytes: ...
    @property
    def bits(self) -> int: ...
    @property
    def colours(self) -> NDArray[np.uint8]:
        """Each class's mean R, G and B."""
    def classify(self, colours: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """The class of each R, G, B along the last axis, with vignetting already corrected."""

class ColourCollector:
    """Collects colours from frames. `camera` is the bytes of an `AnCamera`."""

    def __init__(self, camera: bytes, seed: int = 1) -> None: ...
    def add(
        self,
        pixels: NDArray[np.uint8],
        tilt: float | None = None,
        roll: float = 0,
        ycbcr: bool = False,
    ) -> None:
        """Sample above the horizon, or without a tilt everywhere. `ycbcr` is the Aibo's own."""
    def cluster(self, count: int = 10, bits: int = 6) -> ColourTable: ...
