"""Tells a range sensor's log by its content, and reads it."""

import itertools
import os
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from aibonav.extras import naming_extras
from aibonav.native.errors import AibonavError
from aibonav.ranging import carmen
from aibonav.ranging.log import RangeLog
from aibonav.ranging.sensor import RangeSensor

_BAG_MARKS = (b"#ROSBAG", b"SQLite", b"\x89MCAP")
_LASER_WITHIN_LINES = 5000


def _is_bag(path: Path) -> bool:
    if path.is_dir():
        return (path / "metadata.yaml").exists()
    if not path.is_file():
        return False  # what is read from a pipe would be lost
    with path.open("rb") as file:
        return file.read(8).startswith(_BAG_MARKS)


def is_range_log(path: Path) -> bool:
    """Tell a ROS bag or a CARMEN log from any other log."""
    if _is_bag(path):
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
) -> RangeLog:
    """Read a CARMEN log, a ROS 1 bag or a ROS 2 bag.

    `mount` and `upside_down` are for a log that does not state them, or states them wrongly.
    """
    path = Path(path)
    if path.name == "metadata.yaml":
        path = path.parent
    if _is_bag(path):
        with naming_extras():
            from aibonav.ranging.bag import read_bag

        log = read_bag(path, scan_topic, odom_topic, mount is not None, upside_down)
    elif path.is_dir():
        raise AibonavError(f"{path} is a folder without metadata.yaml; name the bag's file in it")
    elif scan_topic or odom_topic:
        raise AibonavError(f"{path} is no ROS bag, so it has no topics to choose from")
    else:
        log = carmen.read_carmen(path, upside_down)
    return log if mount is None else replace(log, sensor=RangeSensor(log.sensor.angles, mount))
