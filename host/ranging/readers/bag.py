"""Reads one laser's scans from a ROS 1 or ROS 2 bag, with its robot's odometry and its mount."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from aibonav.formats.bags.clocks import Clock, stamp_of
from aibonav.formats.bags.jumps import without_jumps
from aibonav.formats.bags.reader import Bag, open_bag
from aibonav.formats.bags.rig import ODOMETRY_TYPE, Frames, Rig
from aibonav.formats.bags.transforms import frame_name, planar
from aibonav.native.errors import AibonavError
from aibonav.ranging.log import RangeLog
from aibonav.ranging.poses import Floats, between, compose, place
from aibonav.ranging.readers.odometry import FEWEST_BEAMS, Recording, Trajectory, unknown_steps
from aibonav.ranging.readers.options import Options
from aibonav.ranging.readers.scans import Scans
from aibonav.ranging.sensor import MOST_BEAMS, RangeSensor

_SCAN_TYPE, _USUAL_TOPIC = "sensor_msgs/LaserScan", "/scan"
_LEVEL = 0.9  # the cosine of the most that a laser may be tilted: 25 degrees
_WIDEST_ANGLE = 7  # radians; a larger first angle or step is damage
_UNMOVED = 0.003  # metres and radians: a laser that moves less is as good as at rest
_LONGEST_SWEEP = 1.5  # scan periods; a longer sweep means that time_increment is wrong


class _Laser:
    """The scans of one topic and frame."""

    def __init__(self, path: Path, topic: str, frame: str) -> None:
        self.topic, self.frame, self.scans = topic, frame, Scans(path)
        self.stamps: list[float] = []
        self.recorded: list[float] = []
        self.beam_seconds: list[float] = []
        self.limit: float | None = None

    def add(self, scan: Any, recorded: float) -> None:
        ranges = np.array(scan.ranges, dtype=np.float32)
        self.limit = scan.range_max if 0 < scan.range_max < np.inf else None
        is_echo = (ranges > 0) & (ranges < (self.limit or np.inf)) & ~(ranges < scan.range_min)
        ranges[~is_echo] = np.nan
        self.scans.add(ranges, scan.angle_min, scan.angle_increment)
        self.stamps.append(stamp_of(scan.header))
        self.recorded.append(recorded)
        self.beam_seconds.append(scan.time_increment)

    def __str__(self) -> str:
        return f"{self.topic} (frame {self.frame!r})"


def read_bag(path: Path, options: Options) -> Recording:
    with open_bag(path) as bag:
        lasers, frames = _lasers(bag, options), Frames(bag, options.odom_topic)
    laser = _chosen(bag, lasers, frames)
    stamps, recorded = np.array(laser.stamps), np.array(laser.recorded)
    clock = Clock(laser.topic, stamps, recorded, bag.warn, options.clock)
    times, rig = clock.times, frames.rig(laser.topic, laser.frame, clock, options.mount is not None)
    odometry, unknown = _odometry(bag, rig, laser, times)
    mounts, is_flipped = _mounts(bag, rig, laser, options)
    has_moved = np.ptp(odometry.at(times), axis=0).any() or not rig.motion
    if has_moved and (warning := laser.scans.drop_noisy_no_returns(laser.limit)):
        bag.warn(warning)
    if is_flipped:
        laser.scans.fans = [
            fan._replace(first=-fan.first, step=-fan.step) for fan in laser.scans.fans
        ]
    at_scans = mounts.at(times)
    mount = np.median(at_scans, axis=0)
    fan = laser.scans.common_fan(at_scans[:, 2] - mount[2])
    sweeps = _sweeps(bag, laser, times) if options.deskew else np.zeros(len(times))
    ranges = laser.scans.on(fan, _viewpoints(laser, times, sweeps, odometry, mounts, mount))
    log = RangeLog(times, odometry.at(times), ranges, RangeSensor(fan.angles, mount), bag.warnings)
    return Recording(log, unknown)


def _lasers(bag: Bag, options: Options) -> list[_Laser]:
    topics = bag.topics_of(_SCAN_TYPE)
    if not topics:
        raise AibonavError(f"{bag.path} has no topic of type {_SCAN_TYPE}")
    if options.scan_topic is not None:
        topics = [bag.named(options.scan_topic, _SCAN_TYPE)]
    elif _USUAL_TOPIC in topics:
        topics = [_USUAL_TOPIC]
    lasers: dict[tuple[str, str], _Laser] = {}
    broken = 0
    for topic, recorded, scan in bag.messages(topics):
        is_sound = abs(scan.angle_min) < _WIDEST_ANGLE > abs(scan.angle_increment) > 1e-6
        if not (is_sound and 0 < len(scan.ranges) <= MOST_BEAMS):
            broken += 1
            continue
        if (key := (topic, frame_name(scan.header.frame_id))) not in lasers:
            lasers[key] = _Laser(bag.path, *key)
        lasers[key].add(scan, recorded)
    if not lasers:
        raise AibonavError(f"{bag.path} has no usable laser scan, of 1 to {MOST_BEAMS} beams")
    if broken:
        bag.warn(f"{broken} scans without usable beams are left out")
    if options.scan_frame is None:
        return list(lasers.values())
    if asked := [one for one in lasers.values() if one.frame == frame_name(options.scan_frame)]:
        return asked
    known = ", ".join(map(str, lasers.values()))
    raise AibonavError(
        f"{bag.path} has no scan in the frame {options.scan_frame!r}; it has {known}"
    )


def _chosen(bag: Bag, lasers: list[_Laser], frames: Frames) -> _Laser:
    """Any laser of one robot gives its path. Between robots, only the user can choose."""
    if len(lasers) == 1:
        return lasers[0]
    is_by_topic = len({one.topic for one in lasers}) == len(lasers)
    names = ", ".join(sorted(one.topic if is_by_topic else str(one) for one in lasers))
    flag = "--scan-topic" if is_by_topic else "--scan-frame"
    if len({frames.robot_of(one.topic, one.frame) for one in lasers}) > 1:
        raise AibonavError(f"{bag.path} has {names}; choose one with {flag}")
    longest = max(one.recorded[-1] - one.recorded[0] for one in lasers)

    def merit(one: _Laser) -> tuple[bool, float, bool]:
        lasts = one.recorded[-1] - one.recorded[0] >= 0.9 * longest
        looks_back = any(word in str(one).lower() for word in ("rear", "back"))
        return lasts, round(max(fan.span for fan in one.scans.fans), 1), not looks_back

    best = max(lasers, key=merit)
    bag.warn(f"of the lasers {names}, only {best} is used; {flag} chooses another")
    return best


def _odometry(bag: Bag, rig: Rig, laser: _Laser, times: Floats) -> tuple[Trajectory, np.ndarray]:
    """Return the robot's path, and the steps between scans that it does not know."""
    if rig.motion:
        stated, matrices = rig.odometry()
        poses, jumps = without_jumps(
            stated, planar(matrices), lambda text: bag.warn(f"{text}; the scans bridge it")
        )
        if len(stated) == 1:
            return Trajectory(stated, poses), np.zeros(len(times) - 1, bool)
        return Trajectory(stated, poses), unknown_steps(times, stated, jumps, bag.warn)
    lack = f"has no odometry: no {ODOMETRY_TYPE}, and no odom frame in /tf"
    if max(fan.beams for fan in laser.scans.fans) < FEWEST_BEAMS:
        raise AibonavError(f"{bag.path} {lack}")
    bag.warn(f"{laser.topic} {lack}; the scans alone give the motion of {rig.base!r}")
    return Trajectory(np.zeros(1), np.zeros((1, 3))), np.ones(len(times) - 1, bool)


