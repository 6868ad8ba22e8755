"""Reads CARMEN logs: ROBOTLASER1 lines, or else FLASER lines. The file may be gzipped."""

import codecs
import gzip
import io
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.bags.clocks import check_clock, stands_still
from aibonav.native.errors import AibonavError
from aibonav.ranging.log import RangeLog
from aibonav.ranging.poses import Floats, between
from aibonav.ranging.readers.options import Options
from aibonav.ranging.readers.scans import Scans
from aibonav.ranging.sensor import MOST_BEAMS, RangeSensor

KINDS = ("ROBOTLASER1", "FLASER")
_LONGEST_LINE = 1 << 20  # characters; the most beams need a sixth of it
_NO_RETURN_M = 80  # SICK scanners write 81.83 and the like
_DRIVE_M = 1.0  # a robot that moved less may see a far wall at one range all the time
_RIGID = 0.01  # a laser's pose on the robot varies by less, in metres and radians


@dataclass(frozen=True)
class _Line:
    ranges: NDArray[np.float32]
    first_angle: float
    step: float
    numbers: list[float]  # the laser's pose, the robot's, the scan's time and the logger's


class _Lines:
    """The lines of one kind."""

    def __init__(self, path: Path) -> None:
        self.rows = Scans(path)
        self.numbers: list[list[float]] = []
        self._longest, self._times_seen = 0.0, 0

    def add(self, line: _Line) -> None:
        # No return is written as the scanner's limit, which shows as a longest range that recurs.
        ranges = line.ranges
        longest = float(np.fmax.reduce(ranges))
        if longest > self._longest:
            self._longest, self._times_seen = longest, 0
        is_longest = ranges == self._longest
        self._times_seen += int(np.count_nonzero(is_longest))
        if self._times_seen >= 3:
            ranges[is_longest] = np.nan
        self.rows.add(ranges, line.first_angle, line.step)
        self.numbers.append(line.numbers)


def read_carmen(path: Path, options: Options) -> RangeLog:
    found = {kind: _Lines(path) for kind in KINDS}
    settings: dict[str, float] = {}
    warnings = []
    for number, text in enumerate(lines(path), 1):
        words = text.partition("#")[0].split()
        kind = words[0].upper() if words else ""
        try:
            if kind == "PARAM":
                _note_setting(words, settings)
            elif kind in found:
                line = _flaser(words, settings) if kind == "FLASER" else _robot_laser(words)
                found[kind].add(line)
        except AibonavError:
            raise
        except (ValueError, IndexError) as error:
            if not text.endswith("\n"):
                warnings.append(f"{path}, line {number}: the log is cut short here")
                break
            cause = "too few values" if isinstance(error, IndexError) else str(error)[:100]
            raise AibonavError(f"{path}, line {number}: bad {kind} line: {cause}") from None
    scans = max(found.values(), key=lambda each: len(each.numbers))
    if not scans.numbers:
        raise AibonavError(f"{path} has no whole {' or '.join(KINDS)} line")
    laser, robot, times = np.split(np.array(scans.numbers), [3, 6], axis=1)
    odometry = robot if np.ptp(robot, axis=0).any() or not np.ptp(laser, axis=0).any() else laser
    has_driven = np.ptp(odometry[:, :2], axis=0).max() > _DRIVE_M
    notes = [scans.rows.drop_noisy_no_returns(None) if has_driven else None]
    seconds, note = _times(times[:, 0], times[:, 1], options.clock)
    warnings += [f"{path}: {text}" for text in (*notes, note) if text]
    fan = scans.rows.common_fan()
    mount = _mount(laser, robot, settings) if options.mount is None else options.mount
    sensor = RangeSensor(-fan.angles if options.upside_down else fan.angles, mount)
    return RangeLog(seconds, odometry, scans.rows.on(fan), sensor, warnings)


def _times(stamps: Floats, logged: Floats, clock: str | None) -> tuple[Floats, str | None]:
    """Choose between a line's two times. Returns a warning too."""
    check_clock(clock)
    if clock is not None or not stands_still(stamps):
        return logged if clock == "recorder" else stamps, None
    if not stands_still(logged):
        return logged, "the scans' clock stands still; the logger's times are used"
    return (
        stamps,
        "the clock stands still, so many poses bear the same time; they are in file order",
    )


