"""CSV files: a log of odometry and sightings, a map of landmarks, and a list of marks."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from aibonav.formats.table import Table, read_table
from aibonav.landmarks.recording import LARGEST_ID, Floats, LandmarkLog, Places
from aibonav.native.errors import AibonavError

_DEGREE = np.pi / 180
# Each quantity's possible columns, with the factor to metres, radians and seconds.
Quantity = Mapping[str, float]
_TIME = {"time_s": 1.0, "time_ms": 1e-3}
_SPEEDS = {"speed_m_s": 1.0}, {"turn_deg_s": _DEGREE, "turn_rad_s": 1.0}
_PLACE = {"x_m": 1.0}, {"y_m": 1.0}
_POSE = *_PLACE, {"heading_deg": _DEGREE, "heading_rad": 1.0}
_ID = {"id": 1.0}
_SIGHTING = _ID, {"range_m": 1.0}, {"bearing_deg": _DEGREE, "bearing_rad": 1.0}
_SEEN_PLACE = {"landmark_x_m": 1.0}, {"landmark_y_m": 1.0}


def read_csv_log(path: Path, with_map: bool) -> LandmarkLog:
    table = _table(path, [_TIME, *_SPEEDS, *_POSE, *_SIGHTING, *_SEEN_PLACE])
    has_speeds = any(name in table for quantity in _SPEEDS for name in quantity)
    if not has_speeds and "x_m" not in table:
        raise AibonavError(
            f"{path} needs odometry: speed_m_s and turn_deg_s, or x_m, y_m and heading_deg"
        )
    times = _filled(table, [_TIME], gaps=False)
    odometry = np.column_stack([times, _filled(table, _SPEEDS if has_speeds else _POSE)])
    sightings = np.column_stack([times, _filled(table, _SIGHTING)])
    _check_ids(table, sightings[:, 1])
    landmarks: Places = {}
    if with_map and "landmark_x_m" in table:
        landmarks = _places(table, sightings[:, 1], _filled(table, _SEEN_PLACE))
    make = LandmarkLog.from_speeds if has_speeds else LandmarkLog.from_poses
    return make(_whole(odometry), _whole(sightings), landmarks)


def read_map(path: Path) -> Places:
    table = _table(path, [_ID, *_PLACE])
    rows = _filled(table, [_ID, *_PLACE], gaps=False)
    _check_ids(table, rows[:, 0])
    return _places(table, rows[:, 0], rows[:, 1:])


def read_marks(path: Path) -> Floats:
    return _filled(_table(path, _PLACE), _PLACE, gaps=False)


def _table(path: Path, quantities: Sequence[Quantity]) -> Table:
    table = read_table(path, [name for quantity in quantities for name in quantity])
    if not len(table):
        raise AibonavError(f"{path} has no rows")
    return table


def _filled(table: Table, quantities: Sequence[Quantity], gaps: bool = True) -> Floats:
    """Return the columns of quantities that belong together: a row has all of them or none."""
    names, columns = [], []
    for quantity in quantities:
        name = next((name for name in quantity if name in table), None)
        if name is None:
            raise AibonavError(f"{table.path} has no column {' or '.join(quantity)}")
        names.append(name)
        columns.append(table.numbers(name, gaps=gaps) * quantity[name])
    missing = np.isnan(columns)
    for row in np.flatnonzero(missing.any(axis=0) & ~missing.all(axis=0)).tolist():
        raise table.error(row, f"{names[missing[:, row].argmax()]} has no value")
    return np.column_stack(columns)


def _whole(rows: Floats) -> Floats:
    return rows[~np.isnan(rows).any(axis=1)]


def _check_ids(table: Table, ids: Floats) -> None:
    for row in np.flatnonzero((ids % 1 > 0) | (np.abs(ids) > LARGEST_ID)).tolist():
        raise table.error(row, f"id is {ids[row]:g}, not a whole number of at most {LARGEST_ID}")


def _places(table: Table, ids: Floats, points: Floats) -> Places:
    places: dict[int, tuple[float, float]] = {}
    for row in np.flatnonzero(~np.isnan(ids + points[:, 0])).tolist():
        x, y = points[row].tolist()
        if places.setdefault(int(ids[row]), (x, y)) != (x, y):
            raise table.error(row, f"landmark {ids[row]:.0f} already has another place")
    return places
