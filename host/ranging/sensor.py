"""A range sensor's geometry."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.arguments import as_numbers
from aibonav.native.errors import AibonavError
from aibonav.native.ranging import engine
from aibonav.ranging.poses import Floats, checked_poses

MOST_BEAMS = 16384
_FARTHEST_MOUNT_M = 100


class RangeSensor:
    """A laser scanner, or a ring of sonars.

    `angles` has each beam's direction in the sensor's frame, in radians, positive to the left and
    in any order; negate them for a sensor that hangs upside down. `mount` is the sensor's x, y and
    heading on the robot. `cone` is a sonar's full opening angle, and 0 for a laser.
    """

    def __init__(self, angles: ArrayLike, mount: ArrayLike = (0, 0, 0), cone: float = 0) -> None:
        self.angles: Floats = as_numbers("angles", angles).astype(np.float64)
        self.mount: Floats = checked_poses("the mount", mount)
        self.cone = float(cone)
        if self.angles.ndim != 1 or not 1 <= len(self.angles) <= MOST_BEAMS:
            raise AibonavError(f"a sensor has 1 to {MOST_BEAMS} beams, not {self.angles.size}")
        if not np.all(np.abs(self.angles) < 4 * np.pi):
            raise AibonavError("the beams' angles must be finite, and in radians")
        if np.hypot(*self.mount[:2]) > _FARTHEST_MOUNT_M:
            raise AibonavError(f"the mount is over {_FARTHEST_MOUNT_M} m from the robot")
        if not 0 <= self.cone <= np.pi / 2:
            raise AibonavError(f"a sonar's cone is 0 to pi / 2 radians wide, not {cone}")


class Beams:
    """A sensor as the C code takes it: anticlockwise, and in the robot's frame."""

    def __init__(self, sensor: RangeSensor, parameters: Mapping[str, object] | None) -> None:
        self._order = np.argsort(sensor.angles, kind="stable")
        angles = sensor.angles[self._order] + sensor.mount[2]
        self.native = engine.Sensor(angles, sensor.mount[:2], sensor.cone, parameters)

    def ordered(self, ranges: NDArray[np.floating]) -> NDArray[np.float32]:
        if ranges.shape[-1:] != self._order.shape:
            raise AibonavError(
                f"the sensor has {len(self._order)} beams, and the ranges have shape {ranges.shape}"
            )
        with np.errstate(over="ignore"):
            return np.ascontiguousarray(ranges[..., self._order], dtype=np.float32)

    def scan(self, ranges: NDArray[np.floating]) -> engine.Scan:
        return self.native.scan(self.ordered(ranges))
