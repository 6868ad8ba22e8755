"""Each stage of a frame, from its pixels to the belief, and the path that led to it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame
from aibonav.formats.pictures.geometry import Floats, rotation
from aibonav.native.bindings import core
from aibonav.native.bindings.colours import true_colours
from aibonav.reports.figures.room import draw_panorama, draw_path, draw_plan, levels_of
from aibonav.visual.localizer import Estimate, Localizer
from aibonav.visual.locating import locate_frames
from aibonav.visual.room_map import RoomMap


@dataclass(frozen=True)
class Stages:
    """Of the last frame of `path`."""

    path: list[Estimate]
    frame: Frame
    camera: Camera
    observation: core.Observation
    scores: Floats  # against the first spot, by the camera's direction from that spot's heading
    belief: Floats


def trace(
    room: RoomMap, camera: Camera, frames: Iterable[Frame], changes: Mapping[str, Any], each: bool
) -> Stages:
    localizer, path = Localizer(room, camera, **changes), []
    for located, estimate in locate_frames(localizer, frames, each):
        frame = located
        path.append(estimate)
    # Only a plain compass has a score for every heading.
    compass = Localizer(room, camera, **{**changes, "position": "none"})
    next(locate_frames(compass, [frame]))
    assert compass._core
    observation = compass._core.scan(frame.pixels, (0, frame.tilt, frame.roll, 0, 0, 0, 0))
    return Stages(path, frame, camera, observation, compass._core.scores, localizer.belief)


def draw_stages(room: core.Map, stages: Stages) -> Figure:
    has_path = room.tells_position and any(estimate.position for estimate in stages.path)
    figure = Figure(figsize=(16, 9), layout="constrained")
    panels = figure.subplot_mosaic(
        [
            ["grid", "strip", "classes", "path"],
            ["map", "map", "map", "path"],
            ["likelihood", "likelihood", "likelihood", "close" if has_path else "path"],
            ["belief", "belief", "belief", "close" if has_path else "path"],
        ],
        width_ratios=[1, 1, 1, 2],
        height_ratios=[3, 2, 1.6, 1.6],
    )
    estimate, spot = stages.path[-1], room.spots[0]
    title = f"Frame {len(stages.path)}, {stages.frame.name}: {_verdict(estimate)}"
    figure.suptitle(title, parse_math=False)
    _draw_grid(panels["grid"], stages, spot["brightness"].shape[1])
    _draw_strip(panels["strip"], stages.observation)
    _draw_classes(panels["classes"], room, stages)
    draw_panorama(panels["map"], spot)
    panels["map"].set_title("the map's first spot, and what the camera looks at", loc="left")
    pan = stages.frame.pan or 0.0
    if estimate.heading is not None:
        sides = np.degrees(estimate.heading + pan + np.array([-0.5, 0.5]) * stages.camera.fov)
        for side in sides % 360:
            panels["map"].axvline(side, color="tab:red")
    start = math.degrees(spot["pose"][2] - pan)
    _draw_curve(panels["likelihood"], stages.scores, start, "likelihood: the match with that spot")
    _draw_curve(panels["belief"], stages.belief, 0, "belief: probability of each degree")
    panels["belief"].set_xlabel("heading of the body (°)")
    if has_path:
        draw_plan(panels["path"], room, stages.path)
        draw_path(panels["close"], stages.path)
    else:
        _draw_headings(panels["path"], stages.path)
    return figure


def _verdict(estimate: Estimate) -> str:
    if estimate.heading is None:
        return "no heading"
    heading, spread = np.degrees([estimate.heading, estimate.spread])
    text = f"heading {heading % 360:.1f}° ± {spread:.1f}°"
    if estimate.position:
        text += " at {:z.2f}, {:z.2f} m".format(*estimate.position)
    return text + (", confident" if estimate.confident else ", not confident")


def _draw_grid(axes: Axes, stages: Stages, columns_round: int) -> None:
    frame, observation = stages.frame, stages.observation
    (height, width), (rows, columns) = frame.pixels.shape[:2], observation.brightness.shape
    azimuth, slope = np.meshgrid(
        (np.arange(columns + 1) - columns / 2) * math.tau / columns_round,
        (np.arange(rows + 1) + observation.first_row - core.ROWS_BELOW) * core.ROW_SLOPE,
    )
    rays = np.dstack([np.cos(azimuth), np.sin(azimuth), slope])
    ahead, left, up = np.moveaxis(rays @ rotation([0, frame.tilt, frame.roll]), -1, 0)
    scale = stages.camera.focal(width) / np.where(ahead > 0.1, ahead, np.nan)
    x, y = width / 2 - left * scale, height / 2 - up * scale
    axes.imshow(frame.pixels, extent=(0, width, height, 0))
    for lines in ((x, y), (x.T, y.T)):
        axes.plot(*lines, color="yellow", lw=0.4)
    horizon = slope == 0
    axes.plot(x[horizon], y[horizon], color="tab:red", lw=1.2)
    axes.set(xlim=(0, width), ylim=(height, 0), xticks=[], yticks=[], title="grid and horizon")


def _draw_strip(axes: Axes, observation: core.Observation) -> None:
    brightness = observation.brightness[::-1, ::-1]
    levels = np.ma.masked_where(brightness == 0, levels_of(brightness))
    axes.imshow(levels, cmap="gray", vmin=0, aspect=1.7, interpolation="nearest")
    title = "the cells' brightness" + ": blank" * observation.is_blank
    axes.set(xticks=[], yticks=[], title=title, facecolor="lightsteelblue")


def _draw_classes(axes: Axes, room: core.Map, stages: Stages) -> None:
    axes.set(xticks=[], yticks=[], title="colour classes" if room.colours else "no colour classes")
    if room.colours:
        classes, colours = room.colours
        cells = true_colours(stages.frame.pixels, stages.camera.to_bytes()) // (256 // len(classes))
        axes.imshow(colours[classes[*np.moveaxis(cells, -1, 0)]], interpolation="nearest")


def _draw_curve(axes: Axes, values: Floats, start_deg: float, title: str) -> None:
    """The values go once round the circle from `start_deg`."""
    headings = start_deg % 360 + np.linspace(-360, 360, 2 * len(values), endpoint=False)
    axes.plot(headings, np.tile(values, 2))
    axes.set(xlim=(360, 0), xticks=range(0, 361, 45))
    axes.set_title(title, loc="left")
    axes.grid(alpha=0.3)


def _draw_headings(axes: Axes, path: list[Estimate]) -> None:
    for is_sure, colour, label in [(True, "tab:blue", "confident"), (False, "tab:red", "not")]:
        rows = [
            (number, math.degrees(estimate.heading) % 360, 2 * math.degrees(estimate.spread))
            for number, estimate in enumerate(path, 1)
            if estimate.heading is not None and estimate.confident == is_sure
        ]
        numbers, headings, reaches = np.reshape(rows, (-1, 3)).T
        axes.errorbar(numbers, headings, reaches, fmt=".", color=colour, lw=0.6, label=label)
    axes.set(xlabel="frame", ylabel="heading (°)", title="headings, with two deviations")
    axes.set(xlim=(0, len(path) + 1), ylim=(-5, 365), yticks=range(0, 361, 45))
    axes.locator_params("x", integer=True)
    axes.grid(alpha=0.3)
    axes.legend(fontsize=8)
