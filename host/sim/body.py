"""The simulated ERS-7 in its room: feet that slip, furniture that stops it, and drops.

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
from aibonav.sim.mechanics._mechanics import Mechanics
from aibonav.sim.world import World

TICK_S = lib.AN_TICK_MS / 1000
# Against furniture the robot is two discs, this far ahead of its centre.
_DISCS_AHEAD_M, _DISC_RADIUS_M = (0.06, -0.03), 0.11
_SLIP_MEMORY_S = 2.0  # slipping stays alike for about this long


class Pose(NamedTuple):
    x: float
    y: float
    heading: float


class Body(Mechanics):
    def __init__(
        self, world: World, faults: Faults, errors: Errors, rng: np.random.Generator
    ) -> None:
        super().__init__(faults)
        self.faults = faults
        self.jammed: set[int] = set()
        self.pushing_s = 0.0  # how long it has walked against something
        self.fell_off = False
        self._world, self._errors, self._rng = world, errors, rng
        self._slips = rng.normal(0, errors.slip, 4).tolist()
        self._free_m, self._measured = 0.0, world.room
        self._travels = 0

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.heading)

    def put(self, pose: Pose) -> None:
        (self.x, self.y, self.heading), self._free_m = pose, 0.0

    def tick(self, targets: NDArray[np.int32] | None) -> None:
        """Advance by one tick, toward these micro-radians or, without any, limp."""
        if motion := self.move_joints(targets, self.jammed):
            self._travel(*motion)
        self.remember()

    def viewpoint(self) -> Viewpoint:
        """Return where the camera is, but for the head's play."""
        return Viewpoint(*self.camera())

    def _travel(self, step: complex, turn: float) -> None:
        errors, faults = self._errors, self.faults
        along, across, spin, twist = self._slips
        veer = errors.forward_veer * step.real + errors.sideways_veer * step.imag
        turn = turn * faults.turn_scale * (1 + spin) + veer + twist * abs(step)
        step = faults.stride_scale * complex(step.real, step.imag * errors.sideways_gain)
        step *= complex(1 + along, across) * cmath.rect(1, self.heading + turn / 2)
        moved = self.x + step.real, self.y + step.imag, self.heading + turn

        # The room is measured again only when the robot could have reached something.
        self._free_m -= abs(step) + abs(turn) * _DISCS_AHEAD_M[0]
        if self._free_m < 0 or self._measured is not self._world.room:
            self._free_m, self._measured = self._gap(Pose(*moved)), self._world.room
            if self._free_m < 0 and self._free_m < self._gap(self.pose):
                self.pushing_s += TICK_S
                return
        self.x, self.y, self.heading = moved

        # A planted foot stays where it is, and slips change slowly: once a batch is often enough.
        self._travels += 1
        if self._travels % lib.AN_BATCH_TICKS == 0:
            self._vary_slips(lib.AN_BATCH_TICKS * TICK_S)
            if any(self._world.is_drop(*foot) for foot in _in_room(moved, *self.planted.values())):
                self.fell_off, self.roll = True, math.pi / 2

    def _vary_slips(self, seconds: float) -> None:
        keep = 1 - seconds / _SLIP_MEMORY_S
        fresh = self._rng.normal(0, self._errors.slip * math.sqrt(1 - keep**2), 4).tolist()
        self._slips = [keep * old + new for old, new in zip(self._slips, fresh, strict=True)]

    def _gap(self, pose: Pose) -> float:
        centres = _in_room(pose, *_DISCS_AHEAD_M)
        return min(self._world.room.clearance(*centre) for centre in centres) - _DISC_RADIUS_M


def _in_room(pose: tuple[float, float, float], *points: complex) -> list[tuple[float, float]]:
    x, y, heading = pose
    turn = cmath.rect(1, heading)
    return [(x + (turn * point).real, y + (turn * point).imag) for point in points]
