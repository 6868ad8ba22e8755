"""A 360-degree photograph, cast from home onto the walls of a modelled room with pillars."""

from pathlib import Path

import numpy as np

from aibonav.formats.pictures.panorama import read_panorama
from aibonav.sim.rooms import paints
from aibonav.sim.rooms.builder import Builder
from aibonav.sim.rooms.room import (
    Face,
    Floats,
    Room,
    box,
    level,
    points_on,
    sides,
    texel_counts,
    upright,
)

_LOW, _HIGH, _CEILING_M = (-3.3, -2.9), (3.8, 2.7), 2.7
_PILLARS = [(2.7, -1.6), (-2.5, -1.2), (-0.9, 2.5)]
_PILLAR_SIZE = (0.36, 0.36)
_EYE = np.array([0, 0, 0.23], np.float32)
_TEXEL_M = 0.018
_GAMMA = 2.2


def photograph(path: Path) -> Room:
    """Return the room of an equirectangular photograph, whose middle is straight ahead."""
    photo = (np.linspace(0, 1, 256, dtype=np.float32) ** _GAMMA)[read_panorama(path)]
    outline = [_HIGH, (_HIGH[0], _LOW[1]), _LOW, (_LOW[0], _HIGH[1])]
    shell = [upright(left, right, 0, _CEILING_M) for left, right in sides(outline)]
    shell.append(level(_LOW, _HIGH, _CEILING_M, False))
    pillars = [frame for place in _PILLARS for frame in box(place, _PILLAR_SIZE, 0, _CEILING_M)]
    # Pillars wear the photograph upside down, so that they stand out from the wall behind.
    faces = [_cast(photo, frame) for frame in shell]
    faces += [_cast(photo[::-1], frame) for frame in pillars]
    return Room(path.stem, (*faces, _floor(photo)))


def _floor(photo: Floats) -> Face:
    """Boards in the colour of the photograph's ground, which cast from so low would be streaks."""
    builder = Builder(np.random.default_rng(0), lamps=[])
    red, green, blue = photo[2 * len(photo) // 3 :].mean(axis=(0, 1)).tolist()
    builder.add(level(_LOW, _HIGH, 0, True), paints.wood((red, green, blue), 0.16), lit=False)
    return builder.faces[0]


def _cast(photo: Floats, frame: Floats) -> Face:
    x, y, z = np.moveaxis(points_on(frame, *texel_counts(frame, _TEXEL_M)) - _EYE, -1, 0)
    rows, columns, _ = photo.shape
    across = (0.5 - np.arctan2(y, x) / (2 * np.pi)) * columns - 0.5
    down = (0.5 - np.arctan2(z, np.hypot(x, y)) / np.pi) * rows - 0.5
    left, top = np.floor(across), np.floor(down)

    def line(row: Floats) -> Floats:
        index, start = row.astype(int).clip(0, rows - 1), left.astype(int)
        first, second = photo[index, start % columns], photo[index, (start + 1) % columns]
        return first + (across - left)[..., None] * (second - first)

    upper = line(top)
    return Face.of(frame, upper + (down - top)[..., None] * (line(top + 1) - upper))
