"""A drive with a range sensor, whatever file it came from."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from aibonav.arguments import as_numbers, require
from aibonav.native.errors import AibonavError
from aibonav.ranging.poses import Floats
from aibonav.ranging.sensor import RangeSensor

MOST_READINGS = 250_000_000  # a gigabyte
SONAR_CONE = np.radians(15)  # as of the Polaroid sensors on the paper's robot


@dataclass(frozen=True, eq=False)
class RangeLog:
    """A row per scan: seconds, the odometry's x, y and heading, and metres (NaN: no return)."""

    times: Floats
    odometry: Floats
    ranges: NDArray[np.float32]
    sensor: RangeSensor
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        require("sensor", self.sensor, RangeSensor, "RangeSensor(angles)")
        for name in ("times", "odometry", "ranges"):
            object.__setattr__(self, name, as_numbers(name, getattr(self, name)))
        scans = self.times.size
        shapes = self.times.shape, self.odometry.shape, self.ranges.shape
        if shapes != (wanted := ((scans,), (scans, 3), (scans, len(self.sensor.angles)))):
            raise AibonavError(
                f"times, odometry and ranges must have shapes {wanted}, not {shapes}"
            )


def stretches(flags: NDArray[np.bool_]) -> list[range]:
    """Return the rows of each unbroken run of true flags."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [range(first, end) for first, end in edges.reshape(-1, 2)]


def as_sonar(log: RangeLog) -> RangeLog:
    """Return the log of a made-up ring of 15° sonars: each hears its cone's nearest laser echo."""
    angles = log.sensor.angles
    cones = np.floor((angles - angles.min()) / SONAR_CONE + 1e-6)
    sizes = np.bincount(cones.astype(int))
    whole = np.flatnonzero(sizes > sizes.max() / 2)
    heard = [np.fmin.reduce(log.ranges[:, cones == cone], axis=1) for cone in whole]
    axes = [angles[cones == cone].mean() for cone in whole]
    sensor = RangeSensor(axes, log.sensor.mount, SONAR_CONE)
    return replace(log, ranges=np.column_stack(heard), sensor=sensor)
