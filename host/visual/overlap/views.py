"""A frame reduced to its texture, which exposure and vignetting do not change."""

import math
from collections.abc import Iterable
from functools import cached_property
from itertools import islice

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, maximum_filter

from aibonav.formats.pictures.frame import Pixels
from aibonav.formats.pictures.geometry import Floats, bilinear

_COARSE_SIDE, _FINE_SIDE = 56, 128
_FIXED_IN_VIEWS, _FIXED_WITHIN_FRAMES = 16, 300
_FIXED_LEVELS = 4
_NOISE_SHARE = 0.012  # of the mean level: fainter texture is not amplified


class Texture:
    """Band-passed brightness with even contrast, at about `side` squared pixels."""

    def __init__(self, grey: Image.Image, side: int, clear: Image.Image | None) -> None:
        self.width = round(side * math.sqrt(grey.width / grey.height))
        self.height = round(self.width * grey.height / grey.width)
        self.half_size = np.array([0.5, 0.5 * grey.height / grey.width], np.float32)
        levels = np.asarray(grey.resize((self.width, self.height), Image.Resampling.BILINEAR))
        if clear is None:
            band = gaussian_filter(levels, 0.8) - gaussian_filter(levels, 2.5)
        else:
            mask = np.asarray(clear.resize((self.width, self.height), Image.Resampling.NEAREST))
            sharp, soft = (
                gaussian_filter(levels * mask, blur) / (gaussian_filter(mask, blur) + 1e-6)
                for blur in (0.8, 2.5)
            )
            band = (sharp - soft) * mask
        noise = _NOISE_SHARE * (float(levels.mean()) + 20)
        values = band / np.sqrt(gaussian_filter(band**2, 3.0) + noise**2)
        self.band, self.values = band, values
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
    def __init__(self, pixels: Pixels, clear: Image.Image | None = None) -> None:
        self._clear = clear
        self._grey = Image.fromarray(pixels[:-1]).convert("F")  # an ERS-7 overwrites its last row
        self.coarse = Texture(self._grey, _COARSE_SIDE, clear)

    @cached_property
    def fine(self) -> Texture:
        return Texture(self._grey, _FINE_SIDE, self._clear)


def find_clear(pictures: Iterable[Pixels]) -> Image.Image | None:
    """A mask without what moves with the camera: black bars, a clock, the robot's own nose."""
    different: list[Texture] = []
    for pixels in islice(pictures, _FIXED_WITHIN_FRAMES):
        texture = View(pixels).coarse
        values, last = texture.values, (different[-1] if different else texture).values
        if values.shape != last.shape:
            continue
        if not different or np.mean((values - last) ** 2) > 0.5 * np.mean(last**2):
            different.append(texture)
        if len(different) == _FIXED_IN_VIEWS:
            bands = np.array([kept.band for kept in different])
            is_fixed = np.quantile(np.sign(bands.sum(axis=0)) * bands, 0.15, axis=0) > _FIXED_LEVELS
            clear = 1 - maximum_filter(is_fixed, 3).astype(np.float32)
            return Image.fromarray(clear) if is_fixed.any() else None
    return None
