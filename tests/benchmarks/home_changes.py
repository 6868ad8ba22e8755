"""Look-rounds in made-up homes that have changed since they were mapped, and in look-alike rooms.

python tests/benchmarks/home_changes.py [changes] [symmetric] [growth] [--seeds 1 2] [--looks 30]
"""

import argparse
import math
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from aibonav.formats.pictures.frame import Source
from aibonav.visual.home.walk import learn_walk
from support import walks


def report(name, room, looks):
    rows = []
    for look in looks:
        estimates = look.locate(room)
        right = [
            walks.is_right(each, pose) for each, pose in zip(estimates, look.truth, strict=True)
        ]
        sure = np.array([each.confident for each in estimates])
        found = sure & right
        rows.append(
            (
                found[14],
                found[-1],
                (sure & ~found).sum(),
                sure.sum(),
                walks.miss(estimates[-1], look.truth[-1])[0],
            )
        )
    sweep, whole, wrong, sure, metres = np.transpose(rows)
    print(
        f"{name:34} sweep {sweep.mean():4.0%}  look-round {whole.mean():4.0%}  "
        f"wrong {wrong.sum():.0f} of {sure.sum():.0f} confident  "
        f"median {100 * np.median(metres):.1f} cm",
        flush=True,
    )


def tour_of(home):
    return walks.route(home.plan.tour, stops=[(0, 0), *home.plan.places.values()])


def changes(seed, count):
    home = walks.home(seed)
    truth, evening, moved = tour_of(home), home.in_the_evening(), walks.rearranged(home)
    learned = walks.walk(home, truth, seed).learn()
    errors = np.hypot(*(learned.poses - truth)[:, :2].T)
    print(f"home {seed}: {len(truth)} frames, path off by {100 * np.median(errors):.1f} cm")
    poses = list(enumerate(walks.poses_near(moved, truth, count, seed)))
    report("as it was", learned.room, (walks.look_round(home, pose, n) for n, pose in poses))
    busy = (walks.look_round(moved, pose, n, walks.passers_by(pose, n)) for n, pose in poses)
    report("furniture, door and people", learned.room, busy)
    dark = [walks.look_round(evening, pose, n) for n, pose in poses]
    report("evening", learned.room, dark)
    extended = walks.walk(evening, truth, seed + 100).learn(learned.room)
    report("evening, after an evening walk", extended.room, dark)
    other = walks.home(seed + 10)
    poses = list(enumerate(walks.poses_near(other, truth, count, seed)))
    looks = (walks.look_round(other, pose, n) for n, pose in poses)
    sure = sum(look.locate(learned.room)[-1].confident for look in looks)
    print(f"the same plan, furnished otherwise: {sure} of {count} look-rounds confident")


def symmetric(seed, count):
    """The walk keeps to one side, so that the map knows the two ends unequally well."""
    truth = walks.route(
        [(0, 0), (0.9, 0.2), (0.6, -0.5), (-0.3, -0.3), (0, 0)], stops=[(0, 0), (0.9, 0.2)]
    )
    for is_marked in (False, True):
        room = walks.symmetric_room(seed, is_marked)
        learned = walks.walk(room, truth, seed).learn()
        both_sides = np.concatenate([truth, -truth])
        poses = enumerate(walks.poses_near(room, both_sides, count, seed))
        name = f"symmetric room {seed}" + ", one bookcase" * is_marked
        report(name, learned.room, (walks.look_round(room, pose, n) for n, pose in poses))


def growth(seed, _):
    """The same tour once and ten times, with fresh odometry and the pictures of the first."""
    home = walks.home(seed)
    truth = tour_of(home)
    truth = np.concatenate(
        [truth, np.linspace(truth[-1], (0, 0, math.tau * round(truth[-1, 2] / math.tau)), 30)]
    )
    frames = walks.walk(home, truth, seed).frames
    for laps in (1, 10):
        whole = np.concatenate(
            [truth + np.array([0, 0, lap * truth[-1, 2]]) for lap in range(laps)]
        )
        reckoned = walks.odometry(whole, np.random.default_rng(seed))

        def read(reckoned=reckoned):
            for n, own in enumerate(reckoned):
                yield replace(
                    frames[n % len(frames)], time_s=n / walks.RATE_HZ, odometry=tuple(own)
                )

        start, before = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        learned = learn_walk(Source(Path("laps"), len(whole), (), read), walks.ERS7)
        grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
        errors = np.hypot(*(learned.poses - whole)[:, :2].T)
        print(
            f"{len(whole)} frames: {time.process_time() - start:.1f} CPU-s, "
            f"peak memory grew {grown / 1024:.0f} MB, "
            f"map {len(bytes(learned.room)) / 2**20:.2f} MB, "
            f"path off by {100 * np.median(errors):.1f} cm"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=["changes", "symmetric"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--looks", type=int, default=30)
    arguments = parser.parse_args()
    for part in arguments.parts:
        for seed in arguments.seeds:
            {"changes": changes, "symmetric": symmetric, "growth": growth}[part](
                seed, arguments.looks
            )
