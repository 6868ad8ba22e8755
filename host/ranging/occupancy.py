"""The map that range sensors localize on."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.arguments import as_numbers
from aibonav.native.errors import AibonavError
from aibonav.ranging.log import RangeLog
from aibonav.ranging.poses import Floats, Points, checked_poses

MOST_PIXELS = 64_000_000


def _flags(name: str, cells: ArrayLike) -> NDArray[np.bool_]:
    array = as_numbers(name, cells)
    if array.dtype != bool and not np.isin(array, (0, 1)).all():
        raise AibonavError(
            f"{name} must be boolean; from ROS's values, use grid > 65 and grid == 0"
        )
    return np.ascontiguousarray(array, dtype=bool)


class OccupancyMap:
    """An occupancy grid, as ROS has it.

    `occupied` and `free` are boolean arrays indexed [y, x]; a cell that is neither is unknown.
    `resolution` is a cell's side in metres, and `origin` the x, y and heading of the outer corner
    of cell [0, 0].
    """

    def __init__(
        self, occupied: ArrayLike, free: ArrayLike, resolution: float, origin: ArrayLike = (0, 0, 0)
    ) -> None:
        self.occupied: NDArray[np.bool_] = _flags("occupied", occupied)
        self.free: NDArray[np.bool_] = _flags("free", free)
        self.resolution = float(resolution)
        self.origin: Floats = checked_poses("the map's origin", origin)
        if self.occupied.ndim != 2 or self.occupied.shape != self.free.shape:
            raise AibonavError("a map's occupied and free cells must be 2-D arrays of one shape")
        if not 0.001 <= self.resolution <= 1:
            raise AibonavError(f"a map's resolution is 0.001 to 1 m, not {resolution}")


class LineMap(OccupancyMap):
    """A grid drawn from a line model; `ends` has each wall's two ends."""

    ends: Points


class ScanMap(OccupancyMap):
    """A grid drawn from reference scans, whose odometry is their true pose."""

    scans: RangeLog
