"""A ball in someone's hand. It is drawn as a disc that turns to face whoever looks at it."""

import math
from collections.abc import Sequence

import numpy as np

from aibonav.sim.rooms.room import Face, Point, upright

# As the camera sees it, and a little off what the robot expects in hue and size.
PINK, DIAMETER_M = (228, 72, 140), 0.08
_TEXELS = 32


class Ball:
    def __init__(self, rgb: Sequence[float] = PINK, diameter_m: float = DIAMETER_M) -> None:
        down, across = np.mgrid[-1 : 1 : _TEXELS * 1j, -1 : 1 : _TEXELS * 1j]
        radiance = (0.8 - 0.3 * down)[..., None] * (np.asarray(rgb) / 255) ** 2  # lit from above
        self._radius = diameter_m / 2
        self.put_away()
        self.faces = [Face.of(self.frames[0], radiance, np.hypot(down, across) <= 1)]

    def hold(self, place: Point, height: float, toward: Point) -> None:
        (x, y), radius = place, self._radius
        bearing = math.atan2(toward[1] - y, toward[0] - x)
        along, aside = radius * math.sin(bearing), -radius * math.cos(bearing)
        ends = (x + along, y + aside), (x - along, y - aside)
        self.frames = upright(*ends, height - radius, height + radius)[None]

    def put_away(self) -> None:
        self.hold((0, 0), -100, (1, 0))

    def walk(self, seconds: float) -> None:
        """It moves only as it is held."""
