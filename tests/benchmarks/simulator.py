"""The simulator's speed with the real runtime, and how well `calibrate odometry` finds its faults.

PYTHONPATH=tests python tests/benchmarks/simulator.py [PHOTO...]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.sim.demo import kidnap, random_pose
from aibonav.sim.faults import Errors, Faults
from aibonav.sim.owner import perform, switch_off
from aibonav.sim.rooms.made import furnished
from aibonav.sim.rooms.photograph import photograph
from aibonav.sim.simulation import Simulation
from support.programs import aibonav

KIDNAPS, TAPE_M = 8, 2.0
PLAIN = Faults(), Errors()
WORN = Faults(stride_scale=0.8, turn_scale=0.8), Errors(forward_veer=-0.2)


def measure(room, faults, errors, stick):
    push_to_stick(stick, [settings_item({"self_calibration": "off"})])
    simulation = Simulation(room, Worker(stick), 0, errors, faults=faults)
    rng = np.random.default_rng(0)
    started = time.process_time()
    simulation.run(0.5)
    outcomes = [perform(simulation, "learn-room").outcome]
    places = [*(random_pose(room, rng) for _ in range(KIDNAPS - 1)), (-TAPE_M, 0, 1)]
    outcomes += [kidnap(simulation, place).outcome for place in places]
    switch_off(simulation)
    speed = simulation.time_s / (time.process_time() - started)
    print(f"{room.name}: {simulation.time_s:.0f} s at {speed:.0f} times real time;", *outcomes)
    print(faults, errors)
    for tape in ([], ["--tape", TAPE_M]):
        fit = aibonav("calibrate", "odometry", *stick.rglob("*.LOG"), *tape)
        print(fit.out + fit.err)


if __name__ == "__main__":
    photos = [(photograph(Path(name)), PLAIN) for name in sys.argv[1:]]
    for room, body in [(furnished(), PLAIN), (furnished(2), WORN), *photos]:
        with tempfile.TemporaryDirectory() as folder:
            measure(room, *body, Path(folder))
