"""A caller's array as a picture that the C code can read in place."""

import numpy as np
from numpy.typing import ArrayLike

from aibonav.formats.pictures.frame import Pixels
from aibonav.native.errors import AibonavError


def as_pixels(picture: ArrayLike) -> Pixels:
    pixels = np.asarray(picture)
    if pixels.dtype != np.uint8:
        raise AibonavError(f"a picture must hold 8-bit levels (uint8), not {pixels.dtype}")
    if pixels.ndim == 2:
        pixels = pixels[..., None]
    if pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4):
        raise AibonavError(
            f"a picture must be rows by columns of grey, RGB or RGBA, not {np.shape(picture)}"
        )
    if pixels.shape[2] == 1:
        return np.broadcast_to(pixels, (*pixels.shape[:2], 3))
    return pixels if pixels.shape[2] == 3 else pixels[..., :3]
