"""Paints and lights faces as they are added to a room."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from aibonav.sim.rooms import paints
from aibonav.sim.rooms.paints import Canvas, Paint
from aibonav.sim.rooms.room import Face, Floats, Point, box, points_on, texel_counts, upright

# About what one pixel covers at 3 m.
_TEXEL_M = 0.016


@dataclass
class Builder:
    rng: np.random.Generator
    lamps: Sequence[tuple[float, float, float]]
    lamp_power: float = 2.6
    ambient: float = 0.42
    faces: list[Face] = field(default_factory=list)

    def add(self, frame: Floats, paint: Paint, texel_m: float = _TEXEL_M, lit: bool = True) -> None:
        rows, columns = texel_counts(frame, texel_m)
        painted = paint(Canvas(self.rng, rows, columns, texel_m))
        radiance = painted[..., :3]
        if lit:
            radiance = radiance * paints.stretched(self._light(frame), rows, columns)[..., None]
        solid = painted[..., 3] > 0 if painted.shape[2] == 4 else None
        self.faces.append(Face.of(frame, radiance, solid))

    def _light(self, frame: Floats) -> Floats:
        """Return the light that falls on a coarse grid over the face. Nothing casts a shadow."""
        normal = np.cross(frame[2], frame[1])
        points = points_on(frame, *np.minimum(texel_counts(frame, 0.25), 32))
        to_lamps = np.array(self.lamps) - points[:, :, None]
        squared = (to_lamps**2).sum(axis=-1)
        facing = (to_lamps @ normal / np.linalg.norm(normal)).clip(0) / np.sqrt(squared)
        return self.ambient + self.lamp_power * (facing / (squared + 3)).sum(axis=-1)


@dataclass(frozen=True)
class Place:
    """A spot to furnish: `out` is measured the way that it faces, and `along` to its left."""

    builder: Builder
    origin: Point
    yaw: float

    def point(self, out: float, along: float) -> Point:
        sine, cosine = math.sin(self.yaw), math.cos(self.yaw)
        x, y = self.origin
        return x + out * cosine - along * sine, y + out * sine + along * cosine

    def box(
        self, out: Point, along: Point, up: Point, paint: Paint, front: Paint | None = None
    ) -> None:
        """Add a box that spans these three ranges."""
        centre = self.point(sum(out) / 2, sum(along) / 2)
        frames = box(centre, (out[1] - out[0], along[1] - along[0]), *up, self.yaw)
        for index, frame in enumerate(frames):
            self.builder.add(frame, front if front and index == 0 else paint)

    def panel(self, out: float, along: Point, up: Point, paint: Paint) -> None:
        self.builder.add(upright(self.point(out, along[0]), self.point(out, along[1]), *up), paint)

    def leaves(self, out: float, radius: float, up: Point, leaf_m: float) -> None:
        """Add two crossed sheets of foliage, each seen from both sides."""
        for deep, wide in [(0.7, 0.7), (0.7, -0.7), (-0.7, 0.7), (-0.7, -0.7)]:
            left = self.point(out + deep * radius, wide * radius)
            right = self.point(out - deep * radius, -wide * radius)
            self.builder.add(upright(left, right, *up), paints.foliage(leaf_m), leaf_m / 4)