def _mounts(bag: Bag, rig: Rig, laser: _Laser, options: Options) -> tuple[Trajectory, bool]:
    """Return the laser's pose on the robot over time, and whether it hangs upside down."""
    times = rig.mount_times()
    matrices = rig.mount(times)
    upward = matrices[:, 2, 2]
    is_flipped = options.upside_down or bool(np.median(upward) < 0)
    if options.mount is not None:
        return Trajectory(np.zeros(1), options.mount[None]), is_flipped
    if rig.branches is None:
        bag.warn(
            f"nothing says where {laser.frame!r} is on {rig.base!r}; "
            "it is taken to be at its centre, facing forward (see --mount)"
        )
    if np.median(np.abs(upward)) < _LEVEL:
        raise AibonavError(
            f"{bag.path}: the laser {laser.frame!r} does not scan level; if it does, give --mount"
        )
    if np.abs(upward).min() < _LEVEL:
        bag.warn(f"the laser {laser.frame!r} tilts at times, and may see the floor or the ceiling")
    return Trajectory(times, planar(matrices)), is_flipped


def _sweeps(bag: Bag, laser: _Laser, times: Floats) -> Floats:
    """Return the seconds from each scan's first beam to its last."""
    beams = np.array([fan.beams for fan in laser.scans.fans])
    sweeps = np.nan_to_num(laser.beam_seconds, posinf=0, neginf=0) * (beams - 1)
    longest = _LONGEST_SWEEP * np.median(np.abs(np.diff(times))) if len(times) > 1 else 0
    if np.median(np.abs(sweeps)) > longest > 0:
        bag.warn(f"by its time_increment, a scan of {laser.topic} outlasts the next; it is ignored")
    return np.where(np.abs(sweeps) <= longest, sweeps, 0)


def _viewpoints(
    laser: _Laser,
    times: Floats,
    sweeps: Floats,
    odometry: Trajectory,
    mounts: Trajectory,
    mount: Floats,
) -> Iterator[Floats | None]:
    """Yield the laser's pose at each beam, from `mount` at the scan's stamp; None if at rest."""

    def laser_at(seconds: Floats) -> Floats:
        return compose(odometry.at(seconds), mounts.at(seconds))

    nominal = compose(odometry.at(times), mount)
    ends = between(nominal, laser_at(np.stack([times, times + sweeps])))
    moves = np.maximum(np.abs(place(ends)), np.abs(ends[..., 2])).max(axis=0) > _UNMOVED
    for row, fan in enumerate(laser.scans.fans):
        if moves[row]:
            yield between(
                nominal[row], laser_at(times[row] + np.linspace(0, sweeps[row], fan.beams))
            )
        else:
            yield None
