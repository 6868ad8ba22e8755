"""Folders of the UTIAS Multi-Robot Cooperative Localization and Mapping data set (Leung, 2009)."""

import re
from pathlib import Path

import numpy as np

from aibonav.formats.columns import read_columns
from aibonav.formats.tum import read_path
from aibonav.landmarks.recording import Floats, LandmarkLog, Places, count_note, listed, noted
from aibonav.native.errors import AibonavError

_ROBOTS = 5  # subjects 1 to 5
_ODOMETRY = ["time_s", "speed_m_s", "turn_rad_s"]
_SIGHTING = ["time_s", "id", "range_m", "bearing_rad"]
_PLACES = ["id", "x_m", "y_m"], ["id", "x_m", "y_m", "x_sd_m", "y_sd_m"]

# What the five robots have in common. Self-calibration starts from here.
_MODEL = {
    "speed_error": 0.05,
    "speed_error_sd": 0.03,
    "turn_error": -0.07,
    "turn_drag_m": 0.09,
    "veer_rad_m": -0.02,
    "turn_slip": 0.85,
    "turn_slip_sd": 0.15,
    "delay_s": 0.23,
    "range_error_sd": 0.015,
    "range_offset_m": 0.04,
    "range_depth": 1.0,
    "range_depth_sd": 0.05,
    "walk_noise_m": 0.04,
    "side_noise_m": 0.015,
    "veer_noise_deg": 3.0,
    "turn_noise_deg": 5.0,
    "range_noise_m": 0.01,
    "range_noise_share": 0.02,
    "bearing_noise_deg": 1.0,
}
# Each robot's camera has its own scale, which SLAM cannot tell. The smoother found these on set 6,
# from the landmarks' places and without a true path; on set 9 it finds them again within 0.004.
_RANGE_ERRORS = {1: 0.014, 2: 0.048, 3: 0.010, 4: 0.015, 5: 0.019}


def read_mrclam(folder: Path, robot: int, with_map: bool) -> LandmarkLog:
    odometry = read_columns(_required(folder, f"Robot{robot}_Odometry.dat"), [3], [_ODOMETRY])
    seen = read_columns(_required(folder, f"Robot{robot}_Measurement.dat"), [4], [_SIGHTING])
    subject_of = _subjects(_required(folder, "Barcodes.dat"))
    subjects = np.array([subject_of.get(barcode, 0) for barcode in seen[:, 1]])
    unknown = seen[subjects == 0, 1]
    seen[:, 1] = subjects
    landmarks = _landmarks(folder) if with_map else {}
    return noted(
        LandmarkLog.from_speeds(odometry, seen[subjects > _ROBOTS], landmarks),
        count_note(
            ((subjects > 0) & (subjects <= _ROBOTS)).sum(), "sightings of other robots, left out"
        ),
        count_note(len(unknown), f"sightings of unknown barcodes ({listed(unknown)}), left out"),
        parameters={**_MODEL, "range_error": _RANGE_ERRORS.get(robot, 0.02)},
    )


def read_true_path(folder: Path, robot: int) -> Floats | None:
    path = _named(folder, f"Robot{robot}_Groundtruth.dat")
    return read_path(path) if path else None


def chosen_robot(folder: Path, robot: int | None) -> int:
    return robot or min(robots_in(folder), default=1)


def robots_in(folder: Path) -> list[int]:
    names = (
        re.fullmatch(r"robot(\d+)_odometry\.dat", path.name.lower()) for path in folder.iterdir()
    )
    return sorted(int(name[1]) for name in names if name)


def _subjects(path: Path) -> dict[float, float]:
    subject_of: dict[float, float] = {}
    for subject, barcode in read_columns(path, [2]):
        if subject_of.setdefault(barcode, subject) != subject:
            raise AibonavError(f"{path} gives barcode {barcode:g} to two subjects")
    if not subject_of:
        raise AibonavError(f"{path} lists no barcode")
    return subject_of


def _landmarks(folder: Path) -> Places:
    path = _named(folder, "Landmark_Groundtruth.dat")
    rows = read_columns(path, [3, 5], _PLACES).tolist() if path else []
    places = {int(row[0]): (row[1], row[2]) for row in rows}
    if any(places[int(row[0])] != (row[1], row[2]) for row in rows):
        raise AibonavError(f"{path} gives a landmark two places")
    return places


def _named(folder: Path, name: str) -> Path | None:
    return next((path for path in folder.iterdir() if path.name.lower() == name.lower()), None)


def _required(folder: Path, name: str) -> Path:
    if path := _named(folder, name):
        return path
    robots = ", ".join(map(str, robots_in(folder)))
    hint = f"its robots are {robots}" if robots else "a folder is read as an MRCLAM data set"
    raise AibonavError(f"{folder} has no {name}; {hint}")
