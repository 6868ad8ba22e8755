"""`slam` on real laser logs: as recorded, with odometry's errors tripled, and with more noise.

PYTHONPATH=tests python tests/benchmarks/scan_mapping.py [--seeds N] [LOG...]

A LOG is a folder with scans.clf and reference.txt, or a corrected CARMEN log, whose poses are then
both odometry and reference.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from aibonav import map_scans, read_range_log, review_path
from aibonav.experiments.ranging.disturbances import with_noise
from aibonav.ranging.poses import between, chain, compose
from aibonav.scores import moved, rigid_fit
from support.floors import distances
from support.places import DATA

# In mm a metre, degrees a turn and degrees a metre: three times the default parameters, which are
# about what the wheels of Intel and ACES have.
TRIPLED = (240, 36, 12)
WITHIN_CM = 15


def errors_cm(poses, truth):
    return 100 * distances(moved(rigid_fit(poses, truth), poses), truth)


def with_errors_tripled(log, truth):
    true, measured = (between(poses[:-1], poses[1:]) for poses in (truth, log.odometry))
    return replace(log, odometry=chain(truth[0], compose(true, 3 * between(true, measured))))


def benchmark(path, seeds):
    log = read_range_log(path / "scans.clf" if path.is_dir() else path)
    truth = np.loadtxt(path / "reference.txt")[:, 1:] if path.is_dir() else log.odometry
    began = time.process_time()
    poses = map_scans(log).poses
    doubts, seconds = review_path(log, poses), time.process_time() - began
    errors = errors_cm(poses, truth)
    yield f"median {np.median(errors):.1f} cm, worst {errors.max():.0f} cm, {seconds:.1f} s"
    yield from doubts
    if path.is_dir():
        errors = errors_cm(map_scans(with_errors_tripled(log, truth)).poses, truth)
        yield f"own errors tripled: median {np.median(errors):.1f} cm"
    noisy = (with_noise(log, TRIPLED, np.random.default_rng(seed)) for seed in range(seeds))
    medians = np.array([np.median(errors_cm(map_scans(one).poses, truth)) for one in noisy])
    within = np.count_nonzero(medians <= WITHIN_CM)
    yield f"noise {TRIPLED}: {within} of {seeds} within {WITHIN_CM} cm; medians {medians.round(1)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("logs", nargs="*", type=Path)
    arguments = parser.parse_args()
    for name in arguments.logs or [DATA / "laser" / "intel", DATA / "laser" / "aces"]:
        for line in benchmark(name, arguments.seeds):
            print(f"{name.name:8} {line}", flush=True)
