"""How well worn robots measure themselves and come home.

    python tests/benchmarks/bodies.py [--extreme] [--bodies N] [--seed N] [--body NAME=VALUE]...

Each calibrates, learns a room, and is carried off three times. Its seed draws the body, the
furniture and the places. In an extreme body every fault is at one end of its range.
"""

import argparse
import math
import statistics
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from aibonav.aibo.stick.worker import Worker
from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import read_log
from aibonav.sim.demo import kidnap, random_pose
from aibonav.sim.faults import changed, draw_faults, extreme_faults
from aibonav.sim.owner import perform
from aibonav.sim.rooms.made import furnished
from aibonav.sim.simulation import Simulation

KIDNAPS, HOME_CM, HOME_DEG = 3, 15, 5
SAMPLED_MS = 256


class Tape:
    """Compares the true walk with the reckoned one. Slow servos shorten it beyond the faults."""

    def __init__(self, robot):
        self.robot, self.poses = robot, []
        robot.observers.append(self.sample)

    def sample(self):
        if self.robot.time_ms % SAMPLED_MS == 0:
            odometry = self.robot.status.odometry
            self.poses.append([*self.robot.true_pose, odometry.x, odometry.y, odometry.heading])

    def errors(self):
        poses = np.array(self.poses)
        poses[:, 2::3] = np.unwrap(poses[:, 2::3], axis=0)
        true, reckoned = np.split(np.diff(poses, axis=0), 2, axis=1)
        lengths = np.hypot(*true[:, :2].T), np.hypot(*reckoned[:, :2].T)
        strides, turns = lengths[1] > 0.02, abs(reckoned[:, 2]) > 0.1
        return {
            "stride_scale": lengths[1][strides].sum() / lengths[0][strides].sum() - 1,
            "turn_scale": abs(reckoned[turns, 2]).sum() / abs(true[turns, 2]).sum() - 1,
        }


def live(robot, seed):
    """Return the walks home and the errors of odometry on them: none if it could not learn."""
    robot.run(0.5)
    for lesson in ("calibrate", "learn-room"):
        outcome = perform(robot, lesson).outcome
        if outcome != "done":
            print(seed, lesson, outcome, robot.body.faults, flush=True)
            return [], {}
    tape, rng = Tape(robot), np.random.default_rng([seed, 1])
    walks = [kidnap(robot, random_pose(robot.world.room, rng)) for _ in range(KIDNAPS)]
    ends = [f"{walk.outcome} {walk.miss_cm:.1f} cm {walk.end[2]:+.1f}°" for walk in walks]
    print(seed, *ends, sep="  ", flush=True)
    return walks, tape.errors()


def summarise(walks, count, errors):
    done = [walk for walk in walks if walk.outcome == "done"]
    home = [walk for walk in done if walk.miss_cm <= HOME_CM and abs(walk.end[2]) <= HOME_DEG]
    print(f"{len(home)} of {count} home; {len(done) - len(home)} wrongly done")
    print(dict(Counter(walk.outcome for walk in walks)))
    misses = {
        "cm from home": [walk.miss_cm for walk in done],
        "degrees from home": [walk.end[2] for walk in done],
        "seconds": [walk.seconds for walk in done],
    }
    for name, values in (misses | errors).items():
        sizes = [abs(value) for value in values] or [math.nan]
        middle, worst = statistics.median(sizes), max(sizes)
        print(f"{name:<18} median {middle:.3f}, worst {worst:.3f}, of {len(values)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extreme", action="store_true")
    parser.add_argument("--bodies", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0, help="of the first body")
    parser.add_argument("--body", action="append", default=[], metavar="NAME=VALUE")
    arguments = parser.parse_args()
    changes = {name: float(value) for name, value in (pair.split("=") for pair in arguments.body)}
    walks, errors, robot_s = [], defaultdict(list), 0
    for seed in range(arguments.seed, arguments.seed + arguments.bodies):
        faults = changed((extreme_faults if arguments.extreme else draw_faults)(seed), changes)
        with tempfile.TemporaryDirectory() as folder:
            robot = Simulation(furnished(seed), Worker(Path(folder)), seed, faults=faults)
            own, of_odometry = live(robot, seed)
            robot.worker.flush()
            measured = timeline.body(read_log(max(Path(folder).rglob("RUN*.LOG"))))
        walks, robot_s = walks + own, robot_s + robot.time_s
        for name, value in measured.items():
            errors[name].append(of_odometry.get(name, value - getattr(faults, name)))
    summarise(walks, KIDNAPS * arguments.bodies, errors)
    print(f"{robot_s / time.process_time():.0f} times real time")


if __name__ == "__main__":
    main()
