"""Finds the robot that carries one sensor of a bag: its odometry, and the sensor's mount."""

import posixpath
from typing import NamedTuple

import numpy as np

from aibonav.formats.bags.clocks import Clock, Seconds
from aibonav.formats.bags.reader import TRANSFORM_TYPES, Bag
from aibonav.formats.bags.transforms import Link, Matrices, Tree, add_transforms, along, namespace
from aibonav.native.errors import AibonavError

ODOMETRY_TYPE = "nav_msgs/Odometry"
_LONGEST_SLIDE_M = 1.0  # a link that travels farther carries the robot, not only its sensor
_LEAST_DRIVE_M = 0.2  # so does one that travels this far under odometry that stands still
_SAME_POSE = 1e-3  # in metres, and in the elements of a rotation matrix


class Rig(NamedTuple):
    base: str  # the frame whose path the odometry gives
    motion: list[Link]  # from a fixed frame down to the base; empty if there is no odometry
    # From a frame above both, down to the base and down to the sensor; None if nothing links them.
    branches: tuple[list[Link], list[Link]] | None

    def odometry(self) -> tuple[Seconds, Matrices]:
        """Return the times at which the base's pose is stated, and those poses."""
        times = _stated_times(self.motion)
        return times, along(self.motion, times)

    def mount_times(self) -> Seconds:
        """Return the times at which the mount is stated: only one, unless it moves."""
        return _stated_times([link for branch in self.branches or () for link in branch])

    def mount(self, times: Seconds) -> Matrices:
        """Return the sensor's pose on the base."""
        to_base, to_sensor = self.branches or ([], [])
        return np.linalg.inv(along(to_base, times)) @ along(to_sensor, times)


def _stated_times(links: list[Link]) -> Seconds:
    moving = [link.times for link in links if len(link.times) > 1]
    return np.unique(np.concatenate(moving)) if moving else np.zeros(1)


def _is_odom(frame: str) -> bool:
    return "odom" in frame.rpartition("/")[2].lower()


class Frames:
    """All transforms and odometry of a bag. `odom_topic` is the user's choice, if any."""

    def __init__(self, bag: Bag, odom_topic: str | None = None) -> None:
        self._bag, self._is_chosen = bag, odom_topic is not None
        topics = bag.topics_of(ODOMETRY_TYPE)
        topics = topics if odom_topic is None else [bag.named(odom_topic, ODOMETRY_TYPE)]
        links: dict[tuple[str, str, str], Link] = {}
        for message in bag.messages([*topics, *bag.topics_of(*TRANSFORM_TYPES)]):
            add_transforms(links, *message)
        self._odometry = [link for link in links.values() if len(link) and link.topic in topics]
        self._links = [link for link in links.values() if len(link) and link.topic not in topics]

    def robot_of(self, topic: str, frame: str) -> tuple[str, str]:
        """Return a namespace and a frame that are the same for all sensors of one robot."""
        chain = _below_odom(Tree(self._links, topic).chain(frame))
        fixed = [link for link in chain if link.travel < _LONGEST_SLIDE_M]
        top = next((link for link in fixed if not _is_odom(link.parent)), None)
        return (namespace(top.topic), top.parent) if top else (topic, frame)

    def rig(self, topic: str, frame: str, clock: Clock, knows_mount: bool = False) -> Rig:
        tree = Tree(self._links, topic)
        chain = _below_odom(tree.chain(frame))
        motion = chain[:1] if chain and _is_odom(chain[0].parent) else []
        if (stated := self._odometry_topic(topic, frame, tree)) is not None:
            is_stuck = motion and stated.travel < _SAME_POSE < motion[0].travel
            motion = motion if is_stuck and not self._is_chosen else [stated]
        base = motion[0].child if motion else _guessed_base(tree.frames_above(frame))
        to_base, to_sensor = tree.chain(base), tree.chain(frame)
        is_linked = tree.frames_above(base)[0] == tree.frames_above(frame)[0]
        if not motion and any(link.travel > _LEAST_DRIVE_M for link in to_base):
            motion = to_base.copy()  # the fixed frame has another name, such as world
        while to_base and to_sensor and to_base[0] is to_sensor[0]:
            del to_base[0], to_sensor[0]
        if is_linked and not to_base:
            # Some robots keep odom to base fixed, and move a frame below it.
            stands = not any(link.travel > _SAME_POSE for link in motion)
            least = _LEAST_DRIVE_M if stands else _LONGEST_SLIDE_M
            far = [index for index, link in enumerate(to_sensor, 1) if link.travel > least]
            if far:
                motion, to_sensor = motion + to_sensor[: far[-1]], to_sensor[far[-1] :]
                self._bag.warn(
                    f"{motion[-1].child!r} moves relative to {base!r}, so the path is that of "
                    f"{motion[-1].child!r}"
                )
                base = motion[-1].child
        for link in motion:
            link.settle(clock, self._bag.warn)
        if not is_linked:
            return Rig(base, motion, None)
        for link in to_base + to_sensor:
            link.settle(clock, (lambda _: None) if knows_mount else self._bag.warn)
            if not knows_mount:
                self._report_rivals(link, tree, clock)
        return Rig(base, motion, (to_base, to_sensor))

    def _report_rivals(self, link: Link, tree: Tree, clock: Clock) -> None:
        for rival in tree.rivals(link):
            rival.settle(clock, lambda _: None)
            gap = np.abs(rival.at(clock.times[:1]) - link.at(clock.times[:1])).max()
            if rival.parent != link.parent or gap > _SAME_POSE:
                self._bag.warn(
                    f"{link.child!r} is published twice, by {rival.name} and by {link.name}; "
                    "the latter is used, and --mount overrides it"
                )

    def _odometry_topic(self, topic: str, frame: str, tree: Tree) -> Link | None:
        """Choose the odometry of the sensor's own robot, by its frames and then by its name."""
        chain = _below_odom(tree.chain(frame))
        own = {frame, *(link.parent for link in chain if not _is_odom(link.parent))}
        links = self._odometry
        if not self._is_chosen:
            links = [link for link in links if not self._is_foreign(link.topic, topic)]
        if linked := [link for link in links if own & set(tree.frames_above(link.child))]:
            links = linked
        elif chain and _is_odom(chain[0].parent) and not self._is_chosen:
            return None
        if not links:
            return None

        def rank(link: Link) -> tuple[int, bool]:
            shared = len(posixpath.commonpath([link.topic, topic]))
            space = namespace(link.topic)
            return shared, link.topic == f"{space}odom" and topic.startswith(space)

        best = [link for link in links if rank(link) == max(map(rank, links))]
        if len(names := sorted({link.topic for link in best})) > 1:
            raise AibonavError(
                f"{self._bag.path} has {', '.join(names)}; choose one with --odom-topic"
            )
        return max(best, key=len)

    def _is_foreign(self, odom_topic: str, sensor_topic: str) -> bool:
        """Whether odometry lies in a namespace that has a like sensor of its own, but not ours."""
        space = namespace(odom_topic)
        alike = self._bag.topics_of(self._bag.topics[sensor_topic])
        return not sensor_topic.startswith(space) and any(one.startswith(space) for one in alike)


def _below_odom(chain: list[Link]) -> list[Link]:
    """Leave out the links above the odometry's frame: they hold another localizer's answer."""
    starts = [index for index, link in enumerate(chain) if _is_odom(link.parent)]
    return chain[starts[0] :] if starts else chain


def _guessed_base(frames: list[str]) -> str:
    return next((name for name in frames if name.rpartition("/")[2].startswith("base")), frames[0])
