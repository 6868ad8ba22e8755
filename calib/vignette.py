"""Fits a lens's vignetting to frames of a white wall."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from aibonav.native.errors import AibonavError

_DARKEST_CENTRE = 25
_CLIPPED = 252
_MOST_CLIPPED = 0.1
_MOST_UNEVEN = 0.06
_ROUNDS = 4


def fit_vignette(frames: Iterable[NDArray[np.uint8]]) -> tuple[tuple[float, float], ...]:
    """Return (a, b) of 1 + a q + b q² for red, green and blue, as `AnCamera` has them.

    Light that slopes across the wall, and a mark or two on it, do not bend the fit.
    """
    wall = _mean_picture(frames)
    height, width = wall.shape[:2]
    down, across = np.mgrid[: height - 1, :width]  # an ERS-7 overwrites its last row
    half_diagonal = np.hypot(width - 1, height - 1) / 2
    x, y = (across - (width - 1) / 2) / half_diagonal, (down - (height - 1) / 2) / half_diagonal
    q = x**2 + y**2
    terms = np.stack([np.ones_like(q), q, q**2, x, y, x * q, y * q], axis=-1)
    pairs, unevenness = [], 0.0
    for levels in np.moveaxis(wall[:-1], -1, 0):
        if np.mean(levels >= _CLIPPED) > _MOST_CLIPPED:
            raise AibonavError("the wall is overexposed; take darker frames")
        usable = levels < _CLIPPED
        centre, a, b, *_ = fitted = _robust_fit(terms[usable], levels[usable])
        if centre < _DARKEST_CENTRE:
            raise AibonavError("the frames are too dark for a white wall; take brighter ones")
        pairs.append((float(a / centre), float(b / centre)))
        unevenness = max(unevenness, _coarse_error(levels - terms @ fitted) / centre)
    if unevenness > _MOST_UNEVEN:
        raise AibonavError(
            f"the frames do not show a plain wall: their level varies by {unevenness:.0%} "
            "beyond what a lens explains"
        )
    return tuple(pairs)


def _mean_picture(frames: Iterable[NDArray[np.uint8]]) -> NDArray[np.float64]:
    total, count = np.zeros(0), 0
    for pixels in frames:
        if count and pixels.shape != total.shape:
            raise AibonavError(f"frame {count + 1} differs in size from those before it")
        total = total + pixels if count else pixels.astype(np.float64)
        count += 1
    if not count:
        raise AibonavError("there are no frames")
    return total / count


def _robust_fit(terms: NDArray[np.float64], levels: NDArray[np.float64]) -> NDArray[np.floating]:
    weights = np.ones(len(levels))
    for _ in range(_ROUNDS):
        weighted = terms.T * weights
        fitted = np.linalg.lstsq(weighted @ terms, weighted @ levels)[0]
        errors = levels - terms @ fitted
        weights = 1 / (1 + (errors / (4 * np.median(abs(errors)) + 0.5)) ** 2)
    return fitted


def _coarse_error(errors: NDArray[np.floating]) -> float:
    """The mean size of errors in 4 × 4 blocks, in which the sensor's noise averages out."""
    rows, columns = errors.shape[0] // 4, errors.shape[1] // 4
    blocks = errors[: 4 * rows, : 4 * columns].reshape(rows, 4, columns, 4).mean(axis=(1, 3))
    return float(abs(blocks).mean())
