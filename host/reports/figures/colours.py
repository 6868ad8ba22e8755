"""Frames beside their colour classes."""

from itertools import islice

import numpy as np
from matplotlib.figure import Figure

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Source
from aibonav.native.bindings.colours import ColourTable, true_colours

_MOST_FRAMES = 6


def draw_classes(source: Source, camera: Camera, table: ColourTable, ycbcr: bool) -> Figure:
    stride = max(1, (source.count or 0) // _MOST_FRAMES)
    frames = list(islice(source, 0, stride * _MOST_FRAMES, stride))
    figure = Figure(figsize=(max(2.4 * len(frames), 5), 4.8), layout="constrained")
    grid = figure.add_gridspec(3, len(frames), height_ratios=[5, 5, 1])
    for column, frame in enumerate(frames):
        colours = true_colours(frame.pixels, camera.to_bytes(), ycbcr)
        for row, picture in enumerate([colours, table.colours[table.classify(colours)]]):
            axes = figure.add_subplot(grid[row, column], xticks=[], yticks=[])
            axes.imshow(picture, interpolation="nearest")
            axes.set_title("" if row else frame.name, fontsize=9, parse_math=False)
    swatches = figure.add_subplot(grid[2, :], xticks=np.arange(len(table.colours)), yticks=[])
    swatches.imshow(table.colours[None], aspect="auto", interpolation="nearest")
    swatches.set_xlabel("class")
    return figure
