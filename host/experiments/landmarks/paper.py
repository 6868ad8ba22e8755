"""The experiments of Visser, de Bos and van der Molen's comparison of mapping methods."""

import math
from dataclasses import replace

import numpy as np

from aibonav.experiments.landmarks import drawing
from aibonav.experiments.landmarks.measures import map_fit
from aibonav.experiments.landmarks.study import Study
from aibonav.experiments.landmarks.sweeps import FASTSLAM, SLAM_GATE, Sweep, with_parameters
from aibonav.experiments.sections import Section
from aibonav.experiments.slides import COLOURS
from aibonav.experiments.workers import Workers

_RECORDS = 4000  # of Gutmann's log, which the paper's FastSLAM runs use
_VARIANCES = (0.01, 0.05, 0.1, 0.17, 0.25, 0.38)
_PAPER = (
    "The paper is An Experimental Comparison of Mapping Methods, the Gutmann dataset, by Visser, "
    "de Bos and van der Molen. Its experiments are repeated here on this log."
)
_FIRST_PART = "EKF-SLAM on the log's first part. On Gutmann's log, the paper's best"


def paper_sections(study: Study, workers: Workers) -> list[Section]:
    times, marks = study.log.times, study.log.marks
    if len(marks) >= 3:
        ends, study = marks[:3], study.until(max(times[:_RECORDS][-1], marks[2]))
    else:
        ends = tuple(times[0] + np.ptp(times) * np.array([758, 1159, 1434]) / _RECORDS)
    first_part = study.until(ends[-1])
    sections = [_sightings(first_part), _growing_map(study, ends)]
    for sweep in _SENSITIVITY:
        sections += sweep.sections(first_part, workers)
    return sections + _PROGRESS.sections(study, workers)


def _sightings(study: Study) -> Section:
    result = study.run("srl")
    figure, (axes,) = drawing.plans(study, ["sightings along the path"])
    times, ids, ranges, bearings = study.log.sightings.T
    x, y, headings = result.poses[np.searchsorted(result.times, times)].T
    points = x + 1j * y + ranges * np.exp(1j * (headings + bearings))
    colours = np.take(COLOURS, np.unique(ids, return_inverse=True)[1], mode="wrap")
    axes.scatter(points.real, points.imag, 6, colours, alpha=0.5)
    axes.plot(*result.poses[:, :2].T, color="0.2", linewidth=0.8)
    note = (
        f"{_PAPER} This is the path by sensor resetting, and where each uncalibrated sighting puts "
        "its landmark, in a colour for each."
    )
    return Section(
        "paper-sightings", "Raw sightings (the paper's figures 2 and 3)", note, figure=figure
    )


def _growing_map(study: Study, ends: tuple[float, ...]) -> Section:
    parts = [study.until(end) for end in ends]
    results = [part.run("ekf", maps=True) for part in parts]
    titles = [
        f"{len(result.times)} records\n"
        f"map RMSE {map_fit(result.landmarks, study.log.landmarks)[1]:.1f} cm"
        for result in results
    ]
    figure, panels = drawing.plans(study, titles)
    drawing.add_legend(figure, study.reference, maps=True)
    for axes, part, result in zip(panels, parts, results, strict=True):
        drawing.draw_reference(axes, part.reference)
        drawing.draw_result(axes, result, np.zeros(3))
    note = (
        "EKF-SLAM from the known start up to the first three marks, or like shares of a log "
        "without marks. The RMSE is after a rigid fit."
    )
    return Section("paper-maps", "A growing map (the paper's figures 4 to 6)", note, figure=figure)


def _range_variance(study: Study, variance: float, seed: int) -> Study:
    return with_parameters(study, range_noise_m=math.sqrt(variance), range_noise_share=0)


def _bearing_variance(study: Study, variance: float, seed: int) -> Study:
    return with_parameters(study, bearing_noise_deg=math.degrees(math.sqrt(variance)))


def _first_part(study: Study, percent: float, seed: int) -> Study:
    return study.until(study.log.times[0] + np.ptp(study.log.times) * percent / 100)


_RANGE = Sweep(
    "paper-range",
    "The paper's sensitivity study: range noise",
    f"{_FIRST_PART} variance was 0.17.",
    "range_variance_m2",
    "stated variance of a range (m²)",
    _VARIANCES,
    _range_variance,
    ("ekf",),
    maps=True,
)
_SENSITIVITY = [
    replace(
        SLAM_GATE,
        name="paper-gate",
        title="The paper's sensitivity study: the gate",
        note=f"{_FIRST_PART} gate was 1.5.",
        settings=(1, 1.5, 2, 3, 4, 5),
        methods=("ekf",),
    ),
    _RANGE,
    replace(
        _RANGE,
        name="paper-bearing",
        title="The paper's sensitivity study: bearing noise",
        note=f"{_FIRST_PART} variance was 0.38.",
        column="bearing_variance_rad2",
        label="stated variance of a bearing (rad²)",
        change=_bearing_variance,
    ),
]
_PROGRESS = Sweep(
    "paper-slam",
    "The map's error over the run (the paper's figure 7)",
    f"The map's error as the run goes on; of a log with marks, the first {_RECORDS} records.",
    "run_percent",
    "share of the run (%)",
    (20, 40, 60, 80, 100),
    _first_part,
    ("ekf", *FASTSLAM),
    maps=True,
)
