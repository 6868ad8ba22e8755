"""The simulator's speed with the real runtime, and how well `calibrate odometry` finds its faults.

PYTHONPATH=tests python tests/benchmarks/simulator.py [PHOTO...]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from aibonav.sim.demo import kidnap, random_pose
from aibonav.sim.owner import perform, switch_off
from aibonav.sim.rooms.made import furnished
from aibonav.sim.rooms.photograph import photograph
from aibonav.sim.simulation import Simulation
from aibonav.stick.worker import Worker
from support.programs import aibonav

KIDNAPS = 8


def measure(room, stick):
    simulation, rng = Simulation(room, Worker(stick)), np.random.default_rng(0)
    started = time.process_time()
    simulation.run(0.5)
    outcomes = [perform(simulation, "learn-room").outcome]
    outcomes += [kidnap(simulation, random_pose(room, rng)).outcome for _ in range(KIDNAPS)]
    switch_off(simulation)
    speed = simulation.time_s / (time.process_time() - started)
    print(f"{room.name}: {simulation.time_s:.0f} s at {speed:.0f} times real time;", *outcomes)
    fit = aibonav("calibrate", "odometry", *stick.rglob("*.LOG"))
    print(fit.out + fit.err)


if __name__ == "__main__":
    for room in [furnished(), *(photograph(Path(name)) for name in sys.argv[1:])]:
        with tempfile.TemporaryDirectory() as folder:
            measure(room, Path(folder))
