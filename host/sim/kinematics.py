"""The simulated ERS-7's own geometry. It shares no code or constant with the runtime's.

Metres and radians, from the body's centre: x forward, y left, z up. The lengths are those of
Sony's model information, but for worn pads.
"""

import math
from collections.abc import Sequence
from math import cos, sin
from typing import NamedTuple

Vector = tuple[float, float, float]

FOOT_RADIUS_M = 0.0114  # of the ball: 0.3 mm has worn off
CHEST = (0.109, 0.0, -0.004)  # where its range sensor is
CHEST_DIP = math.radians(30)

_NEW_FOOT_RADIUS_M = 0.0117
_HIP_X, _HIP_Y = 0.065, 0.0625
_THIGH_X, _THIGH_Y, _THIGH_Z = 0.009, 0.0047, -0.0695
_NECK_X, _NECK_Z, _NECK_LENGTH = 0.0675, 0.0195, 0.08
_CAMERA_X, _CAMERA_Z = 0.08106, -0.0146  # from the nod's axis


def _ball_centre(pad_x: float, pad_z: float) -> tuple[float, float]:
    """Sony measures from the knee to the bottom of the pad, one radius past the ball's centre."""
    share = 1 - _NEW_FOOT_RADIUS_M / math.hypot(pad_x, pad_z)
    return pad_x * share, pad_z * share


_FRONT_SHIN, _REAR_SHIN = _ball_centre(-0.01124, -0.07607), _ball_centre(-0.0198, -0.0769)
# In the port's order: +1 for front and for left, and the shin with x away from the body's centre.
_LEGS = [(1, 1, _FRONT_SHIN), (-1, 1, _REAR_SHIN), (1, -1, _FRONT_SHIN), (-1, -1, _REAR_SHIN)]


class Trunk(NamedTuple):
    height: float  # of its centre
    pitch: float  # positive with the nose down
    roll: float  # positive when the left side rises

    def level(self, vector: Vector) -> Vector:
        """Turn a vector of the body's frame into the level frame under it."""
        x, y, z = _pitched(vector, self.pitch)
        cosine, sine = cos(self.roll), sin(self.roll)
        return x, cosine * y - sine * z, sine * y + cosine * z


def foot_centres(leg_angles: Sequence[float]) -> list[Vector]:
    """Return the four balls' centres, for each leg's swing, spread and knee in turn."""
    feet = []
    for leg, (end, side, (shin_x, shin_z)) in enumerate(_LEGS):
        swing, spread, knee = leg_angles[3 * leg : 3 * leg + 3]
        cosine, sine = cos(knee), sin(knee)
        x = _THIGH_X + cosine * shin_x - sine * shin_z
        z = _THIGH_Z + sine * shin_x + cosine * shin_z
        cosine, sine = cos(spread), sin(spread)
        y, z = cosine * _THIGH_Y - sine * z, sine * _THIGH_Y + cosine * z
        cosine, sine = cos(swing), sin(swing)
        x, z = cosine * x - sine * z, sine * x + cosine * z
        feet.append((end * (_HIP_X + x), side * (_HIP_Y + y), z))
    return feet


def resting_on(feet: Sequence[Vector]) -> Trunk:
    """Return the trunk that has its lower front foot and its lower rear foot on the floor."""
    front = feet[0] if feet[0][2] < feet[2][2] else feet[2]
    rear = feet[1] if feet[1][2] < feet[3][2] else feet[3]
    # Feet that are tucked under the body would say nothing of its pitch.
    pitch = math.atan2(front[2] - rear[2], max(front[0] - rear[0], _HIP_X))
    return Trunk(FOOT_RADIUS_M - _pitched(front, pitch)[2], pitch, 0.0)


def camera_pose(trunk: Trunk, neck: float, pan: float, nod: float) -> tuple[Vector, Vector]:
    """Return the camera's place against the trunk's centre, and its pan, tilt and roll."""

    def from_head(x: float, y: float, z: float) -> Vector:
        x, y, z = _pitched((x, y, z), -nod)
        turned = cos(pan) * x - sin(pan) * y, sin(pan) * x + cos(pan) * y, z
        return trunk.level(_pitched(turned, -neck))

    ahead, left, up = from_head(1, 0, 0), from_head(0, 1, 0), from_head(0, 0, 1)
    top = trunk.level((_NECK_X - _NECK_LENGTH * sin(neck), 0, _NECK_Z + _NECK_LENGTH * cos(neck)))
    x, y, z = (top[i] + _CAMERA_X * ahead[i] + _CAMERA_Z * up[i] for i in range(3))
    tilt = math.atan2(ahead[2], math.hypot(ahead[0], ahead[1]))
    return (x, y, z), (math.atan2(ahead[1], ahead[0]), tilt, math.atan2(left[2], up[2]))


def _pitched(vector: Vector, pitch: float) -> Vector:
    x, y, z = vector
    cosine, sine = cos(pitch), sin(pitch)
    return cosine * x + sine * z, y, cosine * z - sine * x
