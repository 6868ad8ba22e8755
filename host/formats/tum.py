"""TUM trajectories, as evo reads them: `t x y z qx qy qz qw`."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.columns import read_columns
from aibonav.formats.table import Table, read_table
from aibonav.inputs import report_unread
from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing

Pose = tuple[float, float, float]

_ROW = "%.6f %.4f %.4f %g %g %g %.7f %.7f"
_LAYOUTS = (
    ["time_s", "x_m", "y_m", "heading_rad"],
    ["time_s", "x_m", "y_m", "z_m", "qx", "qy", "qz", "qw"],
)


def read_path(path: Path) -> NDArray[np.float64]:
    """Return rows of time, x, y and heading, from a TUM file or from such rows."""
    try:
        rows = read_columns(path, [4, 8], _LAYOUTS)
    except AibonavError:
        if (table := _named_table(path)) is None:
            raise
        table.report_unread(_LAYOUTS[0])
        return np.column_stack([table.numbers(name) for name in _LAYOUTS[0]])
    if rows.shape[1] == 4:
        return rows
    x, y, z, w = rows[:, 4:].T
    headings = np.arctan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return np.column_stack([rows[:, :3], headings])


def _named_table(path: Path) -> Table | None:
    """A spreadsheet's path, which may have more columns, notes, or units in its cells."""
    if not path.is_file():  # a pipe cannot be read again
        return None
    try:
        table = read_table(path, _LAYOUTS[0], reports_columns=False)
    except AibonavError:
        return None
    return table if len(table) and all(name in table for name in _LAYOUTS[0]) else None


def write_tum(path: Path, times: NDArray[np.floating], poses: NDArray[np.floating]) -> None:
    """Write seconds and rows of x, y and heading."""
    half, zero = poses[:, 2].astype(np.float64) / 2, np.zeros(len(poses))
    rows = np.column_stack([times, poses[:, :2], zero, zero, zero, np.sin(half), np.cos(half)])
    with replacing(path) as scratch, scratch.open("w") as file:
        np.savetxt(file, rows, fmt=_ROW)


@contextmanager
def tum_rows(path: Path | None) -> Iterator[Callable[[float | None, Pose | None], None]]:
    """Yield a function that takes each frame's time and pose, and writes it if there is a path.

    A frame without a time has its number. One without a pose is left out, with a warning.
    """
    if path is None:
        yield lambda *_: None
        return
    frames = written = 0
    with replacing(path) as scratch, scratch.open("w") as file:

        def add(time_s: float | None, pose: Pose | None) -> None:
            nonlocal frames, written
            if pose is not None:
                turn = math.sin(pose[2] / 2), math.cos(pose[2] / 2)
                row = frames if time_s is None else time_s, *pose[:2], 0, 0, 0, *turn
                print(_ROW % row, file=file)
                written += 1
            frames += 1

        yield add
    if written < frames:
        report_unread(f"{path} leaves out {frames - written} of {frames} frames, which are unsure")
