"""Reads the path that estimates are scored against."""

from pathlib import Path

import numpy as np

from aibonav.formats.tum import read_path
from aibonav.native.errors import AibonavError
from aibonav.ranging.poses import Floats

_SAME_TIME_S = 1e-3


def read_truth(path: Path, times: Floats) -> Floats:
    """Return the true pose at each scan, from a row per scan or else by time."""
    rows = read_path(path)
    # A log's clock may step back, so rows that match the scans keep their order.
    if len(rows) == len(times) and np.abs(rows[:, 0] - times).max() < _SAME_TIME_S:
        return rows[:, 1:]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    if not len(rows) or times.min() < rows[0, 0] - 1 or times.max() > rows[-1, 0] + 1:
        raise AibonavError(
            f"{path} does not cover the log's times, {times.min():.1f} to {times.max():.1f} s"
        )
    rows[:, 3] = np.unwrap(rows[:, 3])
    return np.column_stack([np.interp(times, rows[:, 0], column) for column in rows[:, 1:].T])
