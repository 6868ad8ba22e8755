"""How near to home the robot comes, with our filter and the thesis's, in full and dim light.

    python tests/benchmarks/homing.py [--kidnaps N] [--only CONDITION]... [ROOM | PHOTO]...

Each room is learned once. Every condition then boots from that stick and gets the same kidnappings.
"""

import argparse
import math
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.sim.demo import kidnap, random_pose
from aibonav.sim.owner import perform
from aibonav.sim.rooms.made import ROOMS
from aibonav.sim.rooms.photograph import photograph
from aibonav.sim.simulation import Simulation

THESIS = {"sensor": "transitions", "position": "homing", "exposure": "fixed"}
CONDITIONS = {
    "ours": ({}, 1),
    "ours-dim": ({}, 1 / 8),
    "thesis": (THESIS, 1),
    "thesis-dim": (THESIS, 1 / 8),
}


def summary(kidnaps):
    misses = [each.miss_cm for each in kidnaps]
    home = sum(each.outcome == "done" and each.miss_cm <= 20 for each in kidnaps)
    false = sum(each.outcome == "done" and each.miss_cm > 20 for each in kidnaps)
    return (
        f"{home}/{len(kidnaps)} home within 20 cm, {false} more called done; "
        f"median {statistics.median(misses):.1f} cm, worst {max(misses):.1f} cm, "
        f"{statistics.median(abs(each.end[2]) for each in kidnaps):.1f} deg, "
        f"{statistics.median(each.seconds for each in kidnaps):.0f} s"
    )


def learn(room, stick, seed):
    simulation = Simulation(room, Worker(stick), seed)
    simulation.run(0.2)
    started = time.process_time()
    outcome, seconds = perform(simulation, "learn-room")
    speed = seconds / (time.process_time() - started)
    miss_cm = 100 * math.hypot(*simulation.true_pose[:2])
    print(
        f"{room.name}: {outcome} in {seconds:.0f} s, {miss_cm:.0f} cm off, {speed:.0f}x real time"
    )


def walk_home(room, stick, seed, condition, count):
    settings, light = CONDITIONS[condition]
    push_to_stick(stick, [settings_item(settings)])
    simulation = Simulation(room, Worker(stick), seed)
    simulation.run(0.2)
    simulation.camera.light = light
    rng = np.random.default_rng([seed, 1])
    return [kidnap(simulation, random_pose(room, rng)) for _ in range(count)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rooms", nargs="*", default=["furnished"])
    parser.add_argument("--kidnaps", type=int, default=33)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", action="append", choices=CONDITIONS)
    arguments = parser.parse_args()
    totals = {condition: [] for condition in arguments.only or CONDITIONS}
    for seed, name in enumerate(arguments.rooms, arguments.seed):
        room = ROOMS[name](seed) if name in ROOMS else photograph(Path(name))
        with tempfile.TemporaryDirectory() as folder:
            learned = Path(folder, "learned")
            learn(room, learned, seed)
            for condition, total in totals.items():
                stick = shutil.copytree(learned, Path(folder, condition))
                kidnaps = walk_home(room, stick, seed, condition, arguments.kidnaps)
                total += kidnaps
                print(f"  {condition:<11}{summary(kidnaps)}", flush=True)
    for condition, total in totals.items():
        print(f"{condition:<13}{summary(total)}")


if __name__ == "__main__":
    main()
