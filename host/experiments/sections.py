"""A comparison as data: sections, each with a table, a figure or both."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from matplotlib.transforms import ScaledTranslation

from aibonav.experiments.slides import add_legend, method_style, new_slide
from aibonav.native.errors import AibonavError
from aibonav.scores import mean_and_margin

Cell = str | int | float
Row = Mapping[str, Cell]  # column names end in their unit, such as rmse_cm

_BAR_SPACING_INCHES = 0.05  # between the intervals of two methods at one setting
_LOG_SPAN = 30  # an axis whose values differ by more than this factor is logarithmic


@dataclass(frozen=True)
class Section:
    name: str  # the stem of its files: NAME.csv, NAME.pdf and NAME.png
    title: str
    note: str = ""
    rows: Sequence[Row] = ()
    figure: Figure | None = None
    more_figures: Mapping[str, Figure] = field(default_factory=dict)  # as NAME-KEY.pdf and .png

    @property
    def figures(self) -> dict[str, Figure]:
        """All of them, by the stems of their files."""
        more = {f"{self.name}-{key}": own for key, own in self.more_figures.items()}
        return more if self.figure is None else {self.name: self.figure, **more}


@dataclass(frozen=True)
class Comparison:
    """The first section's table is the summary that the command prints."""

    title: str
    source: str  # the log, which each figure names
    sections: Sequence[Section]
    notes: Sequence[str] = field(default_factory=list)


@dataclass(frozen=True)
class Trial:
    """One run of one method at one setting of a sweep."""

    method: str
    setting: float
    scores: Mapping[str, float]


def chosen(only: Sequence[str], experiments: Sequence[str]) -> list[str]:
    """Return the experiments that `--only` asks for, in their own order; without it, all."""
    if strange := set(only) - set(experiments):
        raise AibonavError(
            f"this log has no experiment {min(strange)}, but {', '.join(experiments)}"
        )
    return [name for name in experiments if name in only or not only]


def sweep_section(
    name: str,
    title: str,
    note: str,
    trials: Sequence[Trial],
    labels: Mapping[str, str],
    methods: Sequence[str] = (),
) -> Section:
    """Average repeated trials, with 95 % confidence intervals, and give each score a figure.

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
    figures = {}
    for score in scores:
        figures[score], axes = new_slide(labels[setting], labels[score])
        _plot_score(axes, rows, setting, score, order)
        add_legend(axes)
    if any(len(runs) > 1 for runs in repeats.values()):
        note += (
            " Points are means, and bars their 95 % confidence intervals, cut off at the frame;"
            " more --runs narrow them."
        )
    return Section(name, title, note, rows, figures.pop(scores[0]), figures)


def _plot_score(axes: Axes, rows: list[dict], setting: str, score: str, order: list[str]) -> None:
    lines = defaultdict(list)
    for row in rows:
        lines[row["method"]].append((row[setting], row[score], row[f"{score}_ci95"]))
    curves = {method: np.array(sorted(own), dtype=float).T for method, own in lines.items()}
    for method, (x, mean, _) in curves.items():
        style: dict = method_style(method, order)
        axes.plot(x, mean, label=method, markersize=8, linewidth=2.2, **style)
    _scale_to(axes, sorted({row[setting] for row in rows}), [row[score] for row in rows])
    if score.endswith("_percent"):
        axes.set_ylim(top=min(axes.get_ylim()[1], 100))
    for place, (method, (x, mean, margin)) in enumerate(curves.items()):
        aside = _BAR_SPACING_INCHES * (place - (len(curves) - 1) / 2)
        beside = axes.transData + ScaledTranslation(aside, 0, axes.figure.dpi_scale_trans)
        ends = np.clip([mean - margin, mean + margin], *axes.get_ylim())
        colour = method_style(method, order)["color"]
        axes.vlines(x, *ends, color=colour, alpha=0.45, linewidth=1.6, transform=beside)
    axes.grid(alpha=0.3)


def _scale_to(axes: Axes, settings: list[float], means: list[float]) -> None:
    """Fix the axes on the means, so that a wide interval does not squeeze the lines."""
    if _spans_decades(settings, 8):
        axes.set_xscale("log")
    axes.set_xticks(settings, [f"{value:g}" for value in settings])
    axes.set_xticks([], minor=True)
    if _spans_decades(means, _LOG_SPAN):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.25 * max(filter(np.isfinite, means), default=0) or 1)
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())


def _spans_decades(values: Sequence[float], factor: float) -> bool:
    finite = [value for value in values if np.isfinite(value)]
    return bool(finite) and min(finite) > 0 and max(finite) >= factor * min(finite)
