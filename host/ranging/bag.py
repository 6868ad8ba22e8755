"""Reads ROS 1 and ROS 2 bags, without ROS: laser scans, odometry and the laser's mount."""

from pathlib import Path
from typing import Any

import numpy as np
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from aibonav.native.errors import AibonavError
from aibonav.ranging.frames import Frames, Motion, frame_name, planar, seconds
from aibonav.ranging.log import RangeLog, ScanRows
from aibonav.ranging.sensor import RangeSensor

_SCAN, _ODOMETRY = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/Odometry"
_TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_LEVEL = 0.9  # the cosine of the most that a laser may be tilted


class _Content:
    def __init__(self, path: Path) -> None:
        self.scans, self.frames, self.odometry = ScanRows(path), Frames(), Motion()
        self.times: list[float] = []
        self.laser_frame = self.base_frame = ""
        self.broken_scans = 0

    def add_scan(self, scan: Any, recorded: float) -> None:
        ranges = np.array(scan.ranges, dtype=np.float32)
        if not (len(ranges) and abs(scan.angle_min) < 7 and 1e-6 < abs(scan.angle_increment) < 7):
            self.broken_scans += 1
            return
        limit = scan.range_max if scan.range_max > 0 else np.inf
        ranges[~((ranges > 0) & (ranges < limit)) | (ranges < scan.range_min)] = np.nan
        self.scans.add(ranges, scan.angle_min, scan.angle_increment)
        self.times.append(seconds(scan.header) or recorded)
        self.laser_frame = frame_name(scan.header.frame_id)

    def add_odometry(self, message: Any, recorded: float) -> None:
        pose = message.pose.pose
        self.odometry.add(seconds(message.header) or recorded, pose.position, pose.orientation)
        self.base_frame = frame_name(message.child_frame_id) or "base_link"


def read_bag(
    path: Path, scan_topic: str | None, odom_topic: str | None, knows_mount: bool, upside_down: bool
) -> RangeLog:
    try:
        content = _read(path, scan_topic, odom_topic)
    except (AibonavError, MemoryError):
        raise
    except Exception as error:  # each of the bag's storage layers has errors of its own
        raise AibonavError(f"{path} cannot be read as a ROS bag: {error}") from error
    if not content.times:
        raise AibonavError(f"{path} has no usable laser scan")
    motion, base = content.odometry, content.base_frame
    if not len(motion):
        if (link := content.frames.odometry()) is None:
            raise AibonavError(f"{path} has no odometry: no {_ODOMETRY}, and no odom frame in /tf")
        motion, base = link
    times, warnings = np.array(content.times), []
    if content.broken_scans:
        warnings.append(f"{path}: {content.broken_scans} scans without beams are left out")
    begin, end = motion.span()
    outside = np.count_nonzero((times < begin - 1) | (times > end + 1))
    if outside == len(times):
        raise AibonavError(f"{path}: the scans' clock and the odometry's do not overlap")
    if outside:
        warnings.append(f"{path}: {outside} scans lie before or after all odometry")
    mount = content.frames.fixed(base, content.laser_frame)
    if mount is None and not knows_mount:
        warnings.append(
            f"{path} does not say where {content.laser_frame!r} is on {base!r}; "
            "it is taken to be at its centre, facing forward (see --mount)"
        )
    if mount is not None and abs(mount[2, 2]) < _LEVEL and not knows_mount:
        raise AibonavError(f"{path}: the laser {content.laser_frame!r} does not scan level")
    mount = np.eye(4) if mount is None else mount
    angles = -content.scans.angles if upside_down or mount[2, 2] < 0 else content.scans.angles
    sensor = RangeSensor(angles, planar(mount))
    return RangeLog(times, motion.at(times), content.scans.ranges(), sensor, warnings)


def _read(path: Path, scan_topic: str | None, odom_topic: str | None) -> _Content:
    content = _Content(path)
    with AnyReader([path], default_typestore=get_typestore(Stores.LATEST)) as reader:
        links = [link for link in reader.connections if link.msgcount]
        scans = _choose(path, links, _SCAN, scan_topic, "scan")
        if not scans:
            raise AibonavError(f"{path} has no topic of type {_SCAN}")
        wanted = scans + _choose(path, links, _ODOMETRY, odom_topic, "odom")
        wanted += [link for link in links if link.msgtype in _TRANSFORMS]
        for link, nanoseconds, raw in reader.messages(wanted):
            message = reader.deserialize(raw, link.msgtype)
            if link.msgtype == _SCAN:
                content.add_scan(message, nanoseconds * 1e-9)
            elif link.msgtype == _ODOMETRY:
                content.add_odometry(message, nanoseconds * 1e-9)
            else:
                content.frames.add(message)
    return content


def _choose(path: Path, links: list[Any], kind: str, asked: str | None, usual: str) -> list[Any]:
    """Return the connections of the topic asked for, the only one, or the one of the usual name."""
    topics = sorted({frame_name(link.topic) for link in links if link.msgtype == kind})
    listed = ", ".join("/" + topic for topic in topics) or "none"
    if asked is not None and frame_name(asked) not in topics:
        raise AibonavError(f"{path} has no {kind} topic {asked!r}; it has {listed}")
    if asked is None and len(topics) > 1 and usual not in topics:
        raise AibonavError(f"{path} has {listed}; choose one with --{usual}-topic")
    chosen = topics[0] if len(topics) == 1 else frame_name(asked or usual)
    return [link for link in links if link.msgtype == kind and frame_name(link.topic) == chosen]
