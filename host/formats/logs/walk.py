"""The camera frames that a robot's log holds, as one walk."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from aibonav.formats.logs.frames import pictures, to_image
from aibonav.formats.logs.reader import read_log
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.native.errors import AibonavError


def open_logged_walk(path: Path) -> Source:
    rows = pictures(read_log(path))
    if not rows:
        raise AibonavError(f"{path} holds no camera frames, so no map can be learned from it")

    def read() -> Iterator[Frame]:
        for number, row in enumerate(rows, 1):
            yield Frame(
                np.asarray(to_image(row)),
                f"picture {number}",
                time_s=row["time_s"],
                pan=row["pan_rad"],
                tilt=row["tilt_rad"],
                roll=row["roll_rad"],
                neck=(row["camera_x_m"], row["camera_y_m"]),
                odometry=(row["odom_x_m"], row["odom_y_m"], row["odom_heading_rad"]),
            )

    return Source(path, len(rows), (path,), read)
