"""Vignetting from overlap: how a point's level changes as it crosses the picture."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from aibonav.calib.camera.alignment import transfer
from aibonav.calib.camera.bundle import Link
from aibonav.calib.camera.lens import Lens
from aibonav.calib.camera.texture import pixel_axes, reduce
from aibonav.formats.pictures.camera import LEVEL_RANGE, Camera
from aibonav.formats.pictures.geometry import Floats, bilinear

Vignette = tuple[tuple[float, float], ...]

_WIDTH = 40  # pixels: so blurred that a misplaced match hardly changes the level
_STRIDE = 3  # pixels between samples
_USABLE_LEVELS = (12, 245)  # beyond them a sensor is not linear
_MOST_LINKS = 48  # more add time and no accuracy
_FEWEST_SAMPLES = 200
_ITERATIONS = 6
_LEAST_LOSS = 0.03  # of the level: less does not change a match, and is left out


def fit_vignetting(links: Sequence[Link], lens: Lens, camera: Camera) -> Vignette | None:
    """Return `Camera.vignette`, or None where there is too little to measure or to matter.

    The log of the level is fitted with a free exposure for each pair, since that may change.
    """
    chosen = links[:: -(-len(links) // _MOST_LINKS)]
    pictures = {kept: _reduced(kept.frame.pixels) for link in chosen for kept in link[:2]}
    samples = [
        _samples(link, pictures[link.first], pictures[link.second], lens, camera) for link in chosen
    ]
    pair = np.repeat(np.arange(len(samples)), [len(own) for own in samples])
    if len(pair) < _FEWEST_SAMPLES:
        return None
    table, weights = np.concatenate(samples), np.ones(len(pair))
    for _ in range(_ITERATIONS):
        totals = np.bincount(pair, weights) + 1e-9
        means = np.column_stack([np.bincount(pair, weights * part) / totals for part in table.T])
        terms, changes = np.hsplit(table - means[pair], [2])
        weighted = terms.T * weights
        fitted = np.linalg.lstsq(weighted @ terms, weighted @ changes)[0]
        errors = abs(changes - terms @ fitted).mean(axis=1)
        weights = 1 / (1 + (errors / (2 * np.median(errors) + 1e-3)) ** 2)
    q = np.linspace(0, 1, 17)
    powers = np.column_stack([q, q**2])
    levels = np.exp(powers @ fitted).clip(LEVEL_RANGE[0] + 0.05, 1.3)
    if abs(levels[q <= 0.7] - 1).max() < _LEAST_LOSS:
        return None
    pairs = np.linalg.lstsq(powers, levels - 1)[0]
    pairs *= min(1, (1 - LEVEL_RANGE[0] - 0.01) / abs(powers @ pairs).max())
    return tuple((a, b) for a, b in pairs.T.tolist())


def _reduced(pixels: np.ndarray) -> Floats:
    height, width = pixels.shape[:2]
    return reduce(Image.fromarray(pixels), (_WIDTH, max(round(_WIDTH * height / width), 4)))


def _samples(link: Link, first: Floats, second: Floats, lens: Lens, camera: Camera) -> Floats:
    """A row for each point that both show: the changes of q and q², and of log R, G and B."""
    size, (height, width) = np.array(second.shape[1::-1]), link.second.frame.pixels.shape[:2]
    origin, scale = np.array(pixel_axes(camera, (width, height), tuple(size)))
    own = np.dstack(np.meshgrid(*(np.arange(1, n - 1, _STRIDE) for n in size))).reshape(-1, 2)
    turn = link.first.pose.T @ link.second.pose
    other = origin - transfer(lens, turn, (origin - own) / scale) * scale
    inside = ((other >= 1) & (other <= size - 2)).all(axis=1)
    own, other = own[inside], other[inside]
    levels = np.stack([bilinear(first, *other.T), second[own[:, 1], own[:, 0]]])
    usable = ((levels > _USABLE_LEVELS[0]) & (levels < _USABLE_LEVELS[1])).all(axis=(0, 2))
    q = (((np.stack([other, own]) - (size - 1) / 2) / np.hypot(*size / 2)) ** 2).sum(axis=2)
    values = np.dstack([q, q**2, np.log(levels + 1e-3)])[:, usable]
    return values[0] - values[1]
