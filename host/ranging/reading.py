"""Tells a range sensor's log by its content, and reads it."""

import itertools
import os
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from aibonav.extras import naming_extras
from aibonav.formats.bags.files import is_bag
from aibonav.formats.bags.jumps import without_jumps
from aibonav.native.errors import AibonavError
from aibonav.ranging.log import RangeLog
from aibonav.ranging.poses import checked_poses
from aibonav.ranging.readers import carmen
from aibonav.ranging.readers.odometry import Recording, completed
from aibonav.ranging.readers.options import Options

_LASER_WITHIN_LINES = 5000  # a CARMEN log begins with a few hundred settings


def is_range_log(path: Path) -> bool:
    """Tell a ROS bag or a CARMEN log from any other log."""
    if is_bag(path):
        return True
    if not path.is_file():
        return False
    try:
        head = itertools.islice(carmen.lines(path), _LASER_WITHIN_LINES)
        return any(line.lstrip().upper().startswith(carmen.KINDS) for line in head)
    except AibonavError:
        return False


def read_range_log(
    path: str | os.PathLike[str],
    *,
    scan_topic: str | None = None,
    odom_topic: str | None = None,
    mount: ArrayLike | None = None,
    upside_down: bool = False,
    scan_frame: str | None = None,
    clock: str | None = None,
    deskew: bool = True,
) -> RangeLog:
    """Read a CARMEN log, a ROS 1 bag or a ROS 2 bag. Its `warnings` say what had to be mended.

    `mount` and `upside_down` are for a log that does not state them, or states them wrongly.
    The rest are for bags. `scan_frame` chooses among lasers that share a topic. `clock` is "stamps"
    or "recorder". `deskew` undoes the motion during each scan, by its `time_increment`.
    """
    pose = None if mount is None else checked_poses("the mount", mount)
    options = Options(scan_topic, scan_frame, odom_topic, clock, pose, upside_down, deskew)
    warnings: list[str] = []

    def warn(text: str) -> None:
        warnings.append(f"{path}: {text}")

    if is_bag(Path(path)):
        recording = _read_bag(Path(path), options)
    else:
        log = _read_carmen(Path(path), options)
        odometry, jumps = without_jumps(
            log.times, log.odometry, lambda text: warn(f"{text}; the scans bridge it")
        )
        recording = Recording(replace(log, odometry=odometry), jumps)
    log = completed(recording, warn)
    return replace(log, warnings=log.warnings + warnings)


def read_reference_scans(path: Path) -> RangeLog:
    """Read a log whose poses are true, so that a jump among them is no fault."""
    return _read_bag(path, Options()).log if is_bag(path) else _read_carmen(path, Options())


def _read_bag(path: Path, options: Options) -> Recording:
    with naming_extras():
        from aibonav.ranging.readers.bag import read_bag

        return read_bag(path, options)


def _read_carmen(path: Path, options: Options) -> RangeLog:
    if path.is_dir():
        raise AibonavError(f"{path} is a folder without a bag's file: .db3, .mcap or .bag")
    if options.scan_topic or options.odom_topic or options.scan_frame:
        raise AibonavError(f"{path} is no ROS bag, so it has no topics to choose from")
    return carmen.read_carmen(path, options)
