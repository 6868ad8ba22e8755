"""A frame reduced to its texture, which exposure and vignetting do not change."""

import math
from functools import cached_property

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter

from aibonav.pictures.frame import Pixels
from aibonav.pictures.geometry import Floats, bilinear

_COARSE_SIDE, _FINE_SIDE = 56, 128
_NOISE_SHARE = 0.012  # of the mean level: fainter texture is not amplified


class Texture:
    """Band-passed brightness with even contrast, at about `side` squared pixels."""

    def __init__(self, grey: Image.Image, side: int) -> None:
        self.width = round(side * math.sqrt(grey.width / grey.height))
        self.height = round(self.width * grey.height / grey.width)
        self.half_size = np.array([0.5, 0.5 * grey.height / grey.width], np.float32)
        levels = np.asarray(grey.resize((self.width, self.height), Image.Resampling.BILINEAR))
        band = gaussian_filter(levels, 0.8) - gaussian_filter(levels, 2.5)
        noise = _NOISE_SHARE * (float(levels.mean()) + 20)
        values = band / np.sqrt(gaussian_filter(band**2, 3.0) + noise**2)
        self._pixels_per_unit = np.array([self.width, self.height], np.float32) / self.half_size / 2
        down, across = np.gradient(values)
        self._layers = np.dstack([values, -across * self.width, -down * self.width])
        self._inner = self.half_size - 1.5 / self.width

    @cached_property
    def grid(self) -> tuple[Floats, Floats]:
        """Every pixel but the rim: its place as left and up, and what `at` gives there."""
        rows, columns = np.mgrid[1 : self.height - 1, 1 : self.width - 1]
        pixels = np.stack([columns.ravel(), rows.ravel()], axis=1).astype(np.float32)
        places = self.half_size - (pixels + 0.5) / self._pixels_per_unit
        return places, self._layers[1:-1, 1:-1].reshape(-1, 3)

    def holds(self, places: Floats) -> Floats:
        return (abs(places[..., 0]) < self._inner[0]) & (abs(places[..., 1]) < self._inner[1])

    def at(self, places: Floats) -> Floats:
        """The texture, and its slopes to the left and up."""
        pixels = (self.half_size - places) * self._pixels_per_unit - 0.5
        return bilinear(self._layers, pixels[..., 0], pixels[..., 1])


class View:
    def __init__(self, pixels: Pixels) -> None:
        self._grey = Image.fromarray(pixels[:-1]).convert("F")  # an ERS-7 overwrites its last row
        self.coarse = Texture(self._grey, _COARSE_SIDE)

    @cached_property
    def fine(self) -> Texture:
        return Texture(self._grey, _FINE_SIDE)
