"""A comparison as data: sections, each with a table, a figure or both."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aibonav.comparison.scores import mean_and_margin

Cell = str | int | float
Row = Mapping[str, Cell]  # column names end in their unit, such as rmse_cm

_MARKERS = "osD^vP*X<>"
_LOG_SPAN = 30  # an axis whose values differ by more than this factor is logarithmic


@dataclass(frozen=True)
class Section:
    name: str  # the stem of its files: NAME.csv, NAME.pdf and NAME.png
    title: str
    note: str = ""
    rows: Sequence[Row] = ()
    figure: Figure | None = None


@dataclass(frozen=True)
class Comparison:
    """The first section's table is the summary that the command prints."""

    title: str
    sections: Sequence[Section]
    notes: Sequence[str] = field(default_factory=list)


@dataclass(frozen=True)
class Trial:
    """One run of one method at one setting of a sweep."""

    method: str
    setting: float
    scores: Mapping[str, float]


def method_style(method: str, methods: Sequence[str]) -> dict[str, object]:
    """Return the colour and marker that a method has in every figure of a report."""
    index = methods.index(method)
    return {"color": colormaps["tab10"](index % 10), "marker": _MARKERS[index % len(_MARKERS)]}


def sweep_section(
    name: str,
    title: str,
    note: str,
    trials: Sequence[Trial],
    labels: Mapping[str, str],
    methods: Sequence[str] = (),
) -> Section:
    """Average repeated trials, with 95 % confidence intervals, and plot each score.

    `labels` maps column names to axis labels: first the setting's, then each score's.
    `methods` fixes the colours, for a sweep that runs only some of a report's methods.
    """
    setting, *scores = labels
    repeats = defaultdict(list)
    for trial in trials:
        repeats[trial.method, trial.setting].append(trial.scores)
    rows = []
    for (method, value), runs in repeats.items():
        row: dict[str, Cell] = {"method": method, setting: value, "runs": len(runs)}
        for score in scores:
            row[score], row[f"{score}_ci95"] = mean_and_margin([run[score] for run in runs])
        rows.append(row)
    order = list(dict.fromkeys([*methods, *(trial.method for trial in trials)]))
    figure = Figure(figsize=(2 + 4.2 * len(scores), 3.8), layout="constrained")
    for axes, score in zip(figure.subplots(1, len(scores), squeeze=False)[0], scores, strict=True):
        _plot_score(axes, rows, setting, score, order)
        axes.set(xlabel=labels[setting], ylabel=labels[score])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", frameon=False)
    return Section(name, title, note, rows, figure)


def _plot_score(axes: Axes, rows: list[dict], setting: str, score: str, order: list[str]) -> None:
    for method in order:
        own = [
            (row[setting], row[score], row[f"{score}_ci95"])
            for row in rows
            if row["method"] == method
        ]
        if own:
            x, mean, margin = np.array(sorted(own), dtype=float).T
            style: dict = method_style(method, order)
            axes.plot(x, mean, label=method, markersize=5, **style)
            low = np.maximum(mean - margin, mean / 3)  # scores are positive, and axes may be log
            axes.fill_between(x, low, mean + margin, color=style["color"], alpha=0.1, linewidth=0)
    settings = sorted({row[setting] for row in rows})
    if _spans_decades(settings, 8):
        axes.set_xscale("log")
    axes.set_xticks(settings, [f"{value:g}" for value in settings])
    axes.set_xticks([], minor=True)
    if _spans_decades([row[score] for row in rows], _LOG_SPAN):
        axes.set_yscale("log")
    else:  # a wide interval may not squeeze the lines
        highest = max((row[score] for row in rows if np.isfinite(row[score])), default=0)
        axes.set_ylim(0, min(axes.get_ylim()[1], 1.4 * highest) or 1)
    axes.grid(alpha=0.3)


def _spans_decades(values: Sequence[float], factor: float) -> bool:
    finite = [value for value in values if np.isfinite(value)]
    return bool(finite) and min(finite) > 0 and max(finite) >= factor * min(finite)
