"""What the ERS-7's sensors report of its body and the world, with their noise and drift."""

import cmath
import math
from typing import Any

import numpy as np

from aibonav.robot.binding import lib
from aibonav.sim.body import TICK_S, Body
from aibonav.sim.kinematics import CHEST, CHEST_DIP
from aibonav.sim.world import World

_MICRO = 1e6
_GRAVITY = 9.80665  # m/s^2
_JOINT_NOISE = math.radians(0.1)
_SHAKE_AT_REST, _SHAKE_MOVING = 0.15, 1.5  # m/s^2
_PAW_MISSES = 0.05  # the share of contacts that a paw's switch does not report
_RANGE_NOISE = 0.03  # as a share of the distance
# Buttons are in Sony's levels. Their resting level wanders by so much, over about that long.
_BUTTON_NOISE, _BUTTON_MOST = 0.8, 80
_BUTTON_REST, _BUTTON_DRIFT, _BUTTON_DRIFT_S = 5.0, 2.5, 60.0


class Senses:
    def __init__(self, body: Body, world: World, rng: np.random.Generator) -> None:
        self.touches = np.zeros(lib.AN_BUTTONS)
        self.humidity = 0.0  # raises every button's resting level by this much
        self._body, self._world, self._rng = body, world, rng
        self._drift = rng.normal(0, _BUTTON_DRIFT, lib.AN_BUTTONS)
        self._ranges = (0, 0, 0)

    def measure_slowly(self) -> None:
        """Once a batch: the range sensors, and the buttons' drift."""
        keep = 1 - lib.AN_BATCH_TICKS * TICK_S / _BUTTON_DRIFT_S
        fresh = self._rng.normal(0, _BUTTON_DRIFT * math.sqrt(1 - keep**2), lib.AN_BUTTONS)
        self._drift = keep * self._drift + fresh

        body, view = self._body, self._body.viewpoint()
        floor = self._chest_range() * body.faults.chest_scale
        ahead = self._world.range((view.x, view.y, view.height), view.yaw, view.tilt, 2.0)
        self._ranges = (
            self._ranged(ahead, 0.05, 0.5),
            self._ranged(ahead, 0.2, 1.5),
            self._ranged(floor, 0.1, 0.9),
        )

    def read(self, sample: Any) -> None:
        """Fill an AnSample, but for its time."""
        body, rng = self._body, self._rng
        noise = rng.standard_normal(lib.AN_JOINTS + 3 + lib.AN_BUTTONS)
        angles = _JOINT_NOISE * noise[: lib.AN_JOINTS] + body.angles
        sample.joints = (angles * _MICRO).astype(int).tolist()

        moving = 0 < len(body.planted) < lib.AN_LEGS or body.raised_m > 0
        shake = _SHAKE_MOVING if moving else _SHAKE_AT_REST
        _, pitch, roll = body.trunk
        up = -math.sin(pitch), math.cos(pitch) * math.sin(roll), math.cos(pitch) * math.cos(roll)
        sample.acceleration = [
            int(_MICRO * (_GRAVITY * part + shake * jolt))
            for part, jolt in zip(up, noise[lib.AN_JOINTS :].tolist(), strict=False)
        ]

        levels = _BUTTON_NOISE * noise[-lib.AN_BUTTONS :] + self._drift + self.touches
        rest = _BUTTON_REST + self.humidity
        sample.buttons = [min(max(int(rest + level), 0), _BUTTON_MOST) for level in levels.tolist()]
        sample.paws = [
            leg in body.planted and rng.random() > _PAW_MISSES for leg in range(lib.AN_LEGS)
        ]
        sample.head_near, sample.head_far, sample.chest = self._ranges

    def _chest_range(self) -> float:
        (x, y, heading), trunk = self._body.pose, self._body.trunk
        ahead, left, up = trunk.level(CHEST)
        place = complex(x, y) + cmath.rect(1, heading) * complex(ahead, left)
        eye = place.real, place.imag, max(trunk.height + up, 0.01)
        ahead, left, up = trunk.level((math.cos(CHEST_DIP), 0, -math.sin(CHEST_DIP)))
        return self._world.range(eye, heading + math.atan2(left, ahead), math.asin(up), 2.0)

    def _ranged(self, distance: float, least: float, most: float) -> int:
        noisy = distance * self._rng.normal(1, _RANGE_NOISE)
        return round(_MICRO * min(max(noisy, least), most))
