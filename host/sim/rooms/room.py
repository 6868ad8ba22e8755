"""A room is a set of textured rectangles; boxes, walls and what blocks the way follow from them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from aibonav.sim.render._scene import BRIGHTEST, Scene

Floats = NDArray[np.floating]
Point = tuple[float, float]

# What is wholly above this, the robot walks under.
ROBOT_HEIGHT_M = 0.28


@dataclass(frozen=True, eq=False)
class Face:
    """A rectangle, seen from one side only."""

    frame: NDArray[np.float64]  # rows: the top left corner, the top edge, the left edge
    texture: NDArray[np.uint8]

    @classmethod
    def of(cls, frame: Floats, radiance: Floats, solid: NDArray[np.bool_] | None = None) -> "Face":
        """Make a face from rows by columns of linear R, G, B, where 1 is the camera's white."""
        texture = np.empty((*radiance.shape[:2], 4), np.uint8)
        texture[..., :3] = np.sqrt(radiance.clip(0, BRIGHTEST) * (255**2 / BRIGHTEST)) + 0.49
        texture[..., 3] = 255 if solid is None else 255 * solid
        return cls(np.asarray(frame, np.float64), texture)


@dataclass(frozen=True, eq=False)
class Room:
    name: str
    faces: tuple[Face, ...]

    def plus(self, faces: Iterable[Face]) -> Self:
        return replace(self, faces=(*self.faces, *faces))

    @cached_property
    def scene(self) -> Scene:
        return Scene([face.frame for face in self.faces], [face.texture for face in self.faces])

    @cached_property
    def barriers(self) -> NDArray[np.complex128]:
        """Where upright faces would stop the robot: rows of a start and an edge, as x + iy."""
        frames = np.reshape([face.frame for face in self.faces], (-1, 3, 3))
        corner, across, down = frames.transpose(1, 0, 2)
        low = (down[:, 2] < 0) & (corner[:, 2] + down[:, 2] < ROBOT_HEIGHT_M)
        return np.column_stack([corner[low] @ (1, 1j, 0), across[low] @ (1, 1j, 0)])

    def clearance(self, x: float, y: float) -> float:
        """Return the distance from a point of the floor to the nearest barrier."""
        starts, edges = self.barriers.T
        offsets = complex(x, y) - starts
        gaps = np.abs(offsets - (offsets / edges).real.clip(0, 1) * edges)
        return float(gaps.min(initial=math.inf))

    def floor_height(self, x: float, y: float) -> float:
        return 0.0

    def is_drop(self, x: float, y: float) -> bool:
        return False

    def range(self, eye: Sequence[float], ray: Sequence[float], limit: float) -> float:
        """Return how far a unit ray goes before it meets something, up to the limit."""
        return self.scene.range(eye, ray, limit)


def upright(left: Point, right: Point, bottom: float, top: float) -> Floats:
    """Return the frame of a wall whose ends are on the viewer's left and right."""
    return np.array([(*left, top), (*np.subtract(right, left), 0), (0, 0, bottom - top)])


def level(low: Point, high: Point, height: float, facing_up: bool) -> Floats:
    """Return the frame of a floor or a ceiling between two opposite corners."""
    edges = [(0, high[1] - low[1], 0), (high[0] - low[0], 0, 0)]
    return np.array([(*low, height), *(edges if facing_up else edges[::-1])])


def sides(outline: Sequence[Point]) -> Iterator[tuple[Point, Point]]:
    """Yield a closed outline's sides. Clockwise, they are seen from within; otherwise without."""
    return zip(outline, [*outline[1:], outline[0]], strict=True)


def box(centre: Point, size: Point, bottom: float, top: float, yaw: float = 0) -> list[Floats]:
    """Return a box's frames: front, sides, top, and underside if it has one to show.

    Its size is depth by width, and it faces the direction `yaw`.
    """
    ahead, left = np.array([[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]])
    deep, wide = ahead * size[0], left * size[1]
    corners = [centre + (a * deep + b * wide) / 2 for a, b in [(1, -1), (1, 1), (-1, 1), (-1, -1)]]
    frames = [upright(start, end, bottom, top) for start, end in sides(corners)]
    frames.append(np.array([(*corners[3], top), (*wide, 0), (*deep, 0)]))
    if bottom > 0.05:
        frames.append(np.array([(*corners[3], bottom), (*deep, 0), (*wide, 0)]))
    return frames


def texel_counts(frame: Floats, texel_m: float) -> tuple[int, int]:
    """Return the rows and columns of a texture for this frame."""
    _, columns, rows = np.linalg.norm(frame, axis=1) / texel_m
    return max(round(rows), 2), max(round(columns), 2)


def points_on(frame: Floats, rows: int, columns: int) -> Floats:
    """Return where each texel of a face lies: rows by columns by x, y, z."""
    corner, across, down = frame.astype(np.float32)
    lefts = corner + np.linspace(0, 1, rows, dtype=np.float32)[:, None, None] * down
    return lefts + np.linspace(0, 1, columns, dtype=np.float32)[:, None] * across
