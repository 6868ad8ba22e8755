"""A room with texture and colour on every surface, so that no frame gets off lightly."""

import colorsys

import numpy as np
from numpy.typing import NDArray

from aibonav.native.base.parameters import read_table
from aibonav.sim.rooms.room import Face, Room, box, level, sides, texel_counts, upright
from aibonav.sim.world import Beacon, World

_TEXEL_M = 0.02
_BLOTCH_TEXELS = (2, 7, 19, 47)
_HEIGHT_M = 3.0


def busy_room(seed: int = 0) -> Room:
    rng = np.random.default_rng(seed)
    low, high = (-3.0, -2.6), (3.4, 2.8)
    outline = [high, (high[0], low[1]), low, (low[0], high[1])]
    frames = [upright(left, right, 0, _HEIGHT_M) for left, right in sides(outline)]
    frames += [level(low, high, 0, True), level(low, high, _HEIGHT_M, False)]
    frames += [*box((2.4, 1.6), (0.6, 0.8), 0, 1.8), *box((-1.9, -1.9), (0.9, 0.5), 0, 1.1)]
    faces = [Face.of(frame, _blotches(rng, *texel_counts(frame, _TEXEL_M))) for frame in frames]
    return Room("busy room", tuple(faces))


def with_beacons(room: Room) -> Room:
    """Return the room with the default field's beacons in it."""
    field = read_table("native/beacons/field.def").resolve()
    world = World(room)
    for number in range(1, int(field["beacons"]) + 1):
        x, y, *paints = (field[f"beacon{number}_{key}"] for key in ("x_m", "y_m", "top", "bottom"))
        hues = (float(field[f"{paint}_hue_deg"]) / 360 for paint in paints)
        top, bottom = (colorsys.hsv_to_rgb(hue, 0.8, 200) for hue in hues)
        world.add_beacon(Beacon(float(x), float(y), top, bottom))
    return world.room


def _blotches(rng: np.random.Generator, rows: int, columns: int) -> NDArray[np.float64]:
    log_radiance = np.full((rows, columns, 3), -1.6)
    for size in _BLOTCH_TEXELS:
        shape = (rows // size + 1, columns // size + 1)
        coarse = rng.normal(0, 0.4, (*shape, 1)) + rng.normal(0, 0.25, (*shape, 3))
        log_radiance += coarse.repeat(size, 0).repeat(size, 1)[:rows, :columns]
    return np.exp(log_radiance)
