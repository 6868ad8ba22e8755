"""The figures of a run's report."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import Log
from aibonav.reports.run import scene
from aibonav.reports.run.account import FRAME_BUDGET_US
from aibonav.reports.run.home_plan import Plan, draw_plan, while_mapping

_SURE, _UNSURE, _ODOMETRY, _FAILED, _DONE = "#1769aa", "#e08a00", "#98a2b0", "#c62828", "#2e7d32"
_MAPPING = "#a678c2"
_JUMP_M = 0.25  # between two poses: no walk is that fast, so no line joins them
_PAUSE_S = 2.5  # between records that come each second while frames are scanned
_BELIEF_COLUMNS = 1200
_LABELLED_SHARE = 0.007  # of the axis, for each letter of a behaviour's name


def path_figure(log: Log, plan: Plan | None = None) -> Figure:
    figure = Figure(figsize=(9.5, 7.5 if plan else 5.5), layout="constrained")
    axes, pose = figure.subplots(), log["pose"]
    if plan:
        draw_plan(axes, plan)
    mapped, sure = pose["spots"] > 1, pose["confident"] > 0
    mapping = while_mapping(log)
    for label, colour, style, shown in [
        ("position by odometry", _ODOMETRY, "-", ~mapped),
        ("while it mapped", _MAPPING, "--", mapped & sure & mapping),
        ("confident", _SURE, "-", mapped & sure & ~mapping),
        ("not confident", _UNSURE, ":", mapped & ~sure & timeline.has_position(pose)),
    ]:
        if shown.any():
            x, y = _broken_at_jumps(np.where(shown, [pose["x_m"], pose["y_m"]], np.nan))
            axes.plot(x, y, style, color=colour, lw=1.3, label=label)
    axes.plot(0, 0, "k*", ms=13, mfc="none", label="home")
    _mark_ends(axes, timeline.episodes(log))
    if log.count("beacon"):
        axes.plot(log["beacon"]["x_m"], log["beacon"]["y_m"], "m^", label="beacon")
    axes.update_datalim([(-0.5, -0.5), (0.5, 0.5)])
    axes.autoscale_view()
    axes.set(xlabel="x, forward from home (m)", ylabel="y, to the left (m)")
    axes.set_aspect("equal", "datalim")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def timeline_figure(log: Log, from_s: float, to_s: float) -> Figure:
    """Behaviours, belief, confidence, camera, frame times and battery over one axis of time."""
    figure = Figure(figsize=(9.5, 10.5), layout="constrained")
    panels = {
        _behaviours: 0.5,
        _belief: 3,
        _confidence: 2,
        _camera: 1.7,
        _frame_times: 1.5,
        _battery: 1,
    }
    rows = figure.subplots(len(panels), sharex=True, height_ratios=list(panels.values()))
    failures = [episode.to_s for episode in timeline.episodes(log) if episode.failed]
    gaps = [(gap.from_s, gap.to_s - gap.from_s) for gap in log.gaps]
    rows[-1].set(xlim=(from_s, max(to_s, from_s + 5)), xlabel="time since boot (minutes:seconds)")
    for draw, axes in zip(panels, rows, strict=True):
        draw(axes, log)
        full_height = axes.get_xaxis_transform()
        axes.vlines(failures, 0, 1, transform=full_height, color=_FAILED, lw=0.8)
        axes.broken_barh(gaps, (0, 1), transform=full_height, color="k", alpha=0.25)
    rows[-1].xaxis.set_major_locator(MaxNLocator(10, steps=[1, 1.2, 2, 3, 6, 10], integer=True))
    rows[-1].xaxis.set_major_formatter(FuncFormatter(lambda s, _: f"{s // 60:.0f}:{s % 60:02.0f}"))
    return figure


def _broken_at_jumps(points: NDArray[Any]) -> NDArray[Any]:
    jumps = np.flatnonzero(np.hypot(*np.diff(points)) > _JUMP_M)
    return np.insert(points, jumps + 1, np.nan, axis=1)


def _mark_ends(axes: Axes, episodes: list[timeline.Episode]) -> None:
    for label, style, colour, failed in [
        ("ended", "o", _DONE, False),
        ("failed", "x", _FAILED, True),
    ]:
        ends = [each.estimate for each in episodes if each.estimate and each.failed == failed]
        if ends := list(filter(timeline.has_position, ends)):
            x, y = ([end[axis] for end in ends] for axis in ("x_m", "y_m"))
            axes.plot(
                x, y, style, color=colour, ms=8 if failed else 4, label=f"a behaviour {label}"
            )


def _behaviours(axes: Axes, log: Log) -> None:
    left, right = axes.get_xlim()
    episodes = [each for each in timeline.episodes(log) if each.to_s > left and each.from_s < right]
    edges = np.clip([(each.from_s, each.to_s) for each in episodes], left, right).tolist()
    spans = [(start, end - start) for start, end in edges]
    colours = [
        "#f6c5c5" if each.failed else "#cfe6d0" if each.outcome == "done" else "#dfe3e9"
        for each in episodes
    ]
    axes.broken_barh(spans, (0, 1), facecolors=colours, edgecolor="white", lw=0.5)
    for episode, (start, length) in zip(episodes, spans, strict=True):
        name = episode.behaviour.encode("ascii", "replace").decode()
        if length > _LABELLED_SHARE * (len(name) + 1) * (right - left):
            axes.text(
                start + length / 2, 0.5, name, ha="center", va="center", size=7, parse_math=False
            )
    axes.set(yticks=[], ylim=(0, 1), ylabel="doing")


def _belief(axes: Axes, log: Log) -> None:
    if (image := _belief_image(log, *axes.get_xlim())) is not None:
        half_cell = 180 / len(image)
        extent = (*axes.get_xlim(), -180 - half_cell, 180 - half_cell)
        axes.imshow(
            image,
            "Blues",
            aspect="auto",
            origin="lower",
            extent=extent,
            vmin=0,
            vmax=300,
            interpolation="nearest",
        )
    pose = log["pose"]
    known = timeline.has_heading(pose)
    axes.plot(pose["time_s"][known], np.degrees(pose["heading_rad"][known]), "k.", ms=1.5, mew=0)
    axes.set(ylim=(-180, 180), yticks=range(-180, 181, 90), ylabel="heading and\nits belief (°)")


def _belief_image(log: Log, from_s: float, to_s: float) -> NDArray[Any] | None:
    """Rows from -180 degrees upward; each column shows the belief of the second before it."""
    times, beliefs = log["belief"]["time_s"], log["belief"]["cells"]
    if not len(times) or not (cells := min(len(beliefs[0]), 360)):
        return None
    image = np.zeros((cells, _BELIEF_COLUMNS), np.uint8)
    column_times = np.linspace(from_s, to_s, _BELIEF_COLUMNS)
    for column, index in enumerate(np.searchsorted(times, column_times + 0.5) - 1):
        if index >= 0 and column_times[column] - times[index] < 1 and len(beliefs[index]) == cells:
            image[:, column] = np.frombuffer(beliefs[index], np.uint8)
    # The robot scales each belief to its own peak. One that is spread wide is to look pale.
    breadth = ((image / 255) ** 2).sum(axis=0).clip(1)
    return np.roll(image / breadth**0.3, cells // 2, axis=0)


def _confidence(axes: Axes, log: Log) -> None:
    pose = log["pose"]
    times, spots = pose["time_s"], pose["spots"]
    axes.set(yscale="log", ylim=(0.1, 400), ylabel="spread")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.fill_between(
        times, 0.1, 400, pose["confident"] > 0, color=_DONE, alpha=0.15, lw=0, label="confident"
    )
    for label, colour, spread, is_known in [
        ("heading (°)", _SURE, np.degrees(pose["heading_spread_rad"]), spots > 0),
        ("position (cm)", _UNSURE, 100 * pose["position_spread_m"], spots > 1),
    ]:
        axes.plot(
            times,
            np.where(is_known, spread.clip(0.1, 400), np.nan),
            color=colour,
            lw=1,
            label=label,
        )
    _legend(axes)


def _camera(axes: Axes, log: Log) -> None:
    times, fit = log["scene"]["time_s"], log["scene"]["fit_percent"]
    rows = [times, scene.blank_percent(log), scene.brightness_percent(log), fit]
    pauses = np.flatnonzero(np.diff(times) > _PAUSE_S) + 1
    times, blank, brightness, fit = np.insert(rows, pauses, np.nan, axis=1)
    axes.fill_between(times, blank, color=_ODOMETRY, lw=0, step="pre", label="blank frames")
    axes.plot(times, brightness, color=_UNSURE, lw=1, label="brightness")
    axes.plot(times, np.where(fit > 0, fit, np.nan), color=_SURE, lw=1, label="fit to the map")
    axes.set(ylim=(0, 105), ylabel="camera (%)")
    _legend(axes)


def _frame_times(axes: Axes, log: Log) -> None:
    timing = log["timing"]
    if timing["worst_us"].any():
        axes.plot(timing["time_s"], timing["worst_us"] / 1000, color=_UNSURE, lw=1, label="worst")
        axes.plot(timing["time_s"], timing["mean_us"] / 1000, color=_SURE, lw=1, label="mean")
    else:
        axes.text(0.5, 0.4, "no frame was timed", ha="center", transform=axes.transAxes)
    axes.axhline(FRAME_BUDGET_US / 1000, color="k", ls="--", lw=0.8, label="budget")
    axes.set(
        ylim=(0, 1.15 * max(FRAME_BUDGET_US, timing["worst_us"].max(initial=0)) / 1000),
        ylabel="frame (ms)",
    )
    _legend(axes)


def _battery(axes: Axes, log: Log) -> None:
    times, percent = log["battery"]["time_s"], log["battery"]["percent"]
    axes.plot(times, percent, ".-", color=_DONE, lw=1, ms=2)
    axes.set(ylim=(0, 105), ylabel="battery (%)")


def _legend(axes: Axes) -> None:
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, frameon=False, fontsize=9, borderpad=0
    )
