"""How well worn robots come home: each calibrates, learns a room, and is carried off three times.

PYTHONPATH=tests python tests/benchmarks/bodies.py drawn|extreme FIRST_SEED COUNT [NAME=VALUE...]

The seed draws the body, the furniture and the places, as in `aibonav demo --seed`. In an extreme
body every fault is at one end of its range.
"""

import statistics
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import numpy as np

from aibonav.aibo.stick.worker import Worker
from aibonav.sim.demo import kidnap, random_pose
from aibonav.sim.faults import Faults, changed, draw_faults, extreme_faults
from aibonav.sim.owner import perform
from aibonav.sim.rooms.made import furnished
from aibonav.sim.simulation import Simulation

KIDNAPS, HOME_CM, HOME_DEG = 3, 15, 5
KINDS = {"drawn": draw_faults, "extreme": extreme_faults, "plain": lambda seed: Faults()}


def live(seed, faults, stick):
    """Return the robot's walks home: none if it could not learn."""
    simulation = Simulation(furnished(seed), Worker(stick), seed, faults=faults)
    simulation.run(0.5)
    for lesson in ("calibrate", "learn-room"):
        outcome = perform(simulation, lesson).outcome
        if outcome != "done":
            print(seed, lesson, outcome, asdict(faults), flush=True)
            return []
    rng, room = np.random.default_rng([seed, 1]), simulation.world.room
    walks = [kidnap(simulation, random_pose(room, rng)) for _ in range(KIDNAPS)]
    ends = [f"{walk.outcome} {walk.miss_cm:.1f} cm {walk.end[2]:+.1f}°" for walk in walks]
    print(seed, *ends, sep="  ", flush=True)
    return walks


def summarise(walks, count):
    done = [walk for walk in walks if walk.outcome == "done"]
    home = [walk for walk in done if walk.miss_cm <= HOME_CM and abs(walk.end[2]) <= HOME_DEG]
    print(f"{len(home)} of {count} home; {len(done) - len(home)} wrongly done")
    if done:
        misses, turns = [walk.miss_cm for walk in done], [abs(walk.end[2]) for walk in done]
        print(f"done: median {statistics.median(misses):.1f} cm, worst {max(misses):.1f} cm")
        print(f"      median {statistics.median(turns):.1f}°, worst {max(turns):.1f}°")


if __name__ == "__main__":
    kind, first, count, *pairs = sys.argv[1:]
    changes = {name: float(value) for name, value in (pair.split("=") for pair in pairs)}
    walks = []
    for seed in range(int(first), int(first) + int(count)):
        with tempfile.TemporaryDirectory() as folder:
            walks += live(seed, changed(KINDS[kind](seed), changes), Path(folder))
    summarise(walks, KIDNAPS * int(count))
