"""The odometry and the beacon sightings in the robot's own log."""

import re
from pathlib import Path

import numpy as np

from aibonav.formats.logs.reader import read_log
from aibonav.landmarks.recording import LandmarkLog, noted
from aibonav.native.errors import AibonavError
from aibonav.native.sources import ROOT


def read_robot_log(path: Path, with_map: bool) -> LandmarkLog:
    log = read_log(path)
    if not log.count("sighting"):
        raise AibonavError(f"{path} has no sightings; the robot logs them in the behaviour beacons")
    poses, seen = log["pose"], log["sighting"]
    odometry = [poses[name] for name in ("time_s", "odom_x_m", "odom_y_m", "odom_heading_rad")]
    sightings = [seen[name] for name in ("time_s", "id", "range_m", "bearing_rad")]
    beacons = {int(row["id"]): (row["x_m"], row["y_m"]) for row in log.rows("beacon") if with_map}
    return noted(
        LandmarkLog.from_poses(np.column_stack(odometry), np.column_stack(sightings), beacons),
        *log.warnings,
        parameters=_robot_parameters(),
    )


def _robot_parameters() -> dict[str, float]:
    text = (ROOT / "native/beacons/aibo.def").read_text(encoding="utf-8")
    return {name: float(value) for name, value in re.findall(r"AN_AIBO\((\w+), (.+)\)", text)}
