"""A home from above: the walk, its closures, what was seen, and where localization is weak."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame
from aibonav.reports.figures.room import draw_room
from aibonav.visual.home.records import CLOSURE, WALKED, Floats, Home, read_home
from aibonav.visual.home.strength import WEAK, strengths
from aibonav.visual.localizer import Localizer
from aibonav.visual.locating import locate_frames
from aibonav.visual.room_map import RoomMap

_SURE_SHARE = 0.06  # a corner whose distance is less sure than this is not drawn
_FARTHEST_M = 4.0  # nor is one that was seen from further away
_HEIGHTS_M = (-0.1, 1.8)  # against the camera; below lies the floor, and above the ceiling
_WALK_COLOURS = ("#1f6fb4", "#8e44ad", "#008b8b", "#8c564b")


def draw_map(room: RoomMap, name: str) -> Figure:
    """Draw a map of either kind."""
    return (
        draw_home(read_home(bytes(room)), name) if room._is_of_walk else draw_room(room._core, name)
    )


def draw_located(
    room: RoomMap,
    name: str,
    camera: Camera,
    frames: Iterable[Frame],
    changes: Mapping[str, Any],
    each: bool,
) -> Figure:
    """Draw a home, with where these frames were found in it."""
    found = locate_frames(Localizer(room, camera, **changes), frames, each)
    rows = [(*estimate.position, estimate.confident) for _, estimate in found if estimate.position]
    return draw_home(read_home(bytes(room)), name, np.reshape(rows, (-1, 3)))


def draw_home(home: Home, name: str, located: Floats | None = None) -> Figure:
    """`located` are rows of x, y and whether that is confident."""
    figure = Figure(figsize=(10, 9), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.set_title(name, parse_math=False)
    _draw_corners(axes, home)
    _draw_walks(axes, home)
    weak = home.poses[strengths(home) < WEAK]
    label = f"little to see in some direction ({len(weak)} of {len(home.poses)} keyframes)"
    x, y, _ = weak.T
    axes.scatter(x, y, s=170, color="#f4a23c", alpha=0.55, linewidths=0, label=label)
    axes.plot(*home.poses[0, :2], "k*", markersize=13, label="start", zorder=5)
    if located is not None:
        sure = located[:, 2] == 1
        axes.plot(*located[sure, :2].T, ".", color="#d62728", zorder=6, label="located, confident")
        axes.plot(*located[~sure, :2].T, "x", color="#d62728", zorder=6, label="best guess")
    axes.grid(alpha=0.25)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_corners(axes: Axes, home: Home) -> None:
    rays = home.rays()
    depths = 1 / np.maximum(rays.inverse_depth, 1e-3)
    heights = rays.slope * depths
    shown = (rays.deviation * depths < _SURE_SHARE) & (depths < _FARTHEST_M)
    shown &= (heights > _HEIGHTS_M[0]) & (heights < _HEIGHTS_M[1])
    places = (rays.start + rays.direction * depths)[shown]
    label = f"corners of known distance ({len(places):,} of {len(depths):,})"
    axes.scatter(
        places.real,
        places.imag,
        s=3,
        color="0.35",
        alpha=0.5,
        linewidths=0,
        label=label,
        rasterized=True,
    )


def _draw_walks(axes: Axes, home: Home) -> None:
    places, walks = home.poses[:, :2], home.keyframes["walk"]
    steps, closures = home.linked(WALKED), home.linked(CLOSURE)
    numbers = np.unique(walks[steps[:, 1]])
    for order, number in enumerate(numbers):
        own = places[steps[walks[steps[:, 1]] == number]]
        label = f"walk {order + 1}" if len(numbers) > 1 else "walk"
        colour = _WALK_COLOURS[order % len(_WALK_COLOURS)]
        shown = label if order < len(_WALK_COLOURS) else None
        axes.add_collection(
            LineCollection(list(own), colors=colour, linewidths=1.8, label=shown, zorder=4)
        )
    label = f"loop closures ({len(closures)})"
    axes.add_collection(
        LineCollection(
            list(places[closures]), colors="#2e9e4f", linewidths=0.9, label=label, zorder=3
        )
    )
