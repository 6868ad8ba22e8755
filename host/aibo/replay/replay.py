"""Runs a log's recorded inputs through the estimators again, as they were or with changes."""

import heapq
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from aibonav.aibo.replay.estimator import PARAMETERS, Estimator
from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.records import Columns
from aibonav.formats.logs.wording import clock, counted
from aibonav.native.errors import AibonavError
from aibonav.progress import Progress
from aibonav.robot.binding import ffi, lib

# These shape the observations, and a log holds no pixels to scan again.
_OF_SCANNING = ("scan_step_x", "scan_step_y", "sectors", "colours", "colour_bits")
_FIX_NAMES = {
    "x_m": ("pose", "x"),
    "y_m": ("pose", "y"),
    "heading_rad": ("pose", "heading"),
    "heading_spread_rad": ("heading_spread",),
    "position_spread_m": ("position_spread",),
    "confident": ("confident",),
    "spots": ("spots",),
}


@dataclass
class Replay:
    """Estimates have the columns of a log's poses, and a row for each input."""

    recorded: Columns
    changed: Columns | None
    checked: int  # the inputs before the first that is missing: only these must match
    differing_s: list[float]  # the times of those that do not
    warnings: list[str] = field(default_factory=list)


def checked_changes(changes: Mapping[str, object]) -> dict[str, object]:
    changes = {name.lower().removeprefix("compass."): value for name, value in changes.items()}
    PARAMETERS.resolve(changes)
    for name in changes:
        if name in _OF_SCANNING:
            raise AibonavError(f"{name} changes how frames are scanned, which a log cannot replay")
    return changes


def replay(log: Log, changes: Mapping[str, object], progress: Progress) -> Replay:
    _check_replayable(log)
    recorded, changed = Estimator(), Estimator(changes) if changes else None
    estimators = [recorded, changed] if changed else [recorded]
    fixes = [bytearray() for _ in estimators]
    times: list[float] = []
    matches: list[bool] = []
    checked = None
    rows = heapq.merge(log.rows("input"), log.rows("map"), key=lambda row: row["number"])
    for expected, row in enumerate(rows):
        if checked is None and row["number"] != expected:
            checked = len(times)
        if "offset" in row:
            for estimator in estimators:
                estimator.load_slice(int(row["offset"]), row["data"])
            continue
        is_sound = recorded.apply(row["data"])
        if changed and is_sound:
            changed.apply(row["data"])
            if recorded.fix.room == lib.AN_ROOM_KNOWN:
                changed.finish_learning()
        times.append(row["time_s"])
        matches.append(is_sound and zlib.crc32(recorded.fix_bytes) == row["estimate_crc"])
        for estimator, found in zip(estimators, fixes, strict=True):
            found += estimator.fix_bytes
        if len(times) % 256 == 0:
            progress("replaying", len(times), log.count("input"))
    checked = len(times) if checked is None else checked
    return Replay(
        _columns(times, fixes[0]),
        _columns(times, fixes[1]) if changed else None,
        checked,
        [time for time, match in zip(times[:checked], matches, strict=False) if not match],
        _warnings(log, times, matches[checked:]),
    )


def _check_replayable(log: Log) -> None:
    if not log.count("input") and log.level not in ("full", "unknown"):
        raise AibonavError(
            f'{log.path} holds estimates but not their inputs; push log_level = "observations", '
            "restart the robot and run again"
        )
    names = list(log.settings.get("compass", {}))
    if names and names != [row.name for row in PARAMETERS.rows]:
        raise AibonavError(f"{log.path} is from another version of aibonav; replay it with that")


def _columns(times: list[float], fixes: bytearray) -> Columns:
    words = np.frombuffer(fixes, np.int32).reshape(len(times), ffi.sizeof("AnFix") // 4)
    columns: Columns = {"time_s": np.array(times)}
    for name, member in _FIX_NAMES.items():
        source = words.view(np.float32) if name.endswith(("_m", "_rad")) else words
        columns[name] = source[:, ffi.offsetof("AnFix", *member) // 4].astype(float)
    return columns


def _warnings(log: Log, times: list[float], after_loss: list[bool]) -> list[str]:
    if not times:
        return [f"{log.path} ends before its first input, so there is nothing to replay"]
    found = []
    if after_loss:
        found.append(
            f"inputs are missing before {clock(times[-len(after_loss)])}, so the "
            f"{counted(len(after_loss), 'estimate')} from there need not match "
            f"({sum(after_loss):,} do)"
        )
    if "log_near_cap" in log["event"]["name"]:
        found.append(f"the inputs end at {clock(times[-1])}, where the log came near its cap")
    return found
