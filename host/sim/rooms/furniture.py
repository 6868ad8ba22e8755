"""Things that stand against a wall. Each is built about the middle of its stretch of wall."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aibonav.sim.rooms import paints
from aibonav.sim.rooms.builder import Builder, Place
from aibonav.sim.rooms.paints import Colour, any_colour
from aibonav.sim.rooms.room import Floats, Point

_TIMBERS: list[Colour] = [
    (0.45, 0.27, 0.12),
    (0.16, 0.08, 0.04),
    (0.6, 0.45, 0.27),
    (0.7, 0.7, 0.66),
]


def timber(rng: np.random.Generator) -> Colour:
    return _TIMBERS[rng.integers(len(_TIMBERS))]


def _picture(place: Place, half: float) -> None:
    rng = place.builder.rng
    bottom, half = rng.uniform(1.1, 1.45), half * rng.uniform(0.6, 0.9)
    place.panel(0.02, (-half, half), (bottom, bottom + rng.uniform(0.5, 0.9)), paints.painting)


def _bookcase(place: Place, half: float) -> None:
    top = place.builder.rng.uniform(1.4, 2.2)
    place.box((0, 0.32), (-half, half), (0, top), paints.wood(_TIMBERS[0]), paints.books)


def _wardrobe(place: Place, half: float) -> None:
    rng = place.builder.rng
    place.box((0, 0.58), (-half, half), (0, rng.uniform(1.8, 2.1)), paints.wood(timber(rng), half))
    for along in (-0.07, 0.04):
        place.panel(0.59, (along, along + 0.03), (0.9, 1.15), paints.plain((0.03, 0.03, 0.03)))


def _sofa(place: Place, half: float) -> None:
    rng = place.builder.rng
    cover = paints.cloth(any_colour(rng, 0.55, 0.55), 0.3)
    place.box((0.02, 0.25), (-half, half), (0, 0.88), cover)
    for side in (-half, half - 0.18):
        place.box((0.25, 0.85), (side, side + 0.18), (0, 0.62), cover)
    for side in (0.18 - half, 0):
        place.box((0.25, 0.82), (side, side + half - 0.18), (0.04, 0.44), cover)
        cushion = paints.cloth(any_colour(rng, 0.6, 0.85), 0.2)
        place.box((0.25, 0.4), (side + 0.12, side + 0.52), (0.44, 0.8), cushion)
    _picture(place, half)


def _desk(place: Place, half: float) -> None:
    rng = place.builder.rng
    grain = paints.wood(timber(rng))
    place.box((0.02, 0.7), (-half, half), (0.68, 0.75), grain)
    place.box((0.02, 0.68), (half - 0.42, half), (0, 0.68), grain)
    for out in (0.04, 0.62):
        place.box((out, out + 0.06), (-half, 0.06 - half), (0, 0.68), grain)
    place.box((0.25, 0.3), (-0.35, 0.25), (0.75, 1.2), paints.plain((0.02, 0.02, 0.025)))
    place.box((0, 0.24), (-half, half), (1.55, 1.93), grain, paints.books)


def _sideboard(place: Place, half: float) -> None:
    rng = place.builder.rng
    top = rng.uniform(0.6, 0.95)
    place.box((0, 0.45), (-half, half), (0, top), paints.wood(timber(rng), half / 2))
    for along in np.linspace(0.1 - half, half - 0.3, 3):
        ornament = paints.plain(any_colour(rng, 0.7, 0.7), 0.2)
        across = along, along + rng.uniform(0.1, 0.22)
        place.box((0.2, 0.38), across, (top, top + rng.uniform(0.15, 0.4)), ornament)
    _picture(place, half)


def _window(place: Place, half: float) -> None:
    place.panel(0.01, (0.2 - half, half - 0.2), (0.9, 2.2), paints.window)
    radiator = paints.wood((0.75, 0.75, 0.72), 0.08)
    place.box((0, 0.1), (0.4 - half, half - 0.4), (0.15, 0.72), radiator)
    curtain = paints.cloth(any_colour(place.builder.rng, 0.55, 0.65))
    for side in (-half, half - 0.33):
        place.box((0, 0.14), (side, side + 0.33), (0.1, 2.35), curtain)


def _door(place: Place, half: float) -> None:
    place.panel(0.01, (-half, half), (0, 2.1), paints.plain((0.8, 0.8, 0.77)))
    leaf = paints.wood(timber(place.builder.rng), 0.28)
    place.panel(0.02, (0.07 - half, half - 0.07), (0, 2.03), leaf)
    place.panel(0.03, (half - 0.26, half - 0.12), (1.0, 1.04), paints.plain((0.05, 0.05, 0.05)))


def _plant(place: Place, half: float) -> None:
    rng = place.builder.rng
    place.box((0.25, 0.55), (-0.15, 0.15), (0, 0.42), paints.plain(any_colour(rng, 0.5, 0.6), 0.15))
    place.leaves(0.4, half * 1.3, (0.3, rng.uniform(1.3, 1.9)), 0.07)


def _lamp(place: Place, half: float) -> None:
    place.box((0.28, 0.32), (-0.02, 0.02), (0, 1.4), paints.plain((0.03, 0.03, 0.03)))
    place.box((0.12, 0.48), (-0.7 * half, 0.7 * half), (1.4, 1.7), paints.plain((2.0, 1.6, 0.9)))


class _Piece(NamedTuple):
    build: Callable[[Place, float], None]
    width: float
    depth: float


_PIECES = [
    _Piece(_bookcase, 1.1, 0.32),
    _Piece(_wardrobe, 1.1, 0.6),
    _Piece(_sofa, 1.9, 0.85),
    _Piece(_desk, 1.4, 0.7),
    _Piece(_sideboard, 1.3, 0.45),
    _Piece(_window, 1.7, 0.14),
    _Piece(_door, 0.95, 0.03),
    _Piece(_plant, 0.75, 0.9),
    _Piece(_lamp, 0.5, 0.5),
    _Piece(_picture, 0.9, 0.02),
]


def furnish(
    builder: Builder,
    walls: list[tuple[Point, Point]],
    clear_m: float,
    clear_of: ArrayLike = ((0, 0),),
    has_plants: bool = True,
) -> None:
    """Line the walls, given by their left and right ends, keeping this far from some points."""
    rng, deck, points = builder.rng, list[_Piece](), np.asarray(clear_of)
    pieces = [piece for piece in _PIECES if has_plants or piece.build is not _plant]
    for left, right in walls:
        run = np.subtract(right, left)
        length, yaw = float(np.hypot(*run)), math.atan2(-run[0], run[1])
        wall, used = Place(builder, left, yaw), rng.uniform(0.3, 0.6)
        while used < length:
            if len(deck) < 4:
                deck += [pieces[index] for index in rng.permutation(len(pieces))]
            fitting = (
                piece
                for piece in deck
                if used + piece.width < length - 0.3
                and _gap(piece, wall, used, points) >= clear_m + 0.02
            )
            if piece := next(fitting, None):
                deck.remove(piece)
                middle = wall.point(0, used + piece.width / 2)
                piece.build(Place(builder, middle, yaw), piece.width / 2)
                used += piece.width
            used += rng.uniform(0.1, 0.5)


def _gap(piece: _Piece, wall: Place, start: float, points: Floats) -> float:
    """Return how near the piece's front would come to any of the points."""
    front = [wall.point(piece.depth, start + piece.width * part / 8) for part in range(9)]
    return float(np.linalg.norm(np.array(front)[:, None] - points, axis=2).min())
