"""ROS's tree of coordinate frames. A pose is a 4 x 4 matrix."""

from array import array
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.bags.clocks import Clock, Seconds, stamp_of

Matrices = NDArray[np.float64]

_DECIMALS = 4  # poses that agree to this many places, in metres and quaternion parts, are one
_ALTERNATIONS = 4  # a pose that flips between two values this often has two publishers


def frame_name(name: str) -> str:
    return name.lstrip("/")


def planar(poses: Matrices) -> NDArray[np.float64]:
    """Return x, y and heading."""
    heading = np.arctan2(poses[..., 1, 0], poses[..., 0, 0])
    return np.stack([poses[..., 0, 3], poses[..., 1, 3], heading], axis=-1)


def _matrices(positions: NDArray[np.float64], quaternions: NDArray[np.float64]) -> Matrices:
    x, y, z, w = (quaternions / np.linalg.norm(quaternions, axis=1, keepdims=True)).T
    matrices = np.zeros((len(positions), 4, 4))
    matrices[:, :3, :3] = np.transpose(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
        ],
        (2, 0, 1),
    )
    matrices[:, :3, 3], matrices[:, 3, 3] = positions, 1
    return matrices


class Link:
    """A frame's pose in its parent, over time. Call `add`, then `settle`, then the rest."""

    def __init__(self, topic: str, parent: str, child: str) -> None:
        self.topic, self.parent, self.child = topic, parent, child
        self.name = f"{topic} ({parent} to {child})"
        self.is_static = topic.endswith("_static")
        self.times: Seconds = np.empty(0)
        self._values = array("d")

    def add(self, stamp: float, recorded: float, position: Any, turn: Any) -> None:
        row = (stamp, recorded, position.x, position.y, position.z, turn.x, turn.y, turn.z, turn.w)
        if all(abs(value) < 1e12 for value in row) and max(map(abs, row[5:])) > 0.1:
            self._values.extend(row)

    def __len__(self) -> int:
        return len(self._values) // 9

    @property
    def first_recorded(self) -> float:
        return self._values[1]

    def _rows(self) -> NDArray[np.float64]:
        rows = np.array(self._values).reshape(-1, 9)
        rows[:, 5:] /= np.linalg.norm(rows[:, 5:], axis=1, keepdims=True)
        return rows

    def distinct_poses(self) -> NDArray[np.intp]:
        """Return a number for each message, the same for those of the same pose."""
        rows = self._rows()
        poses = _matrices(rows[:, 2:5], rows[:, 5:]).reshape(len(rows), -1).round(_DECIMALS)
        return np.unique(poses + 0.0, axis=0, return_inverse=True)[1].ravel()

    def settle(self, clock: Clock, warn: Callable[[str], None]) -> None:
        """Put the link on the sensor's clock, and choose among poses that contradict each other."""
        rows, numbers = self._rows(), self.distinct_poses()
        is_contested = numbers.max() > 0 and (
            self.is_static
            or (numbers.max() == 1 and np.count_nonzero(np.diff(numbers)) >= _ALTERNATIONS)
        )
        if is_contested:
            warn(
                f"{self.name} is published with two or more different poses; "
                "the later is used, and --mount overrides it"
            )
            rows = rows[-1:] if self.is_static else rows[numbers != numbers[0]][:1]
        elif numbers.max() == 0:
            rows = rows[:1]
        times = clock.convert(self.name, rows[:, 0], rows[:, 1]) if len(rows) > 1 else rows[:, 0]
        order = np.argsort(times, kind="stable")
        self.times, self._poses = times[order], rows[order, 2:]

    @property
    def travel(self) -> float:
        """The metres that the child's positions span."""
        return float(np.linalg.norm(np.ptp(self._rows()[:, 2:5], axis=0)))

    def at(self, times: Seconds) -> Matrices:
        """Return the interpolated poses. Before and after its record the link stands still."""
        places = np.interp(times, self.times, np.arange(len(self.times)))
        before = self._poses[places.astype(int)]
        after = self._poses[np.minimum(places.astype(int) + 1, len(self.times) - 1)]
        share = (places % 1)[:, None]
        # Spherical interpolation, the short way round; sinc keeps it finite at a turn of zero.
        cosine = np.sum(before[:, 3:] * after[:, 3:], axis=1, keepdims=True)
        angle = np.arccos(np.minimum(np.abs(cosine), 1)) / np.pi
        turns = before[:, 3:] * (1 - share) * np.sinc((1 - share) * angle)
        turns += after[:, 3:] * np.where(cosine < 0, -share, share) * np.sinc(share * angle)
        return _matrices(before[:, :3] + share * (after[:, :3] - before[:, :3]), turns)


def along(links: list[Link], times: Seconds) -> Matrices:
    """Return the pose of the last link's child in the first link's parent."""
    poses = np.broadcast_to(np.eye(4), (len(times), 4, 4))
    for link in links:
        poses = poses @ link.at(times)
    return poses


def namespace(topic: str) -> str:
    return topic[: topic.rindex("/") + 1]


class Tree:
    """The links that one robot's sensor sees.

    Robots in one bag may use the same names for their frames, each on a /tf in its own namespace.
    """

    def __init__(self, links: list[Link], sensor_topic: str) -> None:
        own = [link for link in links if sensor_topic.startswith(namespace(link.topic))]
        if not own and len({namespace(link.topic) for link in links}) == 1:
            own = links
        self._claims: dict[str, list[Link]] = defaultdict(list)
        for link in own:
            self._claims[link.child].append(link)

    def _link_to(self, child: str) -> Link:
        """Of several, prefer the robot's own namespace, then one that moves, then the latest."""
        return max(
            self._claims[child],
            key=lambda one: (len(namespace(one.topic)), one.travel > 0, one.first_recorded),
        )

    def chain(self, frame: str) -> list[Link]:
        """Return the links from the tree's root down to a frame."""
        links: list[Link] = []
        while self._claims.get(frame):
            link = self._link_to(frame)
            if link.parent in (frame, *(lower.child for lower in links)):
                break
            links.insert(0, link)
            frame = link.parent
        return links

    def frames_above(self, frame: str) -> list[str]:
        """Return the frames from the tree's root down to this one."""
        return [*(link.parent for link in self.chain(frame)), frame]

    def rivals(self, link: Link) -> list[Link]:
        """Return the other links of the same namespace that place the same frame."""
        claims = self._claims[link.child]
        return [
            one
            for one in claims
            if one is not link and namespace(one.topic) == namespace(link.topic)
        ]


def add_transforms(
    links: dict[tuple[str, str, str], Link], topic: str, recorded: float, message: Any
) -> None:
    """File a message of /tf, /tf_static or odometry under its topic, parent and child."""
    if hasattr(message, "transforms"):
        found = [
            (one, one.transform.translation, one.transform.rotation) for one in message.transforms
        ]
    else:
        found = [(message, message.pose.pose.position, message.pose.pose.orientation)]
    for one, position, turn in found:
        key = topic, frame_name(one.header.frame_id), frame_name(one.child_frame_id) or "base_link"
        if key not in links:
            links[key] = Link(*key)
        links[key].add(stamp_of(one.header), recorded, position, turn)
