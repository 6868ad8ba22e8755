"""Draws occupancy grids from scans at known poses, and from line models."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.table import read_table
from aibonav.native.errors import AibonavError
from aibonav.native.ranging import engine
from aibonav.ranging.log import RangeLog
from aibonav.ranging.occupancy import MOST_PIXELS, LineMap, ScanMap
from aibonav.ranging.poses import Points, compose, facing, place

_HIT_SHARE = 0.25  # of the beams that reach a cell, for it to be occupied
_BORDER_M = 1.0
_ENDS = ("x1_m", "y1_m", "x2_m", "y2_m")


def _raster(points: Points, resolution: float) -> tuple[complex, tuple[int, int]]:
    """Return the corner and the shape of a raster round the points."""
    xy = np.stack([points.real, points.imag])
    low = np.floor((xy.min(axis=1) - _BORDER_M) / resolution)
    width, height = np.ceil((xy.max(axis=1) + _BORDER_M) / resolution) - low
    if width * height > MOST_PIXELS:
        raise AibonavError(
            f"the map would be {width * resolution:.0f} by {height * resolution:.0f} m, "
            f"over {MOST_PIXELS:,} cells of {resolution:g} m; raise cell_m"
        )
    return complex(*low * resolution), (int(height), int(width))


def draw_scans(scans: RangeLog, resolution: float, longest: float) -> ScanMap:
    """Return the map that a log shows, taking its odometry for the true path."""
    lasers = compose(scans.odometry, scans.sensor.mount)
    beams = np.exp(1j * scans.sensor.angles)

    def echoes(row: int) -> tuple[Points, NDArray[np.float32]]:
        ranges = scans.ranges[row].astype(np.float32)
        returned = (ranges > 0) & (ranges < longest)
        return facing(lasers[row]) * beams[returned], ranges[returned]

    extremes = []
    for row, origin in enumerate(place(lasers)):
        ends = np.append(origin + np.multiply(*echoes(row)), origin)
        extremes += [
            complex(ends.real.min(), ends.imag.min()),
            complex(ends.real.max(), ends.imag.max()),
        ]
    corner, shape = _raster(np.array(extremes), resolution)
    counts = np.zeros((*shape, 2), np.uint16)
    for row, origin in enumerate((place(lasers) - corner) / resolution):
        directions, ranges = echoes(row)
        engine.draw(counts, origin, directions.astype(np.complex64), ranges / resolution)
    hits, passes = counts[..., 0], counts[..., 1]
    occupied = hits > passes // round(1 / _HIT_SHARE - 1)
    drawn = ScanMap(occupied, (passes > 0) & ~occupied, resolution, (corner.real, corner.imag, 0))
    drawn.scans = scans
    return drawn


def read_line_map(path: Path, resolution: float) -> LineMap:
    """Read a table with a wall in each row. The robot may be anywhere within their bounds."""
    table = read_table(path, _ENDS)
    x1, y1, x2, y2 = (table.numbers(column) for column in _ENDS)
    ends = np.column_stack([x1 + 1j * y1, x2 + 1j * y2])
    ends = ends[np.abs(ends[:, 1] - ends[:, 0]) > 1e-6]
    if not len(ends):
        raise AibonavError(f"{path} has no walls")
    corner, shape = _raster(ends.ravel(), resolution)
    corner -= (1 + 1j) * resolution / 2  # walls at round figures then run through cells' middles
    occupied = np.zeros(shape, bool)
    for first, last in (ends - corner) / resolution:
        cells = np.linspace(first, last, 2 + int(2 * abs(last - first)))
        occupied[cells.imag.astype(int), cells.real.astype(int)] = True
    drawn = LineMap(occupied, ~occupied, resolution, (corner.real, corner.imag, 0))
    drawn.ends = ends
    return drawn
