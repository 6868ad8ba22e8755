"""Rooms of the simulator's own making; each seed gives another."""

import math
from collections.abc import Callable

import numpy as np

from aibonav.sim.rooms import paints
from aibonav.sim.rooms.builder import Builder, Place
from aibonav.sim.rooms.furniture import furnish, timber
from aibonav.sim.rooms.room import Face, Point, Room, level, sides, upright

CLEAR_M = 2.3
_CEILING_M = 2.6


def furnished(seed: int = 0) -> Room:
    """Return a living room of about 7 by 6 m."""
    rng = np.random.default_rng([seed, 1])
    front, back = rng.uniform(3.2, 4.2, 2)
    left, right = rng.uniform(2.8, 3.4, 2)
    outline = [(front, left), (front, -right), (-back, -right), (-back, left)]
    builder = _indoors(rng, outline, [(1.3, 0.8), (-1.5, -0.7)], CLEAR_M)
    builder.add(level((-1.5, -1.1), (1.5, 1.1), 0.002, facing_up=True), paints.rug)
    return Room("furnished room", tuple(builder.faces))


def l_shaped(seed: int = 0) -> Room:
    """Return a room with a wing, part of which cannot be seen from home."""
    rng = np.random.default_rng([seed, 2])
    outline = [(2.2, 3.0), (2.2, 1.0), (6.5, 1.0), (6.5, -3.0), (-3.2, -3.0), (-3.2, 3.0)]
    lamps = [(-0.8, 0.8), (0.5, -1.2), (4.5, -1.0)]
    return Room("L-shaped room", tuple(_indoors(rng, outline, lamps, CLEAR_M).faces))


def corridor(seed: int = 0) -> Room:
    """Return a corridor 2.2 m wide and 16 m long; only 0.75 m round home is clear."""
    rng = np.random.default_rng([seed, 3])
    outline = [(9.0, 1.1), (9.0, -1.1), (-7.0, -1.1), (-7.0, 1.1)]
    lamps = [(-5.0, 0.0), (-1.0, 0.0), (3.0, 0.0), (7.0, 0.0)]
    return Room("corridor", tuple(_indoors(rng, outline, lamps, 0.75).faces))


def small(seed: int = 0) -> Room:
    """Return a furnished room of 3 by 2.5 m, with home near its middle."""
    rng = np.random.default_rng([seed, 5])
    x, y = rng.uniform(-0.3, 0.3, 2).tolist()
    outline = [(x + 1.5, y + 1.25), (x + 1.5, y - 1.25), (x - 1.5, y - 1.25), (x - 1.5, y + 1.25)]
    return Room("small room", tuple(_indoors(rng, outline, [(x, y)], 0.6).faces))


def by_wall(seed: int = 0) -> Room:
    """Return a living room of 5.5 by 4.5 m, with home 0.3 to 0.5 m from one of its walls."""
    rng = np.random.default_rng([seed, 6])
    gap, along, turn = rng.uniform(0.3, 0.5), rng.uniform(-0.8, 0.8), 1j ** (seed % 4)

    def points(*places: Point) -> list[Point]:
        turned = (complex(x - gap, y + along) * turn for x, y in places)
        return [(point.real, point.imag) for point in turned]

    outline = points((4.5, 2.75), (4.5, -2.75), (0, -2.75), (0, 2.75))
    lamps = points((1.5, 1.0), (3.0, -1.0))
    return Room("room with home by a wall", tuple(_indoors(rng, outline, lamps, 0.75).faces))


def symmetric(seed: int = 0) -> Room:
    """Return a room that is the same after half a turn. Home is 0, 0.4 or 0.8 m from its middle."""
    rng = np.random.default_rng([seed, 7])
    outline = [(3.0, 2.4), (3.0, -2.4), (-3.0, -2.4), (-3.0, 2.4)]
    faces = _indoors(rng, outline, [(1.2, 0.7), (-1.2, -0.7)], 1.9).faces

    def is_kept(face: Face) -> bool:
        corner, across, down = face.frame
        x, y, _ = corner + (across + down) / 2
        return bool(x / 3.0 + y / 2.4 > 1e-6)

    half = [face for face in faces if is_kept(face)]
    turned = [Face(face.frame * (-1, -1, 1), face.texture) for face in half]
    shift = np.array([(0.4 * (seed % 3), 0, 0), (0, 0, 0), (0, 0, 0)])
    every = (*faces[:2], *half, *turned)  # the floor and the ceiling first
    return Room("symmetric room", tuple(Face(face.frame + shift, face.texture) for face in every))


