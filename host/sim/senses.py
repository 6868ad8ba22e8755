"""What the ERS-7's sensors report of its body and the world, with their noise and drift."""

import math

import numpy as np

from aibonav.robot.binding import lib
from aibonav.sim.body import TICK_S, Body
from aibonav.sim.mechanics._mechanics import SAMPLE_NOISES
from aibonav.sim.world import World

_MICRO = 1e6
_RANGE_NOISE = 0.03  # as a share of the distance
# The least and the most that each range sensor reads, in metres.
_HEAD_NEAR, _HEAD_FAR, _CHEST = (0.05, 0.5), (0.2, 1.5), (0.1, 0.9)
_OUT_OF_RANGE_M = 2.0  # beyond them all, with their noise
# Buttons are in Sony's levels. Their resting level wanders by so much, over about that long.
_BUTTON_REST, _BUTTON_DRIFT, _BUTTON_DRIFT_S = 5.0, 2.5, 60.0


class Senses:
    def __init__(self, body: Body, world: World, rng: np.random.Generator) -> None:
        self.touches = np.zeros(lib.AN_BUTTONS)
        self.humidity = 0.0  # raises every button's resting level by this much
        self._body, self._world, self._rng = body, world, rng
        self._drift = self._levels = rng.normal(0, _BUTTON_DRIFT, lib.AN_BUTTONS)
        self._ranges = (0, 0, 0)

    def measure_slowly(self) -> None:
        """Once a batch: the range sensors, and the buttons' levels."""
        keep = 1 - lib.AN_BATCH_TICKS * TICK_S / _BUTTON_DRIFT_S
        fresh = self._rng.normal(0, _BUTTON_DRIFT * math.sqrt(1 - keep**2), lib.AN_BUTTONS)
        self._drift = keep * self._drift + fresh
        self._levels = self._drift + self.touches + (_BUTTON_REST + self.humidity)

        body, world = self._body, self._world
        x, y, yaw, tilt, height, _ = body.camera()
        ahead = world.range((x, y, height), yaw, tilt, _OUT_OF_RANGE_M)
        floor = world.range(*body.chest(), _OUT_OF_RANGE_M) * body.faults.chest_scale
        near, far, chest = self._rng.normal(1, _RANGE_NOISE, 3).tolist()
        self._ranges = (
            _reading(near * ahead, *_HEAD_NEAR),
            _reading(far * ahead, *_HEAD_FAR),
            _reading(chest * floor, *_CHEST),
        )

    def read(self, address: int, time_ms: int) -> None:
        """Fill the AnSample at this address."""
        noise = self._rng.standard_normal(SAMPLE_NOISES)
        self._body.read(address, time_ms % 2**32, noise, self._levels, self._ranges)


def _reading(distance: float, least: float, most: float) -> int:
    return round(_MICRO * min(max(distance, least), most))
