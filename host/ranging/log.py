"""A drive with a range sensor, whatever file it came from."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.arguments import as_numbers, require
from aibonav.native.errors import AibonavError
from aibonav.ranging.poses import Floats
from aibonav.ranging.sensor import RangeSensor

MOST_READINGS = 250_000_000
SONAR_CONE = np.radians(15)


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


class ScanRows:
    """Collects scans in one growing block, on the beams of the first."""

    def __init__(self, path: Path) -> None:
        self.angles = np.empty(0)
        self._path = path
        self._first: tuple[float, float, int] | None = None
        self._block = bytearray()

    def add(self, ranges: NDArray[np.float32], first_angle: float, step: float) -> None:
        geometry = (first_angle, step, len(ranges))
        if self._first is None:
            self._first, self.angles = geometry, first_angle + step * np.arange(len(ranges))
        if geometry != self._first:  # cheap lidars give a few beams more or fewer on each turn
            turned = (self.angles - first_angle + step / 2) * np.sign(step) % (2 * np.pi)
            nearest = np.minimum(turned / abs(step), len(ranges)).astype(int)
            ranges = np.append(ranges, np.float32(np.nan))[nearest]
        if len(self._block) >= 4 * MOST_READINGS:
            raise AibonavError(f"{self._path} has over {MOST_READINGS:,} readings; split it")
        self._block += ranges.tobytes()

    def ranges(self) -> NDArray[np.float32]:
        return np.frombuffer(self._block, np.float32).reshape(-1, len(self.angles))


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
