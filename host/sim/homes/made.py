"""A home of the simulator's own making: five rooms, one way round, and a stair to fall down."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL import Image

from aibonav.sim.homes.home import Home, make_home
from aibonav.sim.homes.mesh import TriangleMesh
from aibonav.sim.homes.plan import Plan
from aibonav.sim.render._scene import BRIGHTEST
from aibonav.sim.rooms import paints
from aibonav.sim.rooms.builder import Builder, Place
from aibonav.sim.rooms.furniture import furnish, timber
from aibonav.sim.rooms.room import Face, Point, Room, level, sides, upright


class Door(NamedTuple):
    middle: Point  # in the middle of the wall's thickness
    yaw: float  # the way through
    width: float = 0.7


_ROOMS: dict[str, tuple[Point, Point]] = {
    "living room": ((-2.2, -1.8), (2.2, 1.8)),
    "kitchen": ((2.3, -1.8), (5.3, 1.8)),
    "hall": ((-2.2, -3.1), (5.3, -1.9)),
    "bedroom": ((-2.2, -6.2), (1.2, -3.2)),
    "study": ((1.3, -6.2), (4.3, -3.2)),
}
DOORS = {
    "living room to kitchen": Door((2.25, 0.6), 0, 0.8),
    "living room to hall": Door((1.0, -1.85), math.pi / 2),
    "kitchen to hall": Door((3.4, -1.85), math.pi / 2),
    "hall to bedroom": Door((-0.2, -3.15), math.pi / 2),
    "hall to study": Door((2.4, -3.15), math.pi / 2),
}
_STAIR_X = 4.4  # the hall has no floor beyond this
_WALL_M, _DOOR_HEIGHT_M, _CEILING_M = 0.1, 2.0, 2.5
_CLEAR_M = 0.5  # furniture keeps this far from the tour
_PLAN = Plan(
    (0, 0, 0),
    {"kitchen": (3.7, 0.5), "hall": (3.4, -2.5), "study": (2.7, -4.5), "bedroom": (-0.4, -4.6)},
    (
        *[(0, 0), (1.6, 0.6), (2.9, 0.6), (3.7, 0.5), (3.4, -1.2), (3.4, -2.5), (2.4, -2.5)],
        *[(2.4, -3.7), (2.7, -4.5), (2.4, -3.7), (2.4, -2.5), (-0.2, -2.5), (-0.2, -3.7)],
        *[(-0.4, -4.6), (-0.2, -3.7), (-0.2, -2.5), (1.0, -2.5), (1.0, -1.2), (0, 0)],
    ),
    ((-1.0, 0.7, 1.5), (4.2, -0.6, 1.9), (1.6, -2.5, 2.1), (-1.0, -4.2, 1.3), (3.2, -5.0, 1.4)),
)


def made_up_home(seed: int = 0) -> Home:
    """Each seed gives the same rooms other paint and furniture."""
    rng = np.random.default_rng([seed, 5])
    faces = [face for name in _ROOMS for face in _room(rng, name)]
    builder = Builder(rng, [(0, 0, _CEILING_M)], lamp_power=0, ambient=0.7)
    for door in DOORS.values():
        _door_frame(Place(builder, door.middle, door.yaw), door.width / 2)
    return make_home("made-up home", _mesh_of([*faces, *builder.faces]), _PLAN, "the made-up home")


def home_of(room: Room, plan: Plan) -> Home:
    """Return one room as a home, so that it can be toured and lit by lamps."""
    return make_home(room.name, _mesh_of(room.faces), plan, room.name)


def _room(rng: np.random.Generator, name: str) -> list[Face]:
    low, high = _ROOMS[name]
    along = np.linspace(low, high, 7 if name == "hall" else 3)[1::2]
    builder = Builder(rng, [(x, (low[1] + high[1]) / 2, _CEILING_M - 0.5) for x, _ in along], 2.0)
    boards = paints.wood((0.42, 0.26, 0.13), 0.16)
    flooring = paints.bricks((0.55, 0.53, 0.48), 0.3, 0.3) if name == "kitchen" else boards
    end = (_STAIR_X, high[1]) if name == "hall" else high
    builder.add(level(low, end, 0, facing_up=True), flooring, 0.02)
    if name == "hall":
        builder.add(level((_STAIR_X, low[1]), high, -0.6, facing_up=True), boards, 0.02)
    builder.add(level(low, high, _CEILING_M, False), paints.plain((0.8, 0.8, 0.78), 0.03), 0.05)

    finish, skirting = paints.plain(paints.any_colour(rng, 0.15, 0.85)), paints.plain(timber(rng))
    stretches = []
    for wall in sides([high, (high[0], low[1]), low, (low[0], high[1])]):
        for left, right, is_door in _parts_of(*wall):
            bottom = _DOOR_HEIGHT_M if is_door else 0.1
            builder.add(upright(left, right, bottom, _CEILING_M), finish, 0.02)
            if not is_door:
                builder.add(upright(left, right, -0.6 * (name == "hall"), 0.1), skirting, 0.05)
                stretches.append((left, right))
    walk = np.concatenate([np.linspace(*leg, 30) for leg in pairwise(_PLAN.tour)])
    if name == "hall":  # nothing may stand in it, or on the stair
        walk = np.linspace((low[0] + 0.6, -2.5), (high[0], -2.5), 60)
    furnish(builder, stretches, _CLEAR_M, walk, has_plants=False)
    return builder.faces


def _parts_of(left: Point, right: Point) -> Iterator[tuple[Point, Point, bool]]:
    """Cut a wall at its doors. Yield each part's ends, and whether it is a door."""
    start, run = complex(*left), complex(*right) - complex(*left)
    along, cuts = run / abs(run), [0.0, abs(run)]
    for door in DOORS.values():
        offset = (complex(*door.middle) - start) / along
        if abs(offset.imag) < _WALL_M and 0 < offset.real < abs(run):
            cuts += [offset.real - door.width / 2, offset.real + door.width / 2]
    points = [start + cut * along for cut in sorted(cuts)]
    for index, (first, last) in enumerate(pairwise(points)):
        yield (first.real, first.imag), (last.real, last.imag), index % 2 == 1


