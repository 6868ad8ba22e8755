"""The uncertainty of a path, as a CSV with a row per pose."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.outputs import replacing

_HEADER = "time_s,sd_x_m,sd_y_m,sd_heading_deg,correlation_xy"


def write_uncertainty(
    path: Path, times: NDArray[np.floating], covariances: NDArray[np.floating]
) -> None:
    """Write seconds and 3 x 3 covariances of x, y and heading."""
    x, y, heading = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2)).T
    correlation = covariances[:, 0, 1] / np.maximum(x * y, 1e-12)
    rows = np.column_stack([times, x, y, np.degrees(heading), correlation])
    with replacing(path) as scratch, scratch.open("w") as file:
        np.savetxt(file, rows, fmt="%.6f,%.4f,%.4f,%.3f,%.3f", header=_HEADER, comments="")
