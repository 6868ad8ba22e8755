"""Localization on a known map, scan by scan."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from aibonav.arguments import as_numbers, require
from aibonav.native.base.parameters import unknown_name
from aibonav.native.errors import AibonavError
from aibonav.native.ranging import engine
from aibonav.progress import Progress, silent
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.poses import Floats, between, checked_poses, compose, place, rotation
from aibonav.ranging.prepared import prepare
from aibonav.ranging.sensor import Beams, RangeSensor

_BATCH = 256  # scans between two chances for progress and Ctrl-C


class RangeEstimate(NamedTuple):
    """In the map's frame. From `run`, each field has a row per scan."""

    pose: Floats  # x, y and heading
    covariance: Floats  # 3 x 3
    fit: Floats  # the share of the scan that the map explains, from 0 to 1


def known_method(name: str, methods: Sequence[str] = engine.METHODS) -> str:
    if name.lower() not in methods:
        raise unknown_name("method", name, methods)
    return name.lower()


class RangeTracker:
    """Finds and follows a robot on a map, from its odometry and a range sensor.

    `method` is hybrid, markov, scanmatch, scanmatch-lines or scanmatch-scans. `start` is the x, y
    and heading at the first scan; without it the whole map is searched. `parameters` changes the
    defaults by name. Lengths are metres and angles radians. Use it from one thread at a time.
    """

    def __init__(
        self,
        map: OccupancyMap,
        sensor: RangeSensor,
        *,
        method: str = "hybrid",
        start: ArrayLike | None = None,
        parameters: Mapping[str, object] | None = None,
    ) -> None:
        require("map", map, OccupancyMap, "read_ros_map")
        require("sensor", sensor, RangeSensor, "RangeSensor(angles)")
        method, values = known_method(method), engine.PARAMETERS.resolve(parameters)
        if sensor.cone and method.startswith("scanmatch"):
            raise AibonavError(f"{method} needs a laser; for sonar use hybrid or markov")
        pose = None if start is None else _checked_start(map, start)
        prepared, self._frame = prepare(map, method, values)
        self._beams = Beams(sensor, values)
        self._odometry: Floats | None = None
        local = None if pose is None else between(self._frame, pose)
        self._tracker = engine.Tracker(prepared, self._beams.native, method, local)

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a RangeTracker cannot be copied or pickled, since its belief is in C memory; "
            "pass its map, sensor and last pose instead, and make another from those"
        )

    def update(self, odometry: ArrayLike, ranges: ArrayLike) -> RangeEstimate:
        """Take a scan, and the odometry's pose then. NaN, infinity or 0 is no return."""
        pose = checked_poses("odometry", odometry)
        scan = as_numbers("ranges", ranges)
        return RangeEstimate(*(rows[0] for rows in self.run([pose], scan[None])))

    def run(
        self, odometry: ArrayLike, ranges: ArrayLike, progress: Progress = silent
    ) -> RangeEstimate:
        """Do as `update` for each row in turn, but faster."""
        scans = as_numbers("ranges", ranges)
        if scans.ndim != 2:
            raise AibonavError(f"ranges must have a row per scan, not shape {scans.shape}")
        poses = checked_poses("odometry", odometry, (len(scans), 3))
        before = poses[:1] if self._odometry is None else [self._odometry]
        steps = between(np.concatenate([before, poses])[:-1], poses).astype(np.float32)
        found, fit = np.empty(len(scans), engine.GAUSSIAN_POSE), np.empty(len(scans))
        for first in range(0, len(scans), _BATCH):
            batch = slice(first, first + _BATCH)
            ordered = self._beams.ordered(scans[batch])
            found[batch], fit[batch] = self._tracker.run(steps[batch], ordered)
            self._odometry = poses[batch][-1]
            progress("tracking", min(first + _BATCH, len(scans)), len(scans))
        turn = rotation(self._frame[2])
        return RangeEstimate(
            compose(self._frame, found["pose"].astype(float)),
            turn @ found["covariance"] @ turn.T,
            fit,
        )


def grid_of(tracker: RangeTracker) -> tuple[Floats, float]:
    """Return the Markov grid's belief as rows of x, y and probability, and the size of a cell."""
    cells, size = tracker._tracker.cells()
    places, which = np.unique(cells["x"] + 1j * cells["y"], return_inverse=True)
    middles = np.column_stack([places.real + 0.5, places.imag + 0.5, np.zeros(len(places))]) * size
    sums = np.bincount(which, cells["weight"], len(places))  # over the headings
    return np.column_stack([compose(tracker._frame, middles)[:, :2], sums]), size


def _checked_start(map: OccupancyMap, start: ArrayLike) -> Floats:
    pose = checked_poses("the start", start)
    height, width = np.multiply(map.free.shape, map.resolution)
    x, y, _ = between(map.origin, pose)
    if not (0 <= x <= width and 0 <= y <= height):
        steps = np.array([[0, 0, 0], [width, 0, 0], [0, height, 0], [width, height, 0]])
        corners = place(compose(map.origin, steps))
        raise AibonavError(
            f"the start ({pose[0]:.2f}, {pose[1]:.2f}) is outside the map, whose corners span "
            f"x {corners.real.min():.2f} to {corners.real.max():.2f} "
            f"and y {corners.imag.min():.2f} to {corners.imag.max():.2f}"
        )
    return pose
