"""A map's panoramas, and its floor plan."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from numpy.typing import NDArray

from aibonav.formats.pictures.geometry import Floats
from aibonav.native.bindings import core
from aibonav.visual.localizer import Estimate

if TYPE_CHECKING:
    from aibonav.native.bindings.core import Spot

_NEUTRAL = 128
_UNSEEN = (0.8, 0.87, 0.95)
_LUMA = (0.3, 0.59, 0.11)
_SURE_SHARE = 0.25  # a distance that is less sure than this is not drawn
_FARTHEST_M = 30.0
_REGION_95 = 5.991  # chi-squared, of two degrees
_MOST_REGIONS = 40


def draw_room(room: core.Map, name: str) -> Figure:
    spots, has_plan = room.spots, len(room.spots) > 1
    height = max(2.0 * len(spots) + 1.2, 6 * has_plan)
    figure = Figure(figsize=(10 + 7 * has_plan, height), layout="constrained")
    figure.suptitle(name, parse_math=False)
    grid = figure.add_gridspec(
        len(spots) + 1,
        2,
        width_ratios=[10, 7 * has_plan + 1e-3],
        height_ratios=[6] * len(spots) + [1],
    )
    for row, spot in enumerate(spots):
        axes = figure.add_subplot(grid[row, 0])
        draw_panorama(axes, spot)
        x, y, _ = spot["pose"]
        axes.set_title(f"spot {row + 1}, at {x:z.2f}, {y:z.2f} m", fontsize=10, loc="left")
    axes.set_xlabel("heading (°)")
    if room.colours:
        axes = figure.add_subplot(grid[-1, 0], xticks=[], yticks=[], xlabel="colour classes")
        axes.imshow(room.colours[1][None], aspect="auto", interpolation="nearest")
    if has_plan:
        draw_plan(figure.add_subplot(grid[: min(len(spots), 4), 1]), room)
    return figure


def levels_of(brightness: NDArray[np.uint8]) -> Floats:
    """From the grid's logarithms to levels from 0 to 1."""
    return np.exp((brightness - 255.0) / core.LEVELS_PER_NEPER)


def draw_panorama(axes: Axes, spot: "Spot") -> None:
    """As one sees it: headings grow to the left."""
    brightness, tint = spot["brightness"], spot["tint"]
    rows, columns = brightness.shape
    tint = tint.repeat(rows // tint.shape[0], axis=0).repeat(columns // tint.shape[1], axis=1)
    ratios = np.exp(np.where(tint, tint - float(_NEUTRAL), 0) / core.LEVELS_PER_NEPER)
    ratios = np.insert(ratios, 1, 1, axis=-1)
    picture = ratios * (levels_of(brightness) / (ratios @ _LUMA))[..., None]
    picture[brightness == 0] = _UNSEEN
    low, high = (np.array([0, rows]) - core.ROWS_BELOW) * core.ROW_SLOPE
    start = math.degrees(spot["pose"][2]) % 360
    axes.imshow(
        np.tile(picture.clip(0, 1), (1, 2, 1)),
        origin="lower",
        extent=(start - 360, start + 360, low, high),
        aspect="auto",
        interpolation="nearest",
    )
    seen = np.flatnonzero(brightness.any(axis=1))
    if seen.size:
        low, high = (seen[[0, -1]] + [0, 1] - core.ROWS_BELOW) * core.ROW_SLOPE
    elevations = np.arange(-20, 40, 20)
    axes.set_yticks(np.tan(np.radians(elevations)), [f"{angle}°" for angle in elevations])
    axes.set(xlim=(360, 0), ylim=(low, high), xticks=range(0, 361, 45))


def draw_plan(axes: Axes, room: core.Map, path: Sequence[Estimate] = ()) -> None:
    spots = room.spots
    if room.tells_position:
        used = [spot for spot in spots if spot["agreement"] >= core.LEAST_AGREEMENT]
        points = np.array([_surroundings(spot) for spot in used]).ravel()
        axes.plot(points.real, points.imag, ".", color="0.7", ms=4, label="seen from the spots")
        for spot in used[:1]:
            outline = _outline(spot)
            axes.plot(outline.real, outline.imag, color="0.2", lw=1.5, label="outline")
    x, y, _ = np.transpose([spot["pose"] for spot in spots])
    axes.plot(x, y, "o", color="tab:orange", label="spots")
    for number, place in enumerate(zip(x, y, strict=True), 1):
        axes.annotate(str(number), place, xytext=(5, 5), textcoords="offset points")
    draw_path(axes, path)
    axes.set_title("floor plan" if room.tells_position else f"no positions: {room.parallax}")
    axes.legend(fontsize=8)


def _surroundings(spot: "Spot") -> NDArray[np.complex128]:
    """Where each patch above the horizon lies, as x + iy; NaN where that is not known."""
    bands, patches = spot["inverse_depth"].shape
    above = slice(core.ROWS_BELOW * bands // len(spot["brightness"]), None)
    inverse_depth, spread = spot["inverse_depth"][above], spot["inverse_depth_spread"][above]
    is_sure = (spread < _SURE_SHARE * inverse_depth) & (inverse_depth > 1 / _FARTHEST_M)
    x, y, heading = spot["pose"]
    directions = np.exp(1j * (heading + (np.arange(patches) + 0.5) * math.tau / patches))
    return complex(x, y) + directions * (1 / np.where(is_sure, inverse_depth, np.nan))


def _outline(spot: "Spot") -> NDArray[np.complex128]:
    """In each direction the middle one of the bands, or of two the farther."""
    points = _surroundings(spot)
    order = np.argsort(abs(points - complex(*spot["pose"][:2])), axis=0)  # NaN comes last
    patches = np.append(np.arange(points.shape[1]), 0)
    middle = np.isfinite(points).sum(axis=0)[patches] // 2
    return points[order[middle, patches], patches]


def draw_path(axes: Axes, path: Sequence[Estimate]) -> None:
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(alpha=0.3)
    path = [estimate for estimate in path if estimate.position]
    if not path:
        return
    x, y = np.array([estimate.position for estimate in path]).T
    is_sure = np.array([estimate.confident for estimate in path])
    axes.plot(np.where(is_sure, x, np.nan), y, ".-", ms=3, label="path, with 95 % regions")
    if not is_sure.all():
        axes.plot(x[~is_sure], y[~is_sure], "x", color="tab:red", ms=4, label="not confident")
    for index in range(len(path) - 1, -1, -math.ceil(len(path) / _MOST_REGIONS)):
        variances, directions = np.linalg.eigh(path[index].covariance[:2, :2])
        width, height = 2 * np.sqrt(_REGION_95 * variances.clip(0))
        angle = math.degrees(math.atan2(directions[1, 0], directions[0, 0]))
        colour = "tab:blue" if is_sure[index] else "tab:red"
        region = Ellipse((x[index], y[index]), width, height, angle=angle, color=colour, fill=False)
        # Only a confident region widens the view.
        (axes.add_patch if is_sure[index] else axes.add_artist)(region).set_alpha(0.4)
    heading = path[-1].heading or 0.0
    axes.quiver(x[-1], y[-1], math.cos(heading), math.sin(heading), width=0.005, scale=18, zorder=3)
