"""The simulated ERS-7: servos that lag, and a trunk that goes where the planted feet push it.

Points of the floor are complex numbers, x + iy.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.robot.binding import lib
from aibonav.sim.camera import Viewpoint
from aibonav.sim.faults import Errors, Faults
from aibonav.sim.kinematics import FOOT_RADIUS_M, Trunk, camera_pose, foot_centres, resting_on
from aibonav.sim.world import World

TICK_S = lib.AN_TICK_MS / 1000
# For the neck, pan and nod, then each leg's swing, spread and knee: Sony's limits, the speeds that
# Tekkotsu gives, in radians a second, and Sony's lying pose with the head down.
_LOW = np.radians([-75, -88, -15, *[-115, -10, -25, -130, -10, -25] * 2])
_HIGH = np.radians([0, 88, 45, *[130, 88, 122, 115, 88, 122] * 2])
_MOST_PER_TICK = TICK_S * np.array([3.19, 10.06, 5.78, *[4.87, 5.28, 5.28] * 4])
_LYING = np.radians([-30, 0, 10, *[59, 0, 30, -115, 4, 122] * 2])
_SAG_GAIN = 0.01  # of the way to lying, each tick without power
_BELLY_M = 0.05  # the trunk's centre can sink no lower
_CONTACT_M = 0.0008  # a foot this near the floor grips it
_AFOOT_M = 0.09  # lower than this it is getting up or lying down, which it does on the spot
# Against furniture the robot is two discs, this far ahead of its centre.
_DISCS_AHEAD_M, _DISC_RADIUS_M = (0.06, -0.03), 0.11
_SLIP_MEMORY_S = 2.0  # slipping stays alike for about this long
_STEP_S = 0.38  # from one diagonal pair's lifting to the other's; the rocking has this rhythm
_DIAGONALS = ({0, 3}, {1, 2})


class Pose(NamedTuple):
    x: float
    y: float
    heading: float


class Posture(NamedTuple):
    """All that decides where the camera is at one moment."""

    pose: Pose
    trunk: Trunk  # with its rocking, and as high as it is carried
    head: tuple[float, float, float]  # the true angles of the neck, the pan and the nod
    camera_roll: float

    def viewpoint(self) -> Viewpoint:
        """Return where the camera is, but for the head's play."""
        (x, y, z), (pan, tilt, roll) = camera_pose(self.trunk, *self.head)
        eye = complex(self.pose.x, self.pose.y) + cmath.rect(1, self.pose.heading) * complex(x, y)
        height = max(self.trunk.height + z, _BELLY_M)
        yaw = self.pose.heading + pan
        return Viewpoint(eye.real, eye.imag, yaw, tilt, height, roll + self.camera_roll)


