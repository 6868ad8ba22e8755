"""Turns a map into the rasters and walls of the C code, in a frame of their own.

That frame is cropped to what is known and starts at zero, so float32 serves at any offset.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.native.errors import AibonavError
from aibonav.native.ranging import engine
from aibonav.ranging import models
from aibonav.ranging.occupancy import LineMap, OccupancyMap, ScanMap
from aibonav.ranging.outline import Walls, outline
from aibonav.ranging.poses import Floats, between, compose, facing, place
from aibonav.ranging.sensor import Beams

MOST_CELLS = 10_000_000
_MARGIN_CELLS = 2 * engine.TILE
REACH_CELLS = 5
_PLAIN_MATCHING_REACH_CELLS = 10  # it has no grid to bring it near


def tiled_shape(size: complex, cell: float) -> tuple[int, int]:
    """Return the rows and columns, in whole tiles, that cover a width and a height in metres."""
    rows, columns = (
        engine.TILE * int(np.ceil(side / cell / engine.TILE)) for side in (size.imag, size.real)
    )
    if rows * columns > MOST_CELLS or max(rows, columns) > 0xFFFF:
        raise AibonavError(
            f"the map spans {size.real:.0f} by {size.imag:.0f} m, "
            f"too much for {MOST_CELLS:,} cells of {cell:g} m; raise cell_m"
        )
    return rows, columns


def prepare(map: OccupancyMap, method: str, values: dict[str, Any]) -> tuple[engine.Map, Floats]:
    """Return the map for a method, and the pose of its frame in the user's."""
    cell, resolution = values["cell_m"], map.resolution
    occupied, free, corner = _cropped(map)
    margin = _MARGIN_CELLS * cell
    shift = np.array([margin, margin, 0])
    frame = compose(map.origin, corner * resolution - shift)
    shape = tiled_shape(
        complex(*occupied.shape[::-1]) * resolution + complex(2 * margin, 2 * margin), cell
    )
    walls = models.placed(outline(occupied, free, resolution, cell / 2), shift)
    if not len(walls):
        raise AibonavError("the map has no wall beside free floor; check its negate and thresholds")
    pieces = scans = None
    if method == "scanmatch-lines":
        pieces = _lines(map, frame, walls, cell)
    elif method == "scanmatch-scans" and isinstance(map, ScanMap):
        beams = Beams(map.scans.sensor, values)
        seen = [beams.scan(ranges).walls() for ranges in map.scans.ranges]
        pieces, scans = models.gather_scans(between(frame, map.scans.odometry), seen)
    elif method == "scanmatch-scans":
        poses, seen = models.cast_scans(occupied, free, resolution, values)
        pieces, scans = models.gather_scans(poses + shift, seen)
    reach = cell * (_PLAIN_MATCHING_REACH_CELLS if method == "scanmatch" else REACH_CELLS)
    floor = _sampled(free, shape, cell / resolution)
    if not floor.any():
        raise AibonavError(f"the map has no free floor as wide as a cell of {cell:g} m")
    return engine.Map(walls, floor, cell, reach, pieces, scans), frame


def _cropped(map: OccupancyMap) -> tuple[NDArray[np.bool_], NDArray[np.bool_], Floats]:
    """Return the occupied and free cells within the walls' bounds, and their corner's indices."""
    if not map.occupied.any():
        raise AibonavError("the map has no occupied cell; check its negate and thresholds")
    free = map.free if map.free.any() else ~map.occupied
    known = map.occupied | free
    rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    window = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    corner = np.array([columns[0], rows[0], 0], dtype=float)
    return np.ascontiguousarray(map.occupied[window]), free[window], corner


def _sampled(free: NDArray[np.bool_], shape: tuple[int, int], scale: float) -> NDArray[np.bool_]:
    rows, columns = (
        np.clip(np.floor((np.arange(count) + 0.5 - _MARGIN_CELLS) * scale), -1, limit).astype(int)
        for count, limit in zip(shape, free.shape, strict=True)
    )
    return np.pad(free, 1)[np.ix_(rows + 1, columns + 1)]


def _lines(map: OccupancyMap, frame: Floats, walls: Walls, cell: float) -> Walls:
    if isinstance(map, LineMap):
        return models.lines_between((map.ends - place(frame)) / facing(frame))
    return models.fit_lines(walls, cell)
