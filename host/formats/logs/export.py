"""A log's poses for other programs: CSV for spreadsheets, TUM for evo, MCAP for Foxglove."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.records import Columns
from aibonav.formats.tum import write_tum
from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing, spreadsheet_text

SUFFIXES = (".csv", ".tum", ".mcap")
_SOURCES = np.array(["odometry", "compass", "map"])  # with no spot, one, or more


def check_suffix(path: Path, suffixes: tuple[str, ...] = SUFFIXES) -> None:
    if path.suffix.lower() not in suffixes:
        raise AibonavError(f"cannot tell the format of {path}; end it in {', '.join(suffixes)}")


def export(log: Log, path: Path) -> None:
    check_suffix(path)
    if path.suffix.lower() == ".mcap":
        from aibonav.formats.logs.foxglove import write_mcap  # needs the extra

        write_mcap(log, path)
    elif path.suffix.lower() == ".tum":
        _write_trajectory(path, log["pose"])
    else:
        _write_csv(path, _table(log))


def export_estimates(estimates: Columns, path: Path) -> None:
    """Write a replay's estimates as TUM or CSV; of several at one time, the last."""
    is_last = np.diff(estimates["time_s"], append=np.inf) != 0
    estimates = {name: column[is_last] for name, column in estimates.items()}
    if path.suffix.lower() == ".tum":
        _write_trajectory(path, estimates)
    else:
        _write_csv(path, _estimate_cells(estimates))


def _write_trajectory(path: Path, pose: Columns) -> None:
    write_tum(
        path, pose["time_s"], np.column_stack([pose["x_m"], pose["y_m"], pose["heading_rad"]])
    )


def _write_csv(path: Path, table: dict[str, list[Any]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(table)
        writer.writerows(zip(*table.values(), strict=True))


def _fixed(values: NDArray[Any], decimals: int) -> list[str]:
    """Return numbers as cells; one that is unknown, as NaN, stays empty."""
    return ["" if value != value else f"{value:z.{decimals}f}" for value in values.tolist()]


def _estimate_cells(pose: Columns) -> dict[str, list[Any]]:
    times, spots = pose["time_s"], pose["spots"]
    return {
        "time_s": _fixed(times, 3),
        "x_m": _fixed(pose["x_m"], 4),
        "y_m": _fixed(pose["y_m"], 4),
        "heading_deg": _fixed(np.degrees(pose["heading_rad"]), 2),
        "spread_deg": _fixed(
            np.where(spots > 0, np.degrees(pose["heading_spread_rad"]), np.nan), 2
        ),
        "spread_m": _fixed(np.where(spots > 1, pose["position_spread_m"], np.nan), 4),
        "confident": _fixed(pose["confident"], 0),
        "source": _SOURCES[spots.clip(0, 2).astype(int)].tolist(),
    }


def _table(log: Log) -> dict[str, list[Any]]:
    pose = log["pose"]
    times = pose["time_s"]
    return {
        **_estimate_cells(pose),
        "odom_x_m": _fixed(pose["odom_x_m"], 4),
        "odom_y_m": _fixed(pose["odom_y_m"], 4),
        "odom_heading_deg": _fixed(np.degrees(pose["odom_heading_rad"]), 2),
        "battery_percent": _fixed(_latest(log["battery"], "percent", times), 0),
        "behaviour": _behaviours(log, times),
        "events": _events(log, times),
    }


def _latest(columns: Columns, name: str, times: NDArray[Any]) -> NDArray[Any]:
    return np.append(np.nan, columns[name])[np.searchsorted(columns["time_s"], times, "right")]


def _behaviours(log: Log, times: NDArray[Any]) -> list[str]:
    cells = np.full(len(times), "idle", object)
    for episode in timeline.episodes(log):
        first = np.searchsorted(times, episode.from_s)
        last = np.searchsorted(times, episode.to_s, "left" if episode.estimate else "right")
        cells[first:last] = spreadsheet_text(episode.behaviour)
    return cells.tolist()


def _events(log: Log, times: NDArray[Any]) -> list[str]:
    """Each event stands in the first row that is not before it, or else in the last."""
    cells: list[list[str]] = [[] for _ in times]
    for moment in timeline.moments(log) if cells else []:
        row = min(int(np.searchsorted(times, moment.time_s)), len(cells) - 1)
        # A spreadsheet that splits at semicolons must find no formula after one either.
        cells[row].append(spreadsheet_text(moment.words.replace(";", ",")))
    return [" | ".join(words) for words in cells]
