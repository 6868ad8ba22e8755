"""ROS's tree of coordinate frames, as far as a planar robot needs it."""

from array import array
from collections import defaultdict
from typing import Any

import numpy as np

from aibonav.ranging.poses import Floats


def seconds(header: Any) -> float:
    return header.stamp.sec + header.stamp.nanosec * 1e-9


def frame_name(name: str) -> str:
    return name.lstrip("/")


class Motion:
    """A frame's pose in its parent, over time."""

    def __init__(self) -> None:
        self._values = array("d")

    def add(self, time: float, position: Any, turn: Any) -> None:
        row = (time, position.x, position.y, position.z, turn.x, turn.y, turn.z, turn.w)
        if all(abs(value) < 1e12 for value in row) and max(map(abs, row[4:])) > 0.1:
            self._values.extend(row)

    def __len__(self) -> int:
        return len(self._values) // 8

    def _matrices(self, rows: Floats) -> Floats:
        x, y, z, w = (rows[:, 4:] / np.linalg.norm(rows[:, 4:], axis=1, keepdims=True)).T
        matrices = np.zeros((len(rows), 4, 4))
        matrices[:, :3, :3] = np.transpose(
            [
                [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)],
                [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)],
                [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)],
            ],
            (2, 0, 1),
        )
        matrices[:, :3, 3], matrices[:, 3, 3] = rows[:, 1:4], 1
        return matrices

    def _rows(self) -> Floats:
        return np.array(self._values).reshape(-1, 8)

    def first(self) -> Floats:
        """Return the earliest pose as a 4 x 4 matrix."""
        return self._matrices(np.array([self._values[:8]]))[0]

    def span(self) -> tuple[float, float]:
        return min(self._values[::8]), max(self._values[::8])

    def at(self, times: Floats) -> Floats:
        """Return x, y and heading at these times; before and after the record it stands still."""
        rows = self._rows()
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        x, y, heading = planar(self._matrices(rows)).T
        columns = [np.interp(times, rows[:, 0], column) for column in (x, y, np.unwrap(heading))]
        return np.column_stack(columns)


def planar(matrices: Floats) -> Floats:
    heading = np.arctan2(matrices[..., 1, 0], matrices[..., 0, 0])
    return np.stack([matrices[..., 0, 3], matrices[..., 1, 3], heading], axis=-1)


class Frames:
    def __init__(self) -> None:
        self.motions: dict[tuple[str, str], Motion] = defaultdict(Motion)

    def add(self, message: Any) -> None:
        for link in message.transforms:
            names = frame_name(link.header.frame_id), frame_name(link.child_frame_id)
            moved = link.transform
            self.motions[names].add(seconds(link.header), moved.translation, moved.rotation)

    def odometry(self) -> tuple[Motion, str] | None:
        """Return the motion under a frame named like `odom`, and the frame that makes it."""
        links = [
            (motion, child)
            for (parent, child), motion in self.motions.items()
            if "odom" in parent.rpartition("/")[2].lower() and len(motion)
        ]
        return max(links, key=lambda link: len(link[0]), default=None)

    def fixed(self, base: str, frame: str) -> Floats | None:
        """Return the 4 x 4 pose of a frame in another, or None if nothing links them."""
        from_base, from_frame = self._ancestors(base), self._ancestors(frame)
        shared = next((name for name in from_frame if name in from_base), None)
        return None if shared is None else np.linalg.inv(from_base[shared]) @ from_frame[shared]

    def _ancestors(self, frame: str) -> dict[str, Floats]:
        parents = {child: parent for (parent, child), motion in self.motions.items() if len(motion)}
        poses = {frame: np.eye(4)}
        while frame in parents and parents[frame] not in poses:
            poses[parents[frame]] = self.motions[parents[frame], frame].first() @ poses[frame]
            frame = parents[frame]
        return poses
