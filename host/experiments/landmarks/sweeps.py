"""Sweeps: each method's error as the log is spoiled or a parameter changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aibonav.experiments.landmarks.measures import map_fit, path_scores
from aibonav.experiments.landmarks.spoiling import with_false_sightings, with_few_sightings
from aibonav.experiments.landmarks.study import Study
from aibonav.experiments.sections import Section, Trial, sweep_section
from aibonav.experiments.workers import Workers
from aibonav.landmarks.filtering import TEXTBOOK
from aibonav.landmarks.methods import SLAM_METHODS, TRACK_METHODS

MONTE_CARLO = ("srl", "mixture-mcl", "amcl")
FASTSLAM = tuple(method for method in SLAM_METHODS if method.startswith("fastslam"))
# For localizers and for mappers; a method that is both keeps its colour.
STYLE_ORDER = TRACK_METHODS, ("selfcal", "ekf", "batch", *FASTSLAM)
_SIGHTED = tuple(method for method in TRACK_METHODS if method not in ("odometry", *TEXTBOOK))
_GATES = (1, 2, 4, 9.2, 20, 100, 1000)
_LABELS = {
    "rmse_cm": "position RMSE (cm)",
    "map_rmse_cm": "map RMSE (cm)",
    "us_per_sighting": "time per sighting (µs)",
}

# Returns the study at one setting, given a seed.
Change = Callable[[Study, float, int], Study]


@dataclass(frozen=True)
class Sweep:
    name: str
    title: str
    note: str
    column: str
    label: str
    settings: Sequence[float]
    change: Change
    methods: Sequence[str]
    maps: bool = False
    is_random: bool = False  # the change is, so even a Kalman filter's runs differ
    is_timed: bool = False
    takes_guests: bool = False

    def sections(self, study: Study, workers: Workers) -> list[Section]:
        asked = study.mappers if self.maps else study.localizers
        guests = study.guests if self.takes_guests else []
        jobs = [
            (self, study, method, setting, seed)
            for method in [*self.methods, *guests]
            for setting in self.settings
            for seed in range(study.runs)
            if method in asked and (not seed or self.is_random or method in MONTE_CARLO + FASTSLAM)
        ]
        if not jobs:
            return []
        scores = ["map_rmse_cm" if self.maps else "rmse_cm", *["us_per_sighting"] * self.is_timed]
        labels = {self.column: self.label, **{score: _LABELS[score] for score in scores}}
        trials = workers.run(self.name, _trial, jobs)
        order = STYLE_ORDER[self.maps]
        return [sweep_section(self.name, self.title, self.note, trials, labels, order)]


@dataclass(frozen=True)
class Setting:
    """The change of one parameter."""

    parameter: str

    def __call__(self, study: Study, value: float, seed: int) -> Study:
        return with_parameters(study, **{self.parameter: value})


def with_parameters(study: Study, **changes: float) -> Study:
    return replace(study, log=replace(study.log, parameters={**study.log.parameters, **changes}))


def _trial(sweep: Sweep, study: Study, method: str, setting: float, seed: int) -> Trial:
    study = sweep.change(study, setting, seed)
    result = study.run(method, sweep.maps, seed=seed)
    scores = {"us_per_sighting": 1e6 * result.cpu_s / max(len(result.used), 1)}
    if sweep.maps:
        scores["map_rmse_cm"] = map_fit(result.landmarks, study.log.landmarks)[1]
    else:
        scores |= path_scores(result, study.reference)
    return Trial(method, setting, scores)


def _falsified(study: Study, percent: float, seed: int) -> Study:
    rng = np.random.default_rng(seed)
    return replace(study, log=with_false_sightings(study.log, percent / 100, rng))


def _thinned(study: Study, one_in: float, seed: int) -> Study:
    return replace(study, log=with_few_sightings(study.log, one_in, np.random.default_rng(seed)))


_NOISE = Sweep(
    "noise",
    "False sightings",
    "A share of the sightings gets a random landmark, range and bearing.",
    "false_percent",
    "false sightings (%)",
    (0, 10, 30, 50, 70),
    _falsified,
    _SIGHTED,
    is_random=True,
    takes_guests=True,
)
_SPARSE = Sweep(
    "sparse",
    "Sparse sightings",
    "Only a random share of the sightings is kept.",
    "one_in",
    "one sighting kept in",
    (1, 4, 16, 64, 256),
    _thinned,
    _SIGHTED,
    is_random=True,
    takes_guests=True,
)
_GATE = Sweep(
    "gate",
    "The validation gate in localization",
    "The largest squared Mahalanobis distance of a sighting that is taken.",
    "gate",
    "gate (squared Mahalanobis distance)",
    _GATES,
    Setting("gate"),
    ("selfcal", "ekf", "mhl", "markov-kalman"),
)
SLAM_GATE = replace(
    _GATE,
    name="gate-slam",
    title="The validation gate in EKF-SLAM",
    methods=("selfcal", "ekf"),
    maps=True,
)
_PARTICLES = Sweep(
    "particles",
    "Particles in localization",
    "What more particles buy, and what they cost.",
    "particles",
    "number of particles",
    (30, 100, 300, 1000),
    Setting("particles"),
    MONTE_CARLO,
    is_timed=True,
)
_SLAM_PARTICLES = replace(
    _PARTICLES,
    name="particles-slam",
    title="Particles in FastSLAM",
    settings=(3, 10, 30, 100, 300),
    change=Setting("slam_particles"),
    methods=FASTSLAM,
    maps=True,
)
SWEEPS = {
    "noise": [_NOISE],
    "sparse": [_SPARSE],
    "gate": [_GATE, SLAM_GATE],
    "particles": [_PARTICLES, _SLAM_PARTICLES],
}
