"""Runs a log's recorded inputs through the estimators again, as they were or with changes."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from aibonav.aibo.replay.estimator import PARAMETERS, Estimator, kinds_of
from aibonav.formats.logs.reader import FIRST_RELEASE, Log
from aibonav.formats.logs.records import Columns
from aibonav.formats.logs.wording import clock, counted
from aibonav.native.errors import AibonavError
from aibonav.native.sources import version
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
    other_release: str | None  # that recorded the log; today's estimates then need not match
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
    other_release = _other_release(log)
    kinds = kinds_of(log["input"]["data"])
    last_slices = _last_slices(kinds) if other_release else set()
    recorded, changed = Estimator(), Estimator(changes) if changes else None
    estimators = [recorded, changed] if changed else [recorded]
    fixes = [bytearray() for _ in estimators]
    times: list[float] = []
    matches: list[bool] = []
    checked, refused = None, 0
    rows = heapq.merge(log.rows("input"), log.rows("map"), key=lambda row: row["number"])
    for expected, row in enumerate(rows):
        if checked is None and row["number"] != expected:
            checked = len(times)
        if "offset" in row:
            for estimator in estimators:
                estimator.load_slice(int(row["offset"]), row["data"])
            continue
        is_valid = recorded.apply(row["data"])
        if len(times) in last_slices:
            recorded.finish_learning()
        if changed and is_valid:
            changed.apply(row["data"])
            if recorded.fix.room == lib.AN_ROOM_KNOWN:
                changed.finish_learning()
        refused += not is_valid
        times.append(row["time_s"])
        matches.append(is_valid and recorded.checksum == row["estimate_crc"])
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
        other_release,
        _warnings(log, times, matches[checked:], refused),
    )


def _check_replayable(log: Log) -> None:
    if not log.count("input") and log.level not in ("full", "unknown"):
        raise AibonavError(
            f'{log.path} holds estimates but not their inputs; push log_level = "observations", '
            "restart the robot and run again"
        )
    newest = max(_versions(log), default=0)
    if newest > lib.AN_INPUT_RECORD_VERSION and log.release != version():
        raise AibonavError(f"{log.path} has inputs of version {newest}; it needs a newer aibonav")


def _versions(log: Log) -> set[int]:
    return {lib.an_input_record_version(record, len(record)) for record in log["input"]["data"]}


def _other_release(log: Log) -> str | None:
    """Where the header is damaged, the inputs' version still tells the first release."""
    release = log.release or (FIRST_RELEASE if _versions(log) == {1} else version())
    return None if release == version() else release


def _last_slices(kinds: list[int | None]) -> set[int]:
    """Return the index of the last slice of finishing that the robot gave each room."""
    rooms = np.cumsum([kind == lib.AN_INPUT_BEGIN_ROOM for kind in kinds])
    slices = (index for index, kind in enumerate(kinds) if kind == lib.AN_INPUT_FINISH_SLICE)
    return set({rooms[index]: index for index in slices}.values())


def _columns(times: list[float], fixes: bytearray) -> Columns:
    words = np.frombuffer(fixes, np.int32).reshape(len(times), ffi.sizeof("AnFix") // 4)
    columns: Columns = {"time_s": np.array(times)}
    for name, member in _FIX_NAMES.items():
        source = words.view(np.float32) if name.endswith(("_m", "_rad")) else words
        columns[name] = source[:, ffi.offsetof("AnFix", *member) // 4].astype(float)
    return columns


def _warnings(log: Log, times: list[float], after_loss: list[bool], refused: int) -> list[str]:
    if not times:
        return [f"{log.path} ends before its first input, so there is nothing to replay"]
    found = []
    if refused and log.release != version():
        found.append(f"left out {counted(refused, 'input')} that this release cannot use")
    if after_loss:
        found.append(
            f"inputs are missing before {clock(times[-len(after_loss)])}, so the "
            f"{counted(len(after_loss), 'estimate')} from there need not match "
            f"({sum(after_loss):,} do)"
        )
    if "log_near_cap" in log["event"]["name"]:
        found.append(f"the inputs end at {clock(times[-1])}, where the log came near its cap")
    return found
