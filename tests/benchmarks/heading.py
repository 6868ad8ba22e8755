"""The heading at one learned spot, in changed light, behind a passer-by, and in the other rooms.

PYTHONPATH=tests python tests/benchmarks/heading.py PHOTO...
"""

import math
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from aibonav.sim.rooms.photograph import photograph
from aibonav.visual.localizer import Localizer
from support.tours import HEAD_NOISE, PANS, TILT, Tour, degrees_off

SWEEPS, LOST_DEG = 8, 10
# The light in R, G and B, and the share of each picture that is hidden.
CONDITIONS = {
    "as learned": (1, 0),
    "light × 1/8": (1 / 8, 0),
    "light × 2": (2, 0),
    "an orange lamp": ((0.8, 0.55, 0.3), 0),
    "30 % hidden": (1, 0.3),
}


def filmed(tour, light, hidden):
    """A sweep: the body's heading, and each picture with the heading that the head's slip gives."""
    tour.camera.light, heading, frames = light, tour.rng.uniform(0, math.tau), []
    for pan in PANS:
        slip, nod = tour.rng.normal(0, HEAD_NOISE, 2)
        picture = tour.picture(0, 0, heading + pan + slip, noise=0, tilt=TILT + nod).copy()
        width = round(hidden * picture.shape[1])
        left = tour.rng.integers(picture.shape[1] - width + 1)
        picture[:, left : left + width] = tour.rng.integers(20, 160, 3)
        frames.append((picture, pan, heading + slip))
    return heading, frames


def after(localizer, frames):
    localizer.reset()
    return [localizer.update(picture, pan=pan, tilt=TILT) for picture, pan, _ in frames][-1]


def main(photos):
    localizers, plain, singles, sweeps = [], [], defaultdict(list), defaultdict(list)
    for seed, photo in enumerate(photos):
        tour = Tour(photograph(Path(photo)), seed)
        localizers.append(localizer := Localizer(tour.learn(frames=120)))
        plain.append([filmed(tour, 1, 0)[1] for _ in range(SWEEPS // 2)])
        for name, condition in CONDITIONS.items():
            for heading, frames in (filmed(tour, *condition) for _ in range(SWEEPS)):
                singles[name] += [degrees_off(after(localizer, [one]), one[2]) for one in frames]
                last = after(localizer, frames)
                sweeps[name].append((degrees_off(last, heading), last.confident))
    print("| Condition | One frame: median | lost | A sweep: median | lost | confident |")
    for name in CONDITIONS:
        one, (whole, confident) = np.array(singles[name]), np.transpose(sweeps[name])
        cells = [f"{np.median(e):.2f}° | {100 * np.mean(e > LOST_DEG):.1f} %" for e in (one, whole)]
        print(f"| {name} | {' | '.join(cells)} | {100 * confident.mean():.0f} % |")
    fooled = [
        after(localizer, frames).confident
        for own, localizer in enumerate(localizers)
        for other, taken in enumerate(plain)
        for frames in (taken if other != own else ())
    ]
    print(f"Confident in another room: {sum(fooled)} of {len(fooled)} sweeps")


if __name__ == "__main__":
    main(sys.argv[1:])
