"""A folder's pictures: in name order, or as its frames.csv lists and describes them."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.picture import SUFFIXES, read_picture
from aibonav.formats.table import Table, read_table
from aibonav.native.errors import AibonavError

LIST_NAME = "frames.csv"
_ODOMETRY = ["odom_x_m", "odom_y_m", "odom_heading_deg"]
_ROOM = ["heading_deg", "x_m", "y_m"]
_OWN = ["time_s", "pan_deg", "tilt_deg", "roll_deg", *_ODOMETRY]
_KNOWN = ["file", *_OWN, *_ROOM]
_LIMITS = {"time_s": 1e11, "tilt_deg": 90.0}
_OTHER_LIMIT = 1e7

Columns = dict[str, NDArray[np.float64]]


def open_folder(folder: Path, room: bool) -> Source:
    entries = [path for path in folder.iterdir() if not path.name.startswith(".")]
    if lists := sorted(path for path in entries if path.name.lower() == LIST_NAME):
        return open_list(lists[-1], room)
    pictures = [path for path in entries if path.suffix.lower() in SUFFIXES and not path.is_dir()]
    if not pictures:
        raise AibonavError(f"{folder} holds no pictures")
    pictures.sort(key=_name_order)
    return Source(
        folder,
        len(pictures),
        tuple(pictures),
        lambda: (Frame(read_picture(path), path.name) for path in pictures),
    )


def open_list(path: Path, room: bool) -> Source:
    """Without `room`, the cells of the room columns are never looked at."""
    table = read_table(path, _KNOWN, reports_columns=False)
    names, pictures = table.texts("file"), _pictures(table)
    if not names:
        raise AibonavError(f"{path} lists no pictures")
    columns = _columns(table, _OWN + _ROOM if room else _OWN)
    table.report_unread(_KNOWN)
    if ("x_m" in columns) != ("y_m" in columns):
        raise AibonavError(f"{path} needs both x_m and y_m, or neither")

    def read() -> Iterator[Frame]:
        for row, (name, picture) in enumerate(zip(names, pictures, strict=True)):
            yield _frame(picture, name, {key: float(columns[key][row]) for key in columns})

    return Source(path.parent, len(names), (path, *pictures), read)


def _name_order(path: Path) -> tuple[list[str | Decimal], str]:
    """Numbers count by value, so that 2.png comes before 10.png."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", path.stem.casefold())
    return [Decimal(part) if index % 2 else part for index, part in enumerate(parts)], path.name


def _pictures(table: Table) -> list[Path]:
    @cache
    def in_any_case(folder: Path) -> dict[str, Path]:
        entries = folder.iterdir() if folder.is_dir() else []
        return {path.name.casefold(): path for path in entries if path.is_file()}

    pictures = []
    for row, name in enumerate(table.texts("file")):
        # A list written on Windows, or for a memory stick, has backslashes and ignores case.
        path = table.path.parent / name.replace("\\", "/")
        found = path if path.is_file() else in_any_case(path.parent).get(path.name.casefold())
        if found is None:
            raise table.error(row, f"there is no picture {name!r}")
        pictures.append(found)
    return pictures


def _columns(table: Table, wanted: list[str]) -> Columns:
    """The wanted columns that hold anything, with angles in radians."""
    columns = {}
    for name in wanted:
        if name not in table:
            if name != "time_s":  # frames without times are still located rightly
                table.refuse_lookalike(name, _KNOWN)
        elif any(table.texts(name)):
            values, limit = table.numbers(name), _LIMITS.get(name, _OTHER_LIMIT)
            for row in np.flatnonzero(abs(values) > limit).tolist():
                raise table.error(row, f"{name} is {values[row]:g}; the limit is ±{limit:g}")
            columns[name] = np.radians(values) if name.endswith("_deg") else values
    return columns


def _frame(picture: Path, name: str, row: dict[str, float]) -> Frame:
    x, y, turn = (row.get(key, 0.0) for key in _ODOMETRY)
    return Frame(
        read_picture(picture),
        name,
        time_s=row.get("time_s"),
        pan=math.remainder(row["pan_deg"], math.tau) if "pan_deg" in row else None,
        tilt=row.get("tilt_deg", 0.0),
        roll=math.remainder(row.get("roll_deg", 0.0), math.tau),
        odometry=(x, y, turn) if row.keys() & _ODOMETRY else None,
        heading=row.get("heading_deg"),
        position=(row["x_m"], row["y_m"]) if "x_m" in row else None,
    )
