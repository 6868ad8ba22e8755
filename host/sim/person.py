"""Someone who gets in the camera's way. The range sensors see them; they never push the robot."""

import math
from collections.abc import Sequence

import numpy as np

from aibonav.sim.rooms import paints
from aibonav.sim.rooms.builder import Builder, Place
from aibonav.sim.rooms.room import Point

_AWAY = (1e3, 1e3)


class Person:
    def __init__(self, path: Sequence[Point], speed: float, rng: np.random.Generator) -> None:
        self._path = np.array([complex(*point) for point in path])
        self._marks_m = np.cumsum(abs(np.diff(self._path, prepend=self._path[0])))
        self._speed, self._walked_m = speed, 0.0

        builder = Builder(rng, [(1.5, 1.0, 2.2), (-1.5, -1.0, 2.2)])
        figure = Place(builder, (0, 0), rng.uniform(0, math.tau))
        trousers, shirt = (paints.cloth(paints.any_colour(rng, 0.5, value)) for value in (0.4, 0.8))
        for side in (-0.18, 0.02):
            figure.box((-0.08, 0.08), (side, side + 0.16), (0, 0.85), trousers)
        figure.box((-0.12, 0.12), (-0.25, 0.25), (0.85, 1.5), shirt)
        figure.box((-0.1, 0.1), (-0.08, 0.08), (1.5, 1.74), paints.plain((0.45, 0.28, 0.2)))
        self.faces = builder.faces  # about the origin
        self._frames = np.array([face.frame for face in self.faces])
        self.walk(0)

    def stand_at(self, place: Point | None) -> None:
        """Stand still there, or with None leave the room."""
        self._path, self._marks_m = (
            np.array([complex(*_AWAY if place is None else place)]),
            np.zeros(1),
        )

    def walk(self, seconds: float) -> None:
        """Move on, and set `frames` to where the faces then are."""
        self._walked_m += self._speed * seconds
        length = self._marks_m[-1]
        along = abs(math.remainder(self._walked_m, 2 * length)) if length else 0
        place = complex(np.interp(along, self._marks_m, self._path))
        self.frames = self._frames.copy()
        self.frames[:, 0, :2] += place.real, place.imag
