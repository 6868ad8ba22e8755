"""Figures that can go on a slide: one point each, large type, colours safe for the colour-blind."""

import math
from collections.abc import Collection, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, without its yellow, which a projector washes out.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, "#CC79A7", "#56B4E9", "#000000")
SLIDE_INCHES = 10, 5.625  # 16 to 9
TYPE_POINTS = 15  # 20 points when the figure fills a slide

_MARKERS = "osD^vP*X<"
_DASHES = ("-", "--", "-.", ":")  # methods often agree, and would hide each other


def method_style(method: str, methods: Sequence[str]) -> dict[str, object]:
    """Return the colour, marker and dashes of a method, by its place among `methods`."""
    index = methods.index(method)
    kinds = {"color": COLOURS, "marker": _MARKERS, "linestyle": _DASHES}
    return {name: choices[index % len(choices)] for name, choices in kinds.items()}


def new_slide(x_label: str, y_label: str = "") -> tuple[Figure, Axes]:
    figure = Figure(figsize=SLIDE_INCHES, layout="constrained")
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    enlarge(axes)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def enlarge(axes: Axes, points: float = TYPE_POINTS) -> None:
    axes.tick_params(which="both", labelsize=points)
    for text in axes.xaxis.label, axes.yaxis.label, axes.title:
        text.set_fontsize(points)


def add_legend(axes: Axes) -> None:
    """Name the lines. Unlike matplotlib's own choice, this keeps a name that begins with _."""
    labels = [str(line.get_label()).replace("$", r"\$") for line in axes.lines]
    axes.figure.legend(
        axes.lines, labels, loc="outside right center", frameon=False, fontsize=TYPE_POINTS
    )


def bar_slide(values: Mapping[str, float], label: str, marked: Collection[str] = ()) -> Figure:
    """A bar for each method, in order, with its value at its end. Marked ones are orange."""
    figure, axes = new_slide(label)
    lengths = [value if math.isfinite(value) else 0 for value in values.values()]
    colours = [ORANGE if name in marked else BLUE for name in values]
    bars = axes.barh(range(len(values)), lengths, color=colours)
    ends = [f"{value:.{int(value < 100)}f}" if value >= 0 else "-" for value in values.values()]
    axes.bar_label(bars, ends, padding=5, fontsize=TYPE_POINTS)
    axes.set_yticks(range(len(values)), list(values), parse_math=False)
    axes.set(xlim=(0, 1.1 * max(lengths) or 1), ylim=(len(values) - 0.4, -0.6))
    return figure
