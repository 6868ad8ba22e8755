"""The simulated ERS-7: servos that lag, and a trunk that goes where the planted feet push it.

Points of the floor are complex numbers, x + iy.
"""

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.robot.binding import ffi, lib
from aibonav.sim.camera import Viewpoint
from aibonav.sim.world import World

TICK_S = lib.AN_TICK_MS / 1000
_LOW, _HIGH, _SPEEDS = np.array(
    [(joint.low, joint.high, joint.speed) for joint in lib.an_joint_limits]
).T
# Sony's lying pose, head down: the neck, pan and nod, then each leg's swing, spread and knee.
_LYING = np.radians([-30, 0, 10, *[59, 0, 30, -115, 4, 122] * 2])
_SERVO_GAIN = 0.25  # of the remaining error, each tick: a lag of 24 ms
_SAG_GAIN = 0.01
_FOOT_RADIUS_M, _BELLY_M, _CONTACT_M = 0.0117, 0.05, 0.0008
_AFOOT_M = 0.095  # lower than this it is getting up or lying down, which it does on the spot
# Against furniture the robot is two discs, this far ahead of its centre.
_DISCS_AHEAD_M, _DISC_RADIUS_M = (0.06, -0.03), 0.11
_SLIP_MEMORY_S = 2.0


class Pose(NamedTuple):
    x: float
    y: float
    heading: float


@dataclass(frozen=True)
class Errors:
    """How far the robot is from perfect. The defaults are those that Sturm measured."""

    head_noise: float = math.radians(1.5)  # in the camera's yaw and tilt, anew in each frame
    walking_shake: float = math.radians(1.0)  # more of it, and in the roll, while a foot is up
    forward_gain: float = 1.0
    sideways_gain: float = 1.0
    turn_gain: float = 0.9
    forward_veer: float = 0.0  # radians to the left for each metre
    sideways_veer: float = 0.5
    slip: float = 0.05  # of the speed, along and across the way, and of the turn


class Body:
    def __init__(self, world: World, errors: Errors, rng: np.random.Generator) -> None:
        self.pose = Pose(0.0, 0.0, 0.0)
        self.angles = _LYING.copy()
        self.jammed: set[int] = set()
        self.raised_m = 0.0  # by someone's hands
        self.roll = 0.0
        self.pushing_s = 0.0  # how long it has walked against something
        self.fell_off = False
        self._world, self._errors, self._rng = world, errors, rng
        self._joints = ffi.new("AnJoints *")
        self._slips = rng.normal(0, errors.slip, 4)
        self._free_m, self._measured = 0.0, world.room
        self._stand()

    @property
    def is_supported(self) -> bool:
        """Whether it is upright on the floor."""
        return self.raised_m == 0 and abs(self.roll) < 0.5

    def put(self, pose: Pose) -> None:
        self.pose, self._free_m = pose, 0.0

    def tick(self, targets: NDArray[np.float64] | None) -> None:
        """Advance by one tick, toward these joint angles or, without any, limp."""
        if targets is None:
            change = _SAG_GAIN * (_LYING - self.angles) * (self.height > _BELLY_M)
        else:
            change = _SERVO_GAIN * (np.minimum(np.maximum(targets, _LOW), _HIGH) - self.angles)
        change = np.minimum(np.maximum(change, -TICK_S * _SPEEDS), TICK_S * _SPEEDS)
        for joint in self.jammed:
            change[joint] = 0
        self.angles = self.angles + change

        before = self.planted
        self._stand()
        feet = [(before[leg], place) for leg, place in self.planted.items() if leg in before]
        if len(feet) >= 2 and targets is not None and self.height > _AFOOT_M:
            self._travel(*_rigid_motion(feet))

    def viewpoint(self) -> Viewpoint:
        """Return where the camera is, but for the head's play."""
        view, (x, y, heading) = lib.an_camera_view(self._joints, self._stance[0]), self.pose
        eye = complex(x, y) + cmath.rect(1, heading) * complex(view.x, view.y)
        height = max(view.height * math.cos(self.roll), _BELLY_M) + self.raised_m
        return Viewpoint(
            eye.real, eye.imag, heading + view.pan, view.tilt, height, view.roll + self.roll
        )

    def _stand(self) -> None:
        """Find the trunk's height and pitch, and the feet that are on the floor."""
        self._joints.angles = self.angles.tolist()
        self._stance = ffi.new("AnStance *", lib.an_stance_of(self._joints))
        self.height = self._stance.height = max(self._stance.height, _BELLY_M)
        self.pitch = self._stance.pitch
        self.planted: dict[int, complex] = {}
        for leg in range(lib.AN_LEGS if self.is_supported else 0):
            foot = lib.an_pitched(lib.an_foot_position(self._joints, leg), self.pitch)
            if self.height + foot.z < _FOOT_RADIUS_M + _CONTACT_M:
                self.planted[leg] = complex(foot.x, foot.y)

    def _travel(self, step: complex, turn: float) -> None:
        errors, keep = self._errors, 1 - TICK_S / _SLIP_MEMORY_S
        fresh = self._rng.normal(0, errors.slip * math.sqrt(1 - keep**2), 4)
        self._slips = keep * self._slips + fresh
        along, across, spin, twist = self._slips.tolist()
        veer = errors.forward_veer * step.real + errors.sideways_veer * step.imag
        turn = turn * errors.turn_gain * (1 + spin) + veer + twist * abs(step)
        step = complex(step.real * errors.forward_gain, step.imag * errors.sideways_gain)
        step *= complex(1 + along, across) * cmath.rect(1, self.pose.heading + turn / 2)
        moved = Pose(self.pose.x + step.real, self.pose.y + step.imag, self.pose.heading + turn)

        # The room is measured again only when the robot could have reached something.
        self._free_m -= abs(step) + abs(turn) * _DISCS_AHEAD_M[0]
        if self._free_m < 0 or self._measured is not self._world.room:
            self._free_m, self._measured = self._gap(moved), self._world.room
            if self._free_m < 0 and self._free_m < self._gap(self.pose):
                self.pushing_s += TICK_S
                return
        self.pose = moved
        if self._world.drops and any(map(self._is_over_drop, self.planted.values())):
            self.fell_off, self.roll = True, math.pi / 2

    def _in_room(self, pose: Pose, point: complex) -> tuple[float, float]:
        place = complex(pose.x, pose.y) + cmath.rect(1, pose.heading) * point
        return place.real, place.imag

    def _gap(self, pose: Pose) -> float:
        centres = (self._in_room(pose, ahead) for ahead in _DISCS_AHEAD_M)
        return min(self._world.room.clearance(*centre) for centre in centres) - _DISC_RADIUS_M

    def _is_over_drop(self, foot: complex) -> bool:
        return self._world.is_drop(*self._in_room(self.pose, foot))


def _rigid_motion(feet: list[tuple[complex, complex]]) -> tuple[complex, float]:
    """Return the trunk's step and turn that slide the feet least, from where each was and is."""
    was, now = (sum(places) / len(feet) for places in zip(*feet, strict=True))
    turn = cmath.phase(sum((old - was) * (new - now).conjugate() for old, new in feet))
    return was - cmath.rect(1, turn) * now, turn
