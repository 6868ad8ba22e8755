"""Whether the robot ever falls on its way home past a drop, at any angle and distance.

    PYTHONPATH=tests python tests/benchmarks/drops.py [--walks N] [--bodies N] [--seed N]
        [--chest-only] [--driven]

Each drawn body learns the furnished room. Then a stairwell opens, anew for each walk: across the
way or beside it, or next to where the robot is put down. With --driven nothing is learned, and
a careless driver steers it forward, back, sideways and round, from beside the edge.
"""

import argparse
import cmath
import math
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.sim.body import Pose
from aibonav.sim.faults import Faults, draw_faults
from aibonav.sim.owner import perform
from aibonav.sim.rooms.made import furnished
from aibonav.sim.simulation import Simulation
from support.driving import drive, start_driving

FEET = [complex(x, y) for x in (0.11, -0.095) for y in (0.115, -0.115)]  # with 1 cm to spare
MOVES = [("x", 200), ("x", -200), ("x", -200), ("y", 200), ("y", -200), ("heading", 1000)]


def gap(point, drop):
    (left, low), (right, high) = drop
    x, y = point.real, point.imag
    return math.hypot(max(left - x, x - right, 0), max(low - y, y - high, 0))


def draw_walk(rng, share_at_start):
    """Return a kind, a start and a drop. Drops lie along the axes, so the start sets the angle."""
    while True:
        # Half of the ways run within 20 degrees of an edge, where the chest's sensor sees nothing.
        slant = rng.uniform(-20, 20) if rng.random() < 0.5 else rng.uniform(-45, 45)
        bearing = math.radians(90 * rng.integers(4) + slant)
        start, heading = cmath.rect(rng.uniform(1.0, 1.5), bearing), rng.uniform(-math.pi, math.pi)
        is_at_start = rng.random() < share_at_start
        aside = rng.uniform(-0.1, 0.45) * rng.choice([-1, 1])
        corner = start * rng.uniform(0.1, 0.7) + cmath.rect(aside, bearing + math.pi / 2)
        sizes = rng.uniform(0.6, 3, 2) * rng.choice([-1, 1], 2)
        if is_at_start:
            corner = start + complex(-sizes[0] / 2, math.copysign(rng.uniform(0.1, 0.35), sizes[1]))
        ends = np.array([[corner.real, corner.imag]] * 2) + np.array([[0, 0], sizes])
        drop = tuple(ends.min(axis=0).tolist()), tuple(ends.max(axis=0).tolist())
        feet = [start + cmath.rect(1, heading) * foot for foot in FEET]
        if min(gap(point, drop) for point in [start, *feet]) > 0:
            way = min(gap(start * share, drop) for share in np.linspace(0, 1, 100))
            kind = "across the way" if way == 0 else "within 0.2 m" if way < 0.2 else "further off"
            return (
                "at the start" if is_at_start else kind,
                Pose(start.real, start.imag, heading),
                drop,
            )


def drive_about(robot, rng):
    start_driving(robot)
    for axis, speed in [MOVES[0], *(MOVES[i] for i in rng.integers(len(MOVES), size=5))]:
        drive(robot, rng.uniform(1, 4), **{axis: speed})
    return "stood"


def walk(stick, room, faults, seed, start, drop, is_driven):
    """Return the outcome, or "FELL"."""
    robot = Simulation(room, Worker(stick), seed, faults=faults)
    robot.body.put(start)
    robot.world.add_drop(*drop)
    robot.run(0.2)
    if is_driven:
        outcome = drive_about(robot, np.random.default_rng(seed))
    else:
        outcome = perform(robot, "go-home").outcome
    robot.run(1)
    return "FELL" if robot.body.fell_off else outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--walks", type=int, default=200)
    parser.add_argument("--bodies", type=int, default=5, help="0 for the modelled body")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--chest-only", action="store_true")
    parser.add_argument("--driven", action="store_true")
    arguments = parser.parse_args()
    room, counts, bodies = furnished(), {}, max(arguments.bodies, 1)
    for seed in range(arguments.seed, arguments.seed + bodies):
        faults = draw_faults(seed) if arguments.bodies else Faults()
        rng = np.random.default_rng([seed, 3])
        with tempfile.TemporaryDirectory() as folder:
            stick = Path(folder)
            if arguments.chest_only:
                push_to_stick(stick, [settings_item({"floor_check": "chest"})])
            robot = Simulation(room, Worker(stick), seed, faults=faults)
            robot.run(0.2)
            if not arguments.driven:
                print(f"body {seed}: learn-room {perform(robot, 'learn-room')}", flush=True)
            for number in range(arguments.walks // bodies):
                kind, start, drop = draw_walk(rng, 1 if arguments.driven else 0.3)
                outcome = walk(stick, room, faults, number, start, drop, arguments.driven)
                counts.setdefault(kind, Counter())[outcome] += 1
                if outcome == "FELL":
                    print(f"  walk {number} fell: from {start} into {drop}", flush=True)
    for kind, outcomes in sorted(counts.items()):
        print(f"{kind:<16}{dict(outcomes.most_common())}")
    total = sum(counts.values(), Counter())
    print(f"{total['FELL']} falls in {total.total()} walks")


if __name__ == "__main__":
    main()
