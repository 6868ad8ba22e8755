"""How soon each localizer finds itself after it was carried off."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from aibonav.experiments.landmarks.measures import recovery_s
from aibonav.experiments.landmarks.spoiling import with_kidnappings
from aibonav.experiments.landmarks.study import Study, smoothed_path
from aibonav.experiments.sections import Row, Section
from aibonav.experiments.slides import add_legend, method_style, new_slide
from aibonav.experiments.workers import Workers
from aibonav.landmarks.filtering import LOCALIZERS
from aibonav.landmarks.methods import TRACK_METHODS
from aibonav.landmarks.recording import Floats

_PERIOD_S = 120.0
_CARRIED_SHARE = 0.25  # of the period
_FOUND_SHARE, _FOUND_M = 0.08, 0.5  # of the map's diagonal, and at most


def kidnap_sections(study: Study, workers: Workers) -> list[Section]:
    if np.isnan(study.reference[:, 3]).any():  # marks are too far apart to time a recovery
        study = replace(study, reference=smoothed_path(study.log, study.start))
    methods = [own for own in study.localizers if own in LOCALIZERS and own != "odometry"]
    methods += study.guests
    jobs = [(study, method, seed) for method in methods for seed in range(study.runs)]
    delays: dict[str, list[float]] = {method: [] for method in methods}
    for job, own in zip(jobs, workers.run("kidnappings", recoveries, jobs), strict=True):
        delays[job[1]] += own
    title, within = "Kidnappings", _found_within_m(study)
    if not any(delays.values()):
        return [Section("kidnap", title, "Nothing to time: no filter, or too little movement.")]
    note = (
        f"The robot goes on for {_CARRIED_SHARE * _period_s(study):.0f} s with no sightings and no "
        f"odometry, and ends more than {2 * within:.2f} m away. The time runs from its next "
        f"sighting until it is within {within:.2f} m and stays so for 2 s."
    )
    rows = [_row(method, np.array(own)) for method, own in delays.items()]
    return [Section("kidnap", title, note, rows, _figure(delays))]


def recoveries(study: Study, method: str, seed: int) -> list[float]:
    """Return the seconds that each recovery took; infinity if the next kidnapping came first."""
    period, times, path = _period_s(study), study.log.times, study.reference
    if period <= 0:
        return []
    first = times[0] + period * np.random.default_rng(seed).uniform(0.25, 1)
    starts = np.arange(first, times[-1] - period / 2, period)[: len(times)]
    ends, within = starts + _CARRIED_SHARE * period, _found_within_m(study)
    log = with_kidnappings(study.log, np.column_stack([starts, ends]))
    result = replace(study, log=log).run(method, seed=seed)
    delays = []
    for start, end in zip(starts, ends, strict=True):
        until = min(start + period, times[-1])
        way = [np.diff(np.interp([start, end], path[:, 0], path[:, axis])) for axis in (1, 2)]
        seen = log.sightings[(log.sightings[:, 0] > end) & (log.sightings[:, 0] < until), 0]
        if len(seen) and np.hypot(*way) > 2 * within:
            delays.append(recovery_s(result, path, seen[0], until, within))
    return delays


def _period_s(study: Study) -> float:
    return min(_PERIOD_S, float(np.ptp(study.log.times)) / 2)


def _found_within_m(study: Study) -> float:
    diagonal = np.hypot(*np.ptp(list(study.log.landmarks.values()), axis=0))
    return min(_FOUND_SHARE * float(diagonal), _FOUND_M)


def _row(method: str, delays: Floats) -> Row:
    median, late = np.quantile(delays, [0.5, 0.9], method="higher").tolist()
    return {
        "method": method,
        "kidnappings": len(delays),
        "median_s": median,
        "90th_percentile_s": late,
        "recovered_percent": 100 * float(np.isfinite(delays).mean()),
    }


def _figure(delays: dict[str, list[float]]) -> Figure:
    figure, axes = new_slide("time since the first sighting (s)", "recovered (%)")
    for method, own in delays.items():
        times = np.sort([0, *own, _PERIOD_S])
        shares = 100 * np.searchsorted(np.sort(own), times, side="right") / len(own)
        style: dict = method_style(method, [*TRACK_METHODS, *delays]) | {"marker": None}
        axes.step(times, shares, where="post", label=method, linewidth=2.2, **style)
    axes.set_xscale("symlog", linthresh=1)
    axes.set_xticks([0, 1, 3, 10, 30, 90], ["0", "1", "3", "10", "30", "90"])
    axes.set(xlim=(0, 90), ylim=(0, 101))
    axes.grid(alpha=0.3)
    add_legend(axes)
    return figure
