"""Finds the surfaces in an occupancy grid: short pieces of wall, finer than its cells."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.native.ranging import engine
from aibonav.ranging.poses import Points

Walls = NDArray[Any]  # of engine.WALL

_SMOOTHING = 1.5  # a Gaussian's deviation, in pieces
_RADIUS = 4  # pieces; beyond it the Gaussian is negligible
# A blurred map has thick walls, whose true surface lies up to this many pieces behind their face.
# A wall whose middle is no deeper than the second was drawn sharp.
_DEEPEST, _SHALLOWEST = 6, 2.5
_END_WEIGHT = 0.15  # most ends are gaps where the map's maker saw little
_CLEARLY_FACING = 2.0  # a straight edge has three free neighbours on one side


def outline(
    occupied: NDArray[np.bool_], free: NDArray[np.bool_], resolution: float, pitch: float
) -> Walls:
    """Return pieces about `pitch` long. Only occupied cells beside free ones can give an echo."""
    cells, outward = _edge(occupied, _without_fringe(occupied, free))
    merged = max(round(pitch / resolution), 1)
    stride = occupied.shape[1] + 2 * _RADIUS
    blocks = (cells.imag // merged * stride + cells.real // merged).astype(np.int64)
    keys, member = np.unique(blocks, return_inverse=True)
    points, outward = _means(member, cells) / merged, _means(member, outward)
    shift, along, outward = _local_lines(keys, stride, points, outward)
    normal = 1j * along
    side = (outward * normal.conj()).real
    walls = np.zeros(len(keys), engine.WALL)
    centres = points + normal * (shift * normal.conj()).real
    walls["centre"] = (centres * merged + 0.5 + 0.5j) * resolution
    walls["along"] = np.where(side < 0, -along, along)
    walls["half_length"] = 0.75 * merged * resolution
    walls["end_weight"] = _END_WEIGHT
    walls["one_sided"] = np.abs(side) > _CLEARLY_FACING
    depths = _half_thickness(occupied, walls, resolution, _DEEPEST * pitch)
    walls["depth"] = np.where(depths > _SHALLOWEST * pitch, depths * walls["one_sided"], 0)
    return walls


def _half_thickness(
    occupied: NDArray[np.bool_], walls: Walls, resolution: float, most: float
) -> NDArray[np.float64]:
    """Return how far behind each piece the middle of its wall lies, up to `most` metres."""
    height, width = occupied.shape
    is_inside, steps = np.ones(len(walls), bool), np.zeros(len(walls))
    for step in range(1, 1 + round(2 * most / resolution)):
        points = walls["centre"] / resolution - 1j * step * walls["along"]
        rows, columns = np.floor(points.imag).astype(int), np.floor(points.real).astype(int)
        is_inside &= (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        is_inside &= occupied[rows % height, columns % width]
        steps += is_inside
    return steps * resolution / 2


def _without_fringe(occupied: NDArray[np.bool_], free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the free cells, and the unknown ones that a blur leaves before a thick wall."""
    fringe = _grown(_grown(~_grown(~occupied)))
    fringe &= _grown(free)
    fringe &= ~occupied
    fringe |= free
    return fringe


def _grown(cells: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return the cells and their eight neighbours."""
    padded = np.pad(cells, 1)
    tall = padded[:-2] | padded[1:-1] | padded[2:]
    return tall[:, :-2] | tall[:, 1:-1] | tall[:, 2:]


def _edge(occupied: NDArray[np.bool_], free: NDArray[np.bool_]) -> tuple[Points, Points]:
    """Return the edge's cells, and the sum of the directions to each one's free neighbours."""
    padded = np.pad(free, 1)
    rows, columns = np.nonzero(occupied & _grown(free))
    outward = np.zeros(len(rows), complex)
    for up, right in np.ndindex(3, 3):
        outward += padded[rows + up, columns + right] * complex(right - 1, up - 1)
    return columns + 1j * rows, outward


def _means(groups: NDArray[np.intp], values: Points) -> Points:
    sums = np.bincount(groups, values.real) + 1j * np.bincount(groups, values.imag)
    return np.divide(sums, np.bincount(groups))


def _local_lines(
    keys: NDArray[np.int64], stride: int, points: Points, outward: Points
) -> tuple[Points, Points, Points]:
    """Fit a line to each point's neighbours, leaving out those on the wall's other face.

    Returns the offset of their mean, the line's direction, and their mean outward direction.
    """
    total = np.zeros(len(keys))
    first, second, facing = (np.zeros_like(points) for _ in range(3))
    for up in range(-_RADIUS, _RADIUS + 1):
        row = keys + up * stride
        other, end = np.searchsorted(keys, [row - _RADIUS, row + _RADIUS + 1])
        own = np.arange(len(keys))
        while (more := other < end).any():
            own, other, end = own[more], other[more], end[more]
            offset = points[other] - points[own]
            weight = np.exp(-0.5 * np.abs(offset / _SMOOTHING) ** 2)
            weight *= (outward[other] * outward[own].conj()).real > -2 * _CLEARLY_FACING
            total[own] += weight
            first[own] += weight * offset
            second[own] += weight * offset**2
            facing[own] += weight * outward[other]
            other = other + 1
    mean = np.divide(first, total)
    # The mean square of complex offsets points at twice the angle of their main axis.
    return mean, np.exp(0.5j * np.angle(second / total - mean**2)), np.divide(facing, total)
