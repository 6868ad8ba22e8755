"""The landmark methods on every robot of MRCLAM sets.

PYTHONPATH=tests python tests/benchmarks/mrclam.py FOLDER...
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from aibonav.experiments.landmarks.kidnapping import recoveries
from aibonav.experiments.landmarks.measures import map_fit, path_scores
from aibonav.experiments.landmarks.sweeps import with_parameters
from aibonav.landmarks.methods import SLAM_METHODS, TRACK_METHODS
from aibonav.landmarks.readers.mrclam import read_true_path
from support.mrclam import studies

VARIANTS = {
    "": lambda study: study,
    "one range scale for all": lambda study: with_parameters(study, range_error=0.02),
    "no model from the reader": lambda study: replace(study, log=replace(study.log, parameters={})),
}


def show(name, errors, more=""):
    each = " ".join(f"{error:5.1f}" for error in errors)
    print(f"  {name:36} {np.mean(errors):5.1f} cm ({each}) {more}", flush=True)


def localize(robots, method, variant):
    results = [VARIANTS[variant](study).run(method) for study in robots]
    scores = [path_scores(own, study.reference) for own, study in zip(results, robots, strict=True)]
    inside = np.mean([own["in_95_ellipse_percent"] for own in scores])
    more = f"{inside:3.0f} % in the ellipse, {np.mean([own.cpu_s for own in results]):.3f} s"
    if not variant and method not in ("odometry", "smoother"):
        runs = [recoveries(study, method, seed) for study in robots for seed in range(3)]
        delays = np.concatenate(runs)
        median, late = np.quantile(delays, [0.5, 0.9], method="higher")
        more += f"; recovers in {median:.1f} s, 90 % in {late:.0f} s"
        more += f", {np.isfinite(delays).sum()} of {len(delays)}"
    show(f"{method} {variant}", [own["rmse_cm"] for own in scores], more)


def chart(robots, method, variant):
    results = [VARIANTS[variant](study).run(method, maps=True) for study in robots]
    errors = [map_fit(own.landmarks, robots[0].log.landmarks)[1] for own in results]
    show(f"{method} {variant}", errors, f"{np.mean([own.cpu_s for own in results]):.2f} s")


def main():
    for folder in map(Path, sys.argv[1:]):
        robots = studies(folder)
        if read_true_path(folder, 1) is not None:
            print(f"{folder.name}: paths")
            for method in TRACK_METHODS:
                localize(robots, method, "")
            for method in "selfcal", "ekf", "smoother":
                localize(robots, method, "no model from the reader")
        print(f"{folder.name}: maps")
        for method in SLAM_METHODS:
            chart(robots, method, "")
        for variant in filter(None, VARIANTS):
            chart(robots, "batch", variant)


if __name__ == "__main__":
    main()