def lines(path: Path) -> Iterator[str]:
    with path.open("rb") as raw:
        is_packed = raw.peek(2).startswith(b"\x1f\x8b")
        file = gzip.GzipFile(fileobj=raw) if is_packed else raw
        try:
            is_wide = file.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            with io.TextIOWrapper(file, "utf-16" if is_wide else "utf-8", "replace") as text:
                while line := text.readline(_LONGEST_LINE):
                    if len(line) == _LONGEST_LINE:
                        raise AibonavError(f"{path} has a line of over 1 MB; it is no CARMEN log")
                    yield line.lstrip("\ufeff")
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise AibonavError(f"{path} is a damaged gzip file: {error}") from None


def _note_setting(words: list[str], settings: dict[str, float]) -> None:
    wanted = ("robot_frontlaser_offset", "robot_front_laser_max", "laser_front_laser_resolution")
    if len(words) > 2 and words[1] in wanted:
        settings[words[1]] = _finite(words[2:3])[0]


def _finite(words: list[str]) -> list[float]:
    numbers = [float(word) for word in words]
    if not all(map(math.isfinite, numbers)):
        raise ValueError("a pose, a time or a setting is not finite")
    return numbers


def _ranges(words: list[str], at: int, limit: float) -> NDArray[np.float32]:
    count = int(words[at])
    if not 2 <= count <= MOST_BEAMS:
        raise ValueError(f"{count} beams, where 2 to {MOST_BEAMS} are allowed")
    ranges = np.array(words[at + 1 : at + 1 + count], dtype=np.float64)
    return np.where((ranges > 0) & (ranges < limit), ranges, np.nan).astype(np.float32)


def _flaser(words: list[str], settings: dict[str, float]) -> _Line:
    """FLASER n r1..rn x y theta odom_x odom_y odom_theta time host time"""
    count = int(words[1])
    limit = min(settings.get("robot_front_laser_max") or _NO_RETURN_M, _NO_RETURN_M)
    ranges, rest = _ranges(words, 1, limit), words[2 + count :]
    if not 7 <= len(rest) <= 9 or (len(rest) == 8 and _is_number(rest[7])):
        raise ValueError(f"{len(words) - 2} values, where {count} beams need {count + 9}")
    # The beams span half a turn, with or without its last one.
    step = 180 / (count - count % 2)
    if count not in (180, 181, 360, 361) and settings.get("laser_front_laser_resolution", 0) > 0:
        step = settings["laser_front_laser_resolution"]
    first = -step * (count - count % 2) / 2
    numbers = _finite(rest[:7])
    logged = float(rest[8]) if len(rest) == 9 and _is_number(rest[8]) else numbers[6]
    return _Line(ranges, math.radians(first), math.radians(step), [*numbers, logged])


def _robot_laser(words: list[str]) -> _Line:
    """ROBOTLASER1 type start fov step max accuracy mode n r1..rn m s1..sm laser robot ... time"""
    first, _, step, limit = _finite(words[2:6])
    if abs(step) < 1e-6:
        raise ValueError("the beams' step is zero")
    ranges = _ranges(words, 8, min(limit, 1e6) if limit > 0 else _NO_RETURN_M)
    at = 9 + int(words[8])
    rest = words[at + 1 + max(int(words[at]), 0) :]
    if len(rest) < 13:
        raise IndexError
    return _Line(
        ranges,
        first,
        step,
        _finite([*rest[:6], rest[-3], rest[-1 if _is_number(rest[-1]) else -3]]),
    )


def _is_number(word: str) -> bool:
    return word.replace(".", "", 1).removeprefix("-").isdecimal()


def _mount(laser: Floats, robot: Floats, settings: dict[str, float]) -> Floats:
    """The two poses give the mount, unless one of them was corrected afterwards."""
    offsets = between(robot, laser)
    is_rigid = np.abs(between(offsets[0], offsets)).max() < _RIGID
    if is_rigid and np.abs(offsets[0]).max() > 1e-6:
        return offsets[0]
    return np.array([settings.get("robot_frontlaser_offset", 0.0), 0, 0])
