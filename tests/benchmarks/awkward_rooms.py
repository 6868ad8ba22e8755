"""How often `learn-room` and `go-home` succeed in awkward rooms, each with a drawn body.

    python tests/benchmarks/awkward_rooms.py [--rooms N] [--kidnaps N] [--seed N] [CASE]...

The robot is carried 0.7 to 2 m from home, as in the demo; in the case `wing`, to anywhere in the
L-shaped room's other wing, 2.5 to 6 m away. A room that is not learned fails all its kidnappings.
"""

import argparse
import math
import statistics
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import ndimage

from aibonav.aibo.stick.worker import Worker
from aibonav.sim.body import Pose
from aibonav.sim.demo import kidnap, random_pose
from aibonav.sim.faults import draw_faults
from aibonav.sim.owner import perform
from aibonav.sim.rooms.made import ROOMS
from aibonav.sim.simulation import Simulation

CASES = ["l-shaped", "wing", "small", "by-wall", "corridor"]
HOME_CM = 20


def pose_in_wing(room, rng):
    """Return a pose that the floor joins to home, so never one inside the furniture."""
    xs, ys = np.arange(0, 6.5, 0.1), np.arange(-3, 1, 0.1)
    parts, _ = ndimage.label([[room.clearance(x, y) >= 0.25 for y in ys] for x in xs])
    column, row = rng.choice(np.argwhere((parts == parts[0, 30]) & (xs[:, None] >= 2.5)))
    return Pose(float(xs[column]), float(ys[row]), rng.uniform(-math.pi, math.pi))


def room_of(case, seed):
    return ROOMS["l-shaped" if case == "wing" else case](seed)


def switched_on(room, stick, seed):
    robot = Simulation(room, Worker(stick), seed, faults=draw_faults(seed))
    robot.run(0.5)
    return robot


def starts(case, room, seed, count):
    rng = np.random.default_rng([seed, 1])
    return [(pose_in_wing if case == "wing" else random_pose)(room, rng) for _ in range(count)]


def live(case, seed, count, stick):
    """Return the walks home: none if it could not learn."""
    room = room_of(case, seed)
    robot = switched_on(room, stick, seed)
    outcome, seconds = perform(robot, "learn-room")
    poses = starts(case, room, seed, count) if outcome == "done" else []
    walks = [kidnap(robot, pose) for pose in poses]
    ends = (f"{walk.outcome} {walk.miss_cm:.0f}" for walk in walks)
    print(f"  {case} {seed}: learning {outcome} in {seconds:.0f} s;", *ends, sep="  ", flush=True)
    return walks


def summary(walks, count):
    misses = [walk.miss_cm for walk in walks if walk.outcome == "done"]
    home = sum(miss <= HOME_CM for miss in misses)
    others = dict(Counter(walk.outcome for walk in walks if walk.outcome != "done"))
    text = f"{home} of {count} home, {len(misses) - home} wrongly done, {others}"
    if not misses:
        return text
    seconds = statistics.median(walk.seconds for walk in walks)
    median = statistics.median(misses)
    return f"{text}; median {median:.1f} cm, worst {max(misses):.1f} cm, {seconds:.0f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES)
    parser.add_argument("--rooms", type=int, default=5)
    parser.add_argument("--kidnaps", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for case in arguments.cases:
        walks = []
        for seed in range(arguments.seed, arguments.seed + arguments.rooms):
            with tempfile.TemporaryDirectory() as folder:
                walks += live(case, seed, arguments.kidnaps, Path(folder))
        print(f"{case}: {summary(walks, arguments.rooms * arguments.kidnaps)}", flush=True)


if __name__ == "__main__":
    main()