def outdoors(seed: int = 0) -> Room:
    """Return a lawn with trees and sheds 7 to 25 m away, and woods at 80 m."""
    rng = np.random.default_rng([seed, 4])
    builder = Builder(rng, [(300.0, 200.0, 400.0)], lamp_power=2e5, ambient=0.55)
    far, near = (80.0, 80.0), (-80.0, -80.0)
    for left, right in sides([far, (80, -80), near, (-80, 80)]):
        builder.add(upright(left, right, 0, 100), paints.landscape(0.11, 8), 0.35, lit=False)
    builder.add(level(near, far, 100, facing_up=False), paints.plain((0.4, 0.58, 0.9)), 4, False)
    grass = paints.plain((0.11, 0.2, 0.05), 0.15)
    builder.add(level(near, far, -0.002, facing_up=True), grass, 1)
    builder.add(level((-6, -6), (6, 6), 0, facing_up=True), grass, 0.03)
    for bearing in np.linspace(0, 2 * np.pi, 13, endpoint=False) + rng.uniform(0, 0.35, 13):
        reach, height = rng.uniform(7, 25), rng.uniform(4, 9)
        place = Place(builder, (reach * math.cos(bearing), reach * math.sin(bearing)), bearing + 3)
        if rng.random() < 0.2:
            boards = paints.wood(paints.any_colour(rng, 0.6, 0.6), 0.2)
            place.box((-2, 0), (-1.5, 1.5), (0, 2.4), boards)
        else:
            place.box((-0.15, 0.15), (-0.15, 0.15), (0, height / 2), paints.wood((0.1, 0.07, 0.04)))
            place.leaves(0, height / 2, (height / 5, height), 0.25)
    return Room("garden", tuple(builder.faces))


ROOMS: dict[str, Callable[[int], Room]] = {
    "furnished": furnished,
    "l-shaped": l_shaped,
    "corridor": corridor,
    "small": small,
    "by-wall": by_wall,
    "symmetric": symmetric,
    "outdoors": outdoors,
}


def _indoors(
    rng: np.random.Generator, outline: list[Point], lamps: list[Point], clear_m: float
) -> Builder:
    """Build and furnish the room within a clockwise outline."""
    builder = Builder(rng, [(x, y, _CEILING_M - 0.5) for x, y in lamps])
    low, high = tuple(np.min(outline, axis=0)), tuple(np.max(outline, axis=0))
    builder.add(level(low, high, 0, facing_up=True), paints.wood((0.42, 0.26, 0.13), 0.16), 0.02)
    ceiling = paints.plain((0.8, 0.8, 0.78), 0.03)
    builder.add(level(low, high, _CEILING_M, facing_up=False), ceiling, 0.05)
    for x, y in lamps:
        shade = level((x - 0.2, y - 0.2), (x + 0.2, y + 0.2), _CEILING_M - 0.02, facing_up=False)
        builder.add(shade, paints.plain((2.0, 2.0, 1.8)), lit=False)

    walls = list(sides(outline))
    finishes = [paints.plain(paints.any_colour(rng, 0.12, 0.85))] * len(walls)
    odd_ones = [paints.bricks((0.4, 0.17, 0.1)), paints.plain(paints.any_colour(rng, 0.35, 0.7))]
    finishes[rng.integers(len(walls))] = odd_ones[rng.integers(2)]
    skirting = paints.plain(timber(rng))
    for (left, right), finish in zip(walls, finishes, strict=True):
        builder.add(upright(left, right, 0.1, _CEILING_M), finish, 0.02)
        builder.add(upright(left, right, 0, 0.1), skirting, 0.05)
    furnish(builder, walls, clear_m)
    return builder
