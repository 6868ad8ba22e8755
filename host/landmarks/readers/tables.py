"""CSV files: a log of odometry and sightings, a map of landmarks, and a list of marks."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from aibonav.formats.table import Table, read_table
from aibonav.landmarks.recording import LARGEST_ID, Floats, LandmarkLog, Places
from aibonav.native.errors import AibonavError

# The table's reader converts other units, such as turn_deg_s or x_cm, to these.
_SPEEDS = ["speed_m_s", "turn_rad_s"]
_PLACE = ["x_m", "y_m"]
_POSE = [*_PLACE, "heading_rad"]
_SIGHTING = ["id", "range_m", "bearing_rad"]
_SEEN_PLACE = ["landmark_x_m", "landmark_y_m"]


def read_csv_log(path: Path, with_map: bool) -> LandmarkLog:
    others = ["time_s", *_SIGHTING, *_SEEN_PLACE]
    table = _table(path, [*others, *_SPEEDS, *_POSE])
    has_speeds = any(name in table for name in _SPEEDS)
    if not has_speeds and "x_m" not in table:
        raise AibonavError(
            f"{path} needs odometry: speed_m_s and turn_deg_s, or x_m, y_m and heading_deg"
        )
    motion = _SPEEDS if has_speeds else _POSE
    times = table.numbers("time_s")
    odometry = _whole(np.column_stack([times, _filled(table, motion)]))
    sightings = np.column_stack([times, _filled(table, _SIGHTING)])
    _check_ids(table, sightings[:, 1])
    landmarks: Places = {}
    if with_map and any(name in table for name in _SEEN_PLACE):
        landmarks = _places(table, sightings[:, 1], _filled(table, _SEEN_PLACE))
    table.report_unread([*others, *motion])
    del table  # its text would add to the peak of memory
    make = LandmarkLog.from_speeds if has_speeds else LandmarkLog.from_poses
    return make(odometry, _whole(sightings), landmarks)


def read_map(path: Path) -> Places:
    table = _table(path, ["id", *_PLACE])
    rows = _filled(table, ["id", *_PLACE], gaps=False)
    _check_ids(table, rows[:, 0])
    table.report_unread(["id", *_PLACE])
    return _places(table, rows[:, 0], rows[:, 1:])


def read_marks(path: Path) -> Floats:
    table = _table(path, _PLACE)
    table.report_unread(_PLACE)
    return _filled(table, _PLACE, gaps=False)


def _table(path: Path, known: Sequence[str]) -> Table:
    table = read_table(path, known, reports_columns=False)
    if not len(table):
        raise AibonavError(f"{path} has no rows")
    return table


def _filled(table: Table, names: Sequence[str], gaps: bool = True) -> Floats:
    """Return columns that belong together: a row has all of them or none."""
    rows = np.column_stack([table.numbers(name, gaps=gaps) for name in names])
    missing = np.isnan(rows)
    for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1))[:1].tolist():
        raise table.error(row, f"{table.spelling(names[missing[row].argmax()])} has no value")
    return rows


def _whole(rows: Floats) -> Floats:
    return rows[~np.isnan(rows).any(axis=1)]


def _check_ids(table: Table, ids: Floats) -> None:
    for row in np.flatnonzero((ids % 1 > 0) | (np.abs(ids) > LARGEST_ID)).tolist():
        raise table.error(row, f"id is {ids[row]:g}, not a whole number of at most {LARGEST_ID}")


def _places(table: Table, ids: Floats, points: Floats) -> Places:
    places: dict[int, tuple[float, float]] = {}
    for row in np.flatnonzero(~np.isnan(points[:, 0])).tolist():
        if np.isnan(ids[row]):
            raise table.error(row, "a landmark's place needs its id and a sighting in that row")
        x, y = points[row].tolist()
        if places.setdefault(int(ids[row]), (x, y)) != (x, y):
            raise table.error(row, f"landmark {ids[row]:.0f} already has another place")
    return places