class Body:
    def __init__(
        self, world: World, faults: Faults, errors: Errors, rng: np.random.Generator
    ) -> None:
        self.faults = faults
        self.pose = Pose(0.0, 0.0, 0.0)
        self.angles = _LYING.copy()  # as the joints' own sensors would read them
        self.jammed: set[int] = set()
        self.raised_m = 0.0  # by someone's hands
        self.roll = 0.0  # likewise, or in a fall
        self.pushing_s = 0.0  # how long it has walked against something
        self.fell_off = False
        self._world, self._errors, self._rng = world, errors, rng
        self._slips = rng.normal(0, errors.slip, 4).tolist()
        self._free_m, self._measured = 0.0, world.room
        self._diagonal, self._step_share = 0, 1.0
        self._stand()

    @property
    def is_supported(self) -> bool:
        """Whether it is upright on the floor."""
        return self.raised_m == 0 and abs(self.roll) < 0.5

    @property
    def trunk(self) -> Trunk:
        """The trunk as it truly lies. No joint's sensor shows its rocking.

        In each step it nods once, and leans to one side, in turn the left and the right.
        """
        rock, phase = math.radians(self.faults.rock_deg), math.pi * self._step_share
        lean = rock * math.sin(phase) * (1 if self._diagonal else -1)
        pitch = self.pitch + rock * math.sin(2 * phase)
        return Trunk(self.height + self.raised_m, pitch, self.roll + lean)

    def put(self, pose: Pose) -> None:
        self.pose, self._free_m = pose, 0.0

    def tick(self, targets: NDArray[np.float64] | None) -> None:
        """Advance by one tick, toward these joint angles or, without any, limp."""
        if targets is None:
            change = _SAG_GAIN * (_LYING - self.angles) * (self.height > _BELLY_M)
        else:
            gain = lib.AN_TICK_MS / (lib.AN_TICK_MS + self.faults.servo_ms)
            change = gain * (np.minimum(np.maximum(targets, _LOW), _HIGH) - self.angles)
        change = np.minimum(np.maximum(change, -_MOST_PER_TICK), _MOST_PER_TICK)
        for joint in self.jammed:
            change[joint] = 0
        self.angles = self.angles + change

        before = self.planted
        self._stand()
        is_afoot = targets is not None and self.height > _AFOOT_M
        self._keep_step(is_afoot)
        feet = [(before[leg], place) for leg, place in self.planted.items() if leg in before]
        if len(feet) >= 2 and is_afoot and before != self.planted:
            self._travel(*_rigid_motion(feet))

    def posture(self) -> Posture:
        neck, pan, nod = self.angles[:3].tolist()
        faults = self.faults
        head = neck, pan + math.radians(faults.pan_deg), nod + math.radians(faults.tilt_deg)
        return Posture(self.pose, self.trunk, head, math.radians(faults.roll_deg))

    def viewpoint(self) -> Viewpoint:
        return self.posture().viewpoint()

    def _stand(self) -> None:
        """Find the trunk's height and pitch on its legs, and the feet that are on the floor."""
        feet = foot_centres(self.angles[lib.AN_LEFT_FRONT_SWING :].tolist())
        height, self.pitch, _ = resting_on(feet)
        self.height = max(height, _BELLY_M)
        cosine, sine = math.cos(self.pitch), math.sin(self.pitch)
        lowest = FOOT_RADIUS_M + _CONTACT_M - self.height
        self.planted: dict[int, complex] = {
            leg: complex(cosine * x + sine * z, y)
            for leg, (x, y, z) in enumerate(feet if self.is_supported else [])
            if cosine * z - sine * x < lowest
        }

    def _keep_step(self, is_afoot: bool) -> None:
        """A step begins when the body is left on one diagonal pair of feet."""
        self._step_share = min(self._step_share + TICK_S / _STEP_S, 1.0)
        if is_afoot and self.planted.keys() in _DIAGONALS:
            diagonal = _DIAGONALS.index(set(self.planted))
            if diagonal != self._diagonal:
                self._diagonal, self._step_share = diagonal, 0.0

    def _travel(self, step: complex, turn: float) -> None:
        errors, keep = self._errors, 1 - TICK_S / _SLIP_MEMORY_S
        fresh = self._rng.normal(0, errors.slip * math.sqrt(1 - keep**2), 4).tolist()
        self._slips = [keep * old + new for old, new in zip(self._slips, fresh, strict=True)]
        along, across, spin, twist = self._slips
        veer = errors.forward_veer * step.real + errors.sideways_veer * step.imag
        turn = turn * self.faults.turn_scale * (1 + spin) + veer + twist * abs(step)
        step = self.faults.stride_scale * complex(step.real, step.imag * errors.sideways_gain)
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
        if any(map(self._is_over_drop, self.planted.values())):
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
    was = now = product = 0j
    for old, new in feet:
        was, now, product = was + old, now + new, product + old * new.conjugate()
    was, now = was / len(feet), now / len(feet)
    turn = cmath.phase(product - len(feet) * was * now.conjugate())
    return was - cmath.rect(1, turn) * now, turn
