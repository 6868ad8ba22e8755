"""The pose after one head sweep from nothing, in the simulator's rooms and in photographs.

python tests/benchmarks/pose_rooms.py [SEEDS] [PHOTO...]
"""

import sys
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from aibonav.sim.rooms.made import ROOMS
from aibonav.sim.rooms.photograph import photograph
from aibonav.visual.localizer import Localizer
from support.tours import CROSS, Tour, miss

SWEEPS = 20


def measure(room, seed, is_misplaced, stranger):
    # A corridor has room only for a narrow cross.
    scale = np.array([1, 0.5 if room.name == "corridor" else 1])
    tour = Tour(room, seed)
    spots = CROSS * scale
    localizer = Localizer(tour.learn(spots, tour.misplaced(spots) if is_misplaced else None, 120))
    misses, fooled = [], []
    for _ in range(SWEEPS):
        pose = tour.anywhere(1.8 * scale)
        localizer.reset()
        misses.append(miss(tour.sweep(localizer, *pose)[-1], *pose))
    elsewhere = Tour(stranger, seed)
    for _ in range(SWEEPS // 4):
        localizer.reset()
        fooled.append(elsewhere.sweep(localizer, *elsewhere.anywhere(1.8 * scale))[-1].confident)
    return misses, fooled


def report(name, rooms, is_misplaced):
    results = [measure(room, i, is_misplaced, rooms[i - 1]) for i, room in enumerate(rooms)]
    metres, degrees, confident, covered = np.array([m for own, _ in results for m in own]).T
    print(
        f"| {name}{', spots 15 cm and 5° off' if is_misplaced else ''} "
        f"| {100 * np.median(metres):.1f} | {100 * np.percentile(metres, 90):.1f} "
        f"| {np.median(degrees):.2f} | {100 * confident.mean():.0f} "
        f"| {100 * metres.max(where=confident > 0, initial=0):.0f} | {100 * covered.mean():.0f} "
        f"| {100 * np.mean([fooled for _, fooled in results]):.0f} |",
        flush=True,
    )


def main(seeds="12", *photos):
    warnings.simplefilter("ignore")
    print("| Room | median cm | 90th cm | median ° | confident % | worst confident cm ", end="")
    print("| in 95 % region | confident in a sister room % |\n" + "|---" * 8 + "|")
    groups = {name: [make(seed) for seed in range(int(seeds))] for name, make in ROOMS.items()}
    if photos:
        groups["photographs"] = [photograph(Path(photo)) for photo in photos]
    for is_misplaced in (False, True):
        for name, rooms in groups.items():
            report(name, rooms, is_misplaced)


if __name__ == "__main__":
    main(*sys.argv[1:])
