"""The floor that a robot knows, from a map's section FLOR; docs/formats.md gives its bytes."""

import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.robot.binding import lib

CELL_M = 0.1  # AN_CELL_M


class Floor(NamedTuple):
    """`cells` is indexed by y and x, and holds AN_FLOOR_UNKNOWN, _FREE or _OCCUPIED."""

    first_x: int  # the middle of cell (0, 0) lies this many cells from the map's origin
    first_y: int
    cells: NDArray[np.uint8]

    def at(self, x: NDArray[Any], y: NDArray[Any]) -> NDArray[np.uint8]:
        """Return the cells under these points. Beyond the grid, those of its unknown edge."""
        column, row = (
            np.nan_to_num(np.rint(metres / CELL_M) - first).clip(0, len(self.cells) - 1).astype(int)
            for metres, first in ((x, self.first_x), (y, self.first_y))
        )
        return self.cells[row, column]


def read_floor(section: bytes) -> Floor:
    first_x, first_y = struct.unpack_from("<2i", section)
    shifts = np.arange(0, 8, 2, dtype=np.uint8)
    cells = np.frombuffer(section, np.uint8, offset=8)[:, None] >> shifts & np.uint8(3)
    return Floor(first_x, first_y, cells.reshape(-1, lib.AN_GRID_SIDE))
