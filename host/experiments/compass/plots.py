"""A column of plots for each experiment."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from aibonav.experiments.compass.plan import FIVE_SPOTS, Result
from aibonav.experiments.slides import BLUE, GREEN, ORANGE, VERMILION

_EXPERIMENTS = {
    "distance_m": ("Distance (5.3.1)", "metres from the spot"),
    "light": ("Light (5.3.2)", "against the light when learning"),
    "scan_step": ("Scan density (5.4.3)", "pixels between samples, across x up"),
    "colours": ("Colour count (5.4.2)", "colour classes"),
    "learning_s": ("Learning time (5.4.4)", "seconds for the turn"),
}
_MEASURES = {
    "error_deg": "median error after a sweep (°)",
    "spread_deg": "median reported spread (°)",
    "frames_lost_percent": "single frames over 10° wrong (%)",
    "confident_percent": "sweeps that end confident (%)",
}
_SENSORS = {
    "colours": ("the thesis's plain colours", ORANGE, "^:"),
    "transitions": ("the thesis's transitions", VERMILION, "s--"),
    "strip": ("strip (the default)", BLUE, "o-"),
    FIVE_SPOTS: ("strip, with five spots 1 m apart", GREEN, "D-"),
}
_LEAST_DEG = 0.05


def draw_results(results: Sequence[Result]) -> Figure:
    figure = Figure(figsize=(17, 11), layout="constrained")
    panels = figure.subplots(len(_MEASURES), len(_EXPERIMENTS), sharex="col", sharey="row")
    for row, (measure, label) in zip(panels, _MEASURES.items(), strict=True):
        is_angle = measure.endswith("_deg")
        for axes, experiment in zip(row, _EXPERIMENTS, strict=True):
            for sensor, (name, colour, style) in _SENSORS.items():
                own = [r for r in results if (r.experiment, r.sensor) == (experiment, sensor)]
                values = [max(getattr(r, measure), _LEAST_DEG * is_angle) for r in own]
                axes.plot([r.setting for r in own], values, style, color=colour, ms=4, label=name)
            axes.grid(alpha=0.3)
        if is_angle:
            row[0].set(yscale="log", ylim=(_LEAST_DEG, 200))
            row[0].yaxis.set_major_formatter(FormatStrFormatter("%g"))
        else:
            row[0].set_ylim(-3, 103)
        row[0].set_ylabel(label)
    for column, (title, label) in zip(panels.T, _EXPERIMENTS.values(), strict=True):
        column[0].set_title(title)
        column[-1].set_xlabel(label)
        column[-1].tick_params("x", labelsize=8, rotation=30)
    figure.suptitle(
        f"A simulated ERS-7: {results[0].sweeps} head sweeps of 15 frames for each point"
    )
    figure.legend(handles=panels[0, 0].lines, loc="outside lower center", ncols=len(_SENSORS))
    return figure
