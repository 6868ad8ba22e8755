"""What each addition to a textbook filter buys: one trouble at a time, and who copes with it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aibonav.experiments.landmarks.measures import path_scores
from aibonav.experiments.landmarks.spoiling import (
    with_false_sightings,
    with_kidnappings,
    with_wrong_scales,
)
from aibonav.experiments.landmarks.study import Study
from aibonav.experiments.sections import Row, Section
from aibonav.experiments.slides import bar_slide
from aibonav.experiments.workers import Workers
from aibonav.landmarks.filtering import TEXTBOOK
from aibonav.landmarks.recording import Floats, LandmarkLog

_FALSE_SHARE = 0.2
_CARRIED_SHARE = 0.1  # of the log's time
_GRACE_S = 3  # no method knows the pose before it has seen some landmarks
_SPEED_SCALE, _RANGE_SCALE = 1.15, 1.06  # worn wheels; a landmark's size that was measured wrong


class _Trouble(NamedTuple):
    name: str
    title: str
    note: str
    cures: tuple[str, ...]  # the methods that have the addition
    spoil: Callable[[LandmarkLog, np.random.Generator], tuple[LandmarkLog, float]]


# Each returns the spoilt log, and the time from which errors count.
def _falsified(log: LandmarkLog, rng: np.random.Generator) -> tuple[LandmarkLog, float]:
    return with_false_sightings(log, _FALSE_SHARE, rng), log.times[0]


def _carried(log: LandmarkLog, rng: np.random.Generator) -> tuple[LandmarkLog, float]:
    shares = rng.uniform(0.3, 0.5) + np.array([0, _CARRIED_SHARE])
    span = log.times[0] + np.ptp(log.times) * shares
    return with_kidnappings(log, span[None]), span[1] + _GRACE_S


def _miscalibrated(log: LandmarkLog, rng: np.random.Generator) -> tuple[LandmarkLog, float]:
    return with_wrong_scales(log, _SPEED_SCALE, _RANGE_SCALE), log.times[0]


_TROUBLES = [
    _Trouble(
        "additions-gate",
        f"What a gate buys: {_FALSE_SHARE:.0%} of the sightings are false",
        "ekf refuses a sighting that is too far from what it expects, and amcl lets none rule out "
        "a particle.",
        ("ekf", "amcl"),
        _falsified,
    ),
    _Trouble(
        "additions-recovery",
        "What recovery buys: the robot is carried off once",
        "ekf moves to where refused sightings agree, and amcl draws new particles from the "
        f"sightings. Errors count from {_GRACE_S} s after the robot is put down.",
        ("ekf", "amcl"),
        _carried,
    ),
    _Trouble(
        "additions-calibration",
        "What self-calibration buys: odometry and ranges are off scale",
        f"Odometry reads {_SPEED_SCALE - 1:.0%} too far, and ranges {_RANGE_SCALE - 1:.0%}. "
        "selfcal has such errors in its state, and ekf does not.",
        ("ekf", "selfcal"),
        _miscalibrated,
    ),
]


def addition_sections(study: Study, workers: Workers) -> list[Section]:
    sections = []
    for trouble in _TROUBLES:
        wanted = [*TEXTBOOK, *trouble.cures, *study.students]
        methods = [method for method in wanted if method in study.localizers]
        if not methods:
            continue
        jobs = [(study, trouble, method, seed) for method in methods for seed in range(study.runs)]
        found: Floats = np.reshape(workers.run(trouble.name, _error_cm, jobs), (len(methods), -1))
        errors = dict(zip(methods, found.mean(axis=1).tolist(), strict=True))
        rows: list[Row] = [
            {"method": method, "runs": study.runs, "rmse_cm": error}
            for method, error in errors.items()
        ]
        figure = bar_slide(errors, "position RMSE (cm)", study.students)
        sections.append(Section(trouble.name, trouble.title, trouble.note, rows, figure))
    return sections


def _error_cm(study: Study, trouble: _Trouble, method: str, seed: int) -> float:
    log, since = trouble.spoil(study.log, np.random.default_rng(seed))
    result = replace(study, log=log).run(method, seed=seed)
    return path_scores(result, study.reference[study.reference[:, 0] >= since])["rmse_cm"]
