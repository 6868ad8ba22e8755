"""A room, and what a test puts in it."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aibonav.sim.ball import Ball
from aibonav.sim.person import Person
from aibonav.sim.rooms.room import Face, Point, Room, box, level, sides, upright

_POLE_SIDES = 12


class Beacon(NamedTuple):
    """A white pole with two bands on top, in colours of 0 to 255 as the camera sees them."""

    x: float
    y: float
    top_rgb: Sequence[float]
    bottom_rgb: Sequence[float]
    radius: float = 0.05
    band: float = 0.10
    base: float = 0.20


@dataclass
class World:
    room: Room
    drops: list[tuple[Point, Point]] = field(default_factory=list)
    people: list[Person | Ball] = field(default_factory=list)
    _peopled: tuple[Room, Room] | None = None  # the room as it was, and that with the people

    @property
    def visible(self) -> Room:
        """The room with the people where they now are."""
        if not self.people:
            return self.room
        if self._peopled is None or self._peopled[0] is not self.room:
            faces = [face for person in self.people for face in person.faces]
            self._peopled = self.room, self.room.plus(faces)
        frames = self._peopled[1].scene.frames[len(self.room.faces) :]
        frames[:] = np.concatenate([person.frames for person in self.people])
        return self._peopled[1]

    def advance(self, seconds: float) -> None:
        for person in self.people:
            person.walk(seconds)

    def add_person(self, path: Sequence[Point], speed: float = 0.8) -> Person:
        """Have someone pace to and fro along these points, or stand on a single one."""
        person = Person(path, speed, np.random.default_rng(len(self.people)))
        self.add_mover(person)
        return person

    def add_mover(self, mover: Person | Ball) -> None:
        self.people.append(mover)
        self._peopled = None

    def remove_movers(self) -> None:
        self.people.clear()

    def add_obstacle(
        self, x: float, y: float, size: Point = (0.3, 0.3), height: float = 0.4
    ) -> None:
        """Stand a cardboard box on the floor; its size is along x and y."""
        frames = box((x, y), size, 0, height)
        shades = [165, 150, 135, 150, 180]
        colours = [(shade, 0.8 * shade, 0.55 * shade) for shade in shades]
        self.room = self.room.plus(map(_one_colour, frames, colours))

    def add_drop(self, low: Point, high: Point) -> None:
        """Take away the floor between two opposite corners, as at the top of a stair."""
        self.drops.append((low, high))
        self.room = self.room.plus([_one_colour(level(low, high, 0.004, True), (25, 25, 25))])

    def add_beacon(self, beacon: Beacon) -> None:
        turns = np.linspace(0, 2 * math.pi, _POLE_SIDES, endpoint=False)
        ring = [complex(beacon.x, beacon.y) + cmath.rect(beacon.radius, turn) for turn in turns]
        heights = np.cumsum([0, beacon.base, beacon.band, beacon.band])
        colours = [(235, 235, 235), beacon.bottom_rgb, beacon.top_rgb]
        self.room = self.room.plus(
            _one_colour(upright(left, right, heights[part], heights[part + 1]), colour)
            for left, right in sides([(point.real, point.imag) for point in ring])
            for part, colour in enumerate(colours)
        )

    def is_drop(self, x: float, y: float) -> bool:
        return self.room.is_drop(x, y) or self._is_taken_away(x, y)

    def range(self, eye: Sequence[float], yaw: float, tilt: float, limit: float) -> float:
        """Return how far a range sensor sees, up to its limit."""
        flat = cmath.rect(math.cos(tilt), yaw)
        start = eye[0], eye[1], eye[2] + self.room.floor_height(eye[0], eye[1])
        reach = self.visible.range(start, (flat.real, flat.imag, math.sin(tilt)), limit)
        on_floor = eye[2] + reach * math.sin(tilt) < 0.01
        end = complex(eye[0], eye[1]) + reach * flat
        return limit if on_floor and self._is_taken_away(end.real, end.imag) else reach

    def _is_taken_away(self, x: float, y: float) -> bool:
        return any(low[0] < x < high[0] and low[1] < y < high[1] for low, high in self.drops)


def _one_colour(frame: np.ndarray, rgb: Sequence[float]) -> Face:
    return Face.of(frame, np.broadcast_to((np.asarray(rgb) / 255) ** 2, (2, 2, 3)))