def _door_frame(place: Place, half: float) -> None:
    paint, depth = paints.wood(timber(place.builder.rng)), (-0.065, 0.065)
    for side in (-half - 0.07, half - 0.001):
        place.box(depth, (side, side + 0.071), (0, _DOOR_HEIGHT_M), paint)
    place.box(depth, (-half - 0.07, half + 0.07), (_DOOR_HEIGHT_M - 0.001, 2.07), paint)
    place.box(depth, (-half, half), (-0.02, 0.002), paint)


def _mesh_of(faces: Iterable[Face]) -> TriangleMesh:
    """A mesh has no holes in its textures, so faces of foliage are left out."""
    solid = [face for face in faces if face.texture[..., 3].min() > 0]
    shares = np.array([[(0, 0), (0, 1), (1, 0)], [(1, 1), (1, 0), (0, 1)]], float)
    corners = np.concatenate([face.frame[0] + shares @ face.frame[1:] for face in solid])
    # Textures repeat, so each is used from a texel within its edges.
    insets = [np.minimum(1 / np.array(face.texture.shape[1::-1]), 0.5) for face in solid]
    uv = np.concatenate([inset + shares * (1 - 2 * inset) for inset in insets])
    levels = (np.minimum(face.texture[..., :3] * math.sqrt(BRIGHTEST), 255) for face in solid)
    textures = [Image.fromarray(each.astype(np.uint8)) for each in levels]
    mesh = TriangleMesh(corners.astype(np.float32), uv, np.arange(len(uv)) // 2, textures)
    return mesh.in_z_order()
