"""Runs the sweeps, and lays them out as the sections of a report."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from aibonav.experiments.ranging import trials
from aibonav.experiments.ranging.trials import METHODS, SEARCH_SCANS, Study
from aibonav.experiments.sections import Row, Section, Trial, chosen, sweep_section
from aibonav.experiments.slides import BLUE, bar_slide, enlarge
from aibonav.experiments.workers import Workers
from aibonav.native.errors import AibonavError
from aibonav.ranging.poses import Floats

_SEARCHES = 20
_SEARCHERS = ("hybrid", "markov", trials.SONAR)
_SCORES = {"distance_cm": "mean distance while not lost (cm)", "lost_percent": "time lost (%)"}
_PLAN_PIXELS = 1500


class _Sweep(NamedTuple):
    name: str
    title: str
    column: str
    label: str
    levels: Sequence[Any]
    note: str


_SWEEPS = [
    _Sweep(
        "noise",
        "Gaussian odometry noise",
        "noise_mm_per_m",
        "odometry noise (mm per metre travelled)",
        [(10, 5, 5), (100, 10, 10), (200, 15, 15), (400, 20, 20)],
        "Deviations in mm per metre, degrees per full turn and degrees per metre: {levels}. "
        "The last is the highest of Gutmann, Burgard, Fox and Konolige (1998). "
        "No method is told the level.",
    ),
    _Sweep(
        "bumps",
        "Bumps",
        "bump_mm",
        "deviation of a bump (mm)",
        [(100, 100, 10), (250, 250, 25), (500, 500, 45)],
        "One bump in 20 m, with deviations in x and y (mm) and heading (degrees) of {levels}, "
        "on top of noise (10, 5, 5).",
    ),
    _Sweep(
        "crowd",
        "A crowd in front of the sensor",
        "people",
        "people in view",
        [3, 6, 12],
        "Simulated people, 40 cm wide and 0.6 to 2.5 m away, placed anew for each scan.",
    ),
]


def compare_methods(
    study: Study, methods: Sequence[str], only: Sequence[str], runs: int, workers: Workers
) -> list[Section]:
    sections, sweeps = [], {sweep.name: sweep for sweep in _SWEEPS}
    searchers = [method for method in methods if method in _SEARCHERS]
    for name, own in workers.each(chosen(only, ["track", *sweeps, "search"])):
        if name == "track":
            sections.append(_as_recorded(study, methods, own))
        elif name in sweeps:
            sections.append(_swept(study, methods, runs, sweeps[name], own))
        elif searchers and len(study.truth) >= SEARCH_SCANS[-1]:
            sections.append(_searches(study, searchers, own))
    if not sections:
        raise AibonavError(
            f"a search needs {SEARCH_SCANS[-1]} scans, and one of {', '.join(_SEARCHERS)}"
        )
    return sections


def _as_recorded(study: Study, methods: Sequence[str], workers: Workers) -> Section:
    jobs = [(study, method, study.log, study.truth[0]) for method in methods]
    results = dict(zip(methods, workers.run("as recorded", Study.estimates, jobs), strict=True))
    rows: list[Row] = [
        {"method": method, **trials.scores(poses, study.truth), "scan_ms": 1000 * seconds}
        for method, (poses, seconds) in results.items()
    ]
    note = (
        f"From the known start. A method is lost while it is {trials.LOST_M:g} m off or more; "
        "the mean distance leaves those scans out, and the RMSE does not. "
        "The wide grey line is the reference."
    )
    paths = {method: poses for method, (poses, _) in results.items()}
    bars = bar_slide(
        {str(row["method"]): float(row["rmse_cm"]) for row in rows}, "position RMSE (cm)"
    )
    return Section(
        "track", "The log as recorded", note, rows, _plans(study, paths), {"rmse_cm": bars}
    )


def _plans(study: Study, paths: dict[str, Floats]) -> Figure:
    map, columns = study.map, min(len(paths), 3)
    rows = -(-len(paths) // columns)
    shades = np.where(map.occupied, np.uint8(0), np.where(map.free, np.uint8(255), np.uint8(225)))
    stride = -(-max(shades.shape) // _PLAN_PIXELS)
    height, width = np.multiply(shades.shape, map.resolution)
    low, high = study.truth[:, :2].min(axis=0) - 4, study.truth[:, :2].max(axis=0) + 4
    placing = Affine2D().rotate(map.origin[2]).translate(*map.origin[:2])
    figure = Figure(figsize=(max(4 * columns, 8), 4.2 * rows + 1), layout="constrained")
    for index, (method, poses) in enumerate(paths.items(), 1):
        title = f"{method}\nRMSE {trials.scores(poses, study.truth)['rmse_cm']:.1f} cm"
        axes = figure.add_subplot(rows, columns, index, title=title, xlabel="x (m)")
        picture = axes.imshow(shades[::stride, ::stride], "gray", vmin=0, vmax=255, origin="lower")
        picture.set(extent=(0, width, 0, height), transform=placing + axes.transData)
        axes.plot(*study.truth[:, :2].T, color="0.75", linewidth=3)
        axes.plot(*poses[:, :2].T, color=BLUE, linewidth=1.1)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), ylabel="y (m)", aspect="equal")
        enlarge(axes)
    return figure


def _swept(
    study: Study, methods: Sequence[str], runs: int, sweep: _Sweep, workers: Workers
) -> Section:
    jobs = [
        (study, method, sweep.name, level, seed)
        for method in methods
        for level in sweep.levels
        for seed in range(runs)
    ]
    outcomes = workers.run(sweep.name, trials.disturbed, jobs)
    done = [
        Trial(method, np.ravel(level)[0].item(), scores)
        for (_, method, _, level, _), scores in zip(jobs, outcomes, strict=True)
    ]
    note = sweep.note.format(levels=", ".join(map(str, sweep.levels)))
    labels = {sweep.column: sweep.label, **_SCORES}
    return sweep_section(sweep.name, sweep.title, note, done, labels, METHODS)


def _searches(study: Study, methods: Sequence[str], workers: Workers) -> Section:
    firsts = np.linspace(0, len(study.truth) - SEARCH_SCANS[-1], _SEARCHES).astype(int)
    jobs = [(study, method, first) for method in methods for first in firsts]
    found = np.reshape(workers.run("search", trials.searched, jobs), (len(methods), _SEARCHES, -1))
    columns = [f"found_after_{count}" for count in SEARCH_SCANS]
    rows: list[Row] = [
        {"method": method, "tries": _SEARCHES, **dict(zip(columns, counts, strict=True))}
        for method, counts in zip(methods, found.sum(axis=1).tolist(), strict=True)
    ]
    note = f"Tries within {trials.FOUND_M:g} m after so many scans, from starts along the log."
    return Section("search", "From an unknown start", note, rows)
