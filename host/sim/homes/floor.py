"""A home's floor as a grid: its height, what stops the body, what is missing, and ways over it."""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, sparse
from scipy.sparse.csgraph import dijkstra

from aibonav.sim.homes.mesh import TriangleMesh
from aibonav.sim.rooms.room import ROBOT_HEIGHT_M, Floats, Point

CELL_M = 0.025
_STEP_M = 0.05  # what is lower than this is floor: a rug, a sill, or a scan's own unevenness
_DEEPEST_M = 0.08  # what lies deeper is a drop
_SMALLEST_HOLE_CELLS = 3  # a narrower gap is a crack in the scan, and a paw spans it
# Only the trunk meets walls, so a paw may reach this far into one, where a mesh has no floor.
_PAW_REACH_M = 0.06
_SECTIONS = 7  # heights at which the mesh is cut, to find what the body would meet
_STANCE_M = 0.08  # the body rides on the floor's mean height within about this
_WAY_CELLS = 2  # ways are found on a grid this much coarser
# Sixteen directions keep a way on the grid within 3 % of the straight one.
_MOVES = [(0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (2, 1), (1, -2), (2, -1)]


def floor_level(mesh: TriangleMesh) -> float:
    """Return the floor's height: about zero if much is flat there, else the lowest such level."""
    areas = np.linalg.norm(mesh.area_vectors, axis=1)
    is_flat = abs(mesh.area_vectors[:, 2]) > 0.95 * areas
    heights = mesh.corners[:, :, 2].mean(axis=1)
    bins = ((heights - heights.min()) / 0.02).astype(int)
    flat_area = np.convolve(np.bincount(bins, areas * is_flat), np.ones(5))[2:-2]
    is_level, zero = flat_area >= 0.4 * flat_area.max(), int(-heights.min() / 0.02)
    lowest = zero - 2 if 0 <= zero < len(is_level) and is_level[zero] else np.argmax(is_level)
    near = is_flat & (bins >= lowest - 2) & (bins <= lowest + 6)
    return float(np.average(heights[near], weights=areas[near])) if near.any() else heights.min()


class Floor:
    def __init__(self, mesh: TriangleMesh) -> None:
        points = mesh.corners[..., :2].reshape(-1, 2)
        self.corner = points.min(axis=0).astype(float) - 4 * CELL_M  # the centre of cell (0, 0)
        self.shape = tuple(((points.max(axis=0) - self.corner) / CELL_M + 5).astype(int))
        places = self.places(np.indices(self.shape).reshape(2, -1).T)
        down = mesh.cast(
            np.pad(places, ((0, 0), (0, 1)), constant_values=ROBOT_HEIGHT_M), (0, 0, -1)
        )
        heights = (ROBOT_HEIGHT_M - down.distance).reshape(self.shape)

        self.blocked = (heights > _STEP_M) | self._sections(mesh)
        is_deep = heights < -_DEEPEST_M
        self.missing = ndimage.binary_opening(is_deep, np.ones([_SMALLEST_HOLE_CELLS] * 2))
        self.missing |= ~ndimage.binary_erosion(np.ones(self.shape, bool))
        is_floor = ~(self.blocked | is_deep)
        parts = np.where(is_floor, heights, 0), is_floor.astype(float)
        total, weight = (ndimage.gaussian_filter(part, _STANCE_M / CELL_M) for part in parts)
        self._heights = total / (weight + 1e-3)
        self._clearances = CELL_M * ndimage.distance_transform_edt(~self.blocked)

    @cached_property
    def room_m(self) -> Floats:
        """For each cell, the distance to the nearest obstacle or drop."""
        return CELL_M * ndimage.distance_transform_edt(~(self.blocked | self.missing))

    def places(self, cells: ArrayLike) -> Floats:
        return self.corner + CELL_M * np.asarray(cells)

    def cells(self, places: ArrayLike) -> NDArray[np.intp]:
        cells = np.round((np.asarray(places) - self.corner) / CELL_M).astype(np.intp)
        return cells.clip(0, np.subtract(self.shape, 1))

    def height(self, x: float, y: float) -> float:
        return self._between(self._heights, x, y)

    def clearance(self, x: float, y: float) -> float:
        """Return the distance to the nearest thing that would stop the body."""
        return self._between(self._clearances, x, y)

    def is_missing(self, x: float, y: float) -> bool:
        return self._between(self.missing, x, y) > 0.5 and self.clearance(x, y) > _PAW_REACH_M

    def room_along(self, start: Point, end: Point) -> float:
        """Return the least distance from a straight way to an obstacle or a drop."""
        way = np.linspace(start, end, int(math.dist(start, end) / CELL_M) + 2)
        return float(self.room_m[tuple(self.cells(way).T)].min())

    def _between(self, grid: NDArray[np.generic], x: float, y: float) -> float:
        (low_x, low_y), (rows, columns) = self.corner.tolist(), self.shape
        row, down = divmod(min(max((x - low_x) / CELL_M, 0), rows - 1.001), 1)
        column, across = divmod(min(max((y - low_y) / CELL_M, 0), columns - 1.001), 1)
        (a, b), (c, d) = grid[int(row) : int(row) + 2, int(column) : int(column) + 2].tolist()
        return (a + across * (b - a)) * (1 - down) + (c + across * (d - c)) * down

    def _sections(self, mesh: TriangleMesh) -> NDArray[np.bool_]:
        """Return the cells that the mesh passes through at the body's heights."""
        cut = np.zeros(self.shape, bool)
        for height in np.linspace(_STEP_M, ROBOT_HEIGHT_M, _SECTIONS) + 1e-4:
            starts = mesh.corners[np.ptp(1 * (mesh.corners[..., 2] > height), axis=1) > 0]
            ends = np.roll(starts, -1, axis=1)
            crosses = (starts[..., 2] > height) != (ends[..., 2] > height)
            starts, ends = starts[crosses], ends[crosses]
            shares = (height - starts[:, 2:]) / (ends[:, 2:] - starts[:, 2:])
            first, last = (
                (starts + shares * (ends - starts))[:, :2].reshape(-1, 2, 2).swapaxes(0, 1)
            )
            counts = (2 * np.linalg.norm(last - first, axis=1) / CELL_M).astype(int) + 2
            owners = np.repeat(np.arange(len(counts)), counts)
            along = (np.arange(counts.sum()) - (counts.cumsum() - counts)[owners]) / (counts - 1)[
                owners
            ]
            cut[tuple(self.cells(first[owners] + along[:, None] * (last - first)[owners]).T)] = True
        return cut


class Ways:
    """Shortest ways for a disc. With `keep_off_m`, they also prefer to keep that much room."""

    def __init__(self, floor: Floor, radius_m: float, keep_off_m: float = 0.0) -> None:
        self._floor, room = floor, floor.room_m[::_WAY_CELLS, ::_WAY_CELLS]
        cells = np.argwhere(room >= radius_m)
        self.places, self.room_m = floor.places(_WAY_CELLS * cells), room[tuple(cells.T)]
        nodes = np.full(np.add(room.shape, 2), -1)  # moves off the grid wrap into this margin
        nodes[tuple(cells.T)] = np.arange(len(cells))
        costs = 1 + 3 * np.maximum(keep_off_m / self.room_m - 1, 0)
        self._graph = sparse.csr_matrix((len(cells), len(cells)))
        for move in _MOVES:
            ends = nodes[tuple((cells + move).T)]
            starts, ends = np.flatnonzero(ends >= 0), ends[ends >= 0]
            lengths = math.hypot(*move) * _WAY_CELLS * CELL_M * (costs[starts] + costs[ends]) / 2
            self._graph += sparse.csr_matrix((lengths, (starts, ends)), self._graph.shape)

    def costs_from(self, start: Point) -> Floats:
        """Return the cost to each of `places`: metres, or infinity where no way leads."""
        return dijkstra(self._graph, False, self._node(start))

    def length(self, start: Point, end: Point) -> float:
        return float(self.costs_from(start)[self._node(end)])

    def route(self, start: Point, end: Point) -> list[Point]:
        """Return the corners of the way, after `start` and up to `end`."""
        _, toward_end = dijkstra(self._graph, False, self._node(end), return_predecessors=True)
        way = [self._node(start)]
        while toward_end[way[-1]] >= 0:
            way.append(toward_end[way[-1]])
        points: list[Point] = [start, *map(tuple, self.places[way[1:-1]].round(3).tolist()), end]
        room, corners, last = self.room_m[way], [], 0
        for before, index in pairwise(range(1, len(way))):
            wanted = min(room[last : index + 1].min(), 0.45) - CELL_M
            if self._floor.room_along(points[last], points[index]) < wanted:
                corners.append(points[last := before])
        return [*corners, end]

    def _node(self, place: Point) -> int:
        return int(np.argmin(((self.places - place) ** 2).sum(axis=1)))
