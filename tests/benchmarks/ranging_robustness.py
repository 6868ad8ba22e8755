"""The default range localizer on sparse scans, from unknown starts, and in noise.

PYTHONPATH=tests python tests/benchmarks/ranging_robustness.py [FOLDER...]
"""

import sys
from pathlib import Path

import numpy as np

from aibonav.experiments.ranging import trials
from aibonav.ranging.reading import read_range_log
from aibonav.ranging.ros_map import read_ros_map
from aibonav.ranging.tracker import RangeTracker
from aibonav.scores import mean_and_margin
from support.floors import distances
from support.places import DATA

RUNS = 26  # as in the paper
SEARCHES = 40


def benchmark(folder):
    log, grid = read_range_log(folder / "scans.clf"), read_ros_map(folder / "map.yaml")
    truth = np.loadtxt(folder / "reference.txt")[:, 1:]
    study = trials.Study(log, grid, truth, {})
    odd = RangeTracker(grid, log.sensor, start=truth[1]).run(log.odometry[1::2], log.ranges[1::2])
    yield f"fed only odd scans: at worst {100 * distances(odd.pose, truth[1::2]).max():.0f} cm"
    firsts = np.linspace(0, len(truth) - 10, SEARCHES).astype(int)
    found = np.sum([trials.searched(study, "hybrid", first) for first in firsts], axis=0)
    yield f"unknown start: {found} of {SEARCHES} found after {trials.SEARCH_SCANS} scans"
    for kind, level, runs in [
        ("noise", (400, 20, 20), RUNS),
        ("bumps", (500, 500, 45), 10),
        ("crowd", 12, 10),
    ]:
        scores = [trials.disturbed(study, "hybrid", kind, level, seed) for seed in range(runs)]
        mean, margin = mean_and_margin([score["lost_percent"] for score in scores])
        yield f"{kind} {level}: lost {mean:.2f} ± {margin:.2f} % in {runs} runs"


if __name__ == "__main__":
    for name in map(Path, sys.argv[1:] or [DATA / "laser" / "intel", DATA / "laser" / "aces"]):
        for line in benchmark(name):
            print(f"{name.name:8} {line}", flush=True)
