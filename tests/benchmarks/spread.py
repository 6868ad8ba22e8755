"""How often a single frame's heading lies within twice its stated spread.

PYTHONPATH=tests python tests/benchmarks/spread.py footage FOOTAGE...
PYTHONPATH=tests python tests/benchmarks/spread.py away PHOTOGRAPH...

A FOOTAGE folder is a real turn, as support/footage.py describes. `away` learns one spot in a
photograph on modelled walls, and then stands beside it.
"""

import math
import sys
import warnings
from pathlib import Path

import numpy as np

import aibonav
from aibonav.formats.pictures.picture import read_picture
from aibonav.sim.rooms.photograph import photograph
from support.footage import read_reference
from support.tours import TILT, Tour, degrees_off

DISTANCES_M, PLACES, SWEEPS, LOST_DEG = (0, 0.5, 1, 2), 30, 6, 10


def judged(estimate, heading, doubt_deg=0.0):
    return (
        degrees_off(estimate, heading),
        math.degrees(estimate.spread),
        estimate.confident,
        doubt_deg,
    )


def report(name, rows):
    errors, spreads, confident, doubts = np.transpose(rows)
    covered, wrong = errors <= 2 * spreads + doubts, errors > LOST_DEG + doubts
    print(
        f"| {name} | {len(errors)} | {np.median(errors):.1f}° | {np.median(spreads):.1f}° |",
        " | ".join(
            f"{100 * np.mean(own):.1f} %" for own in (covered, confident, confident * wrong)
        ),
        "|",
    )


def footage(folders):
    rows = []
    for folder in folders:
        with warnings.catch_warnings(action="ignore"):
            localizer, own = aibonav.Localizer(aibonav.learn(next(folder.glob("turn*")))), []
        for path, (heading, doubt) in read_reference(folder, "later").items():
            localizer.reset()
            own.append(judged(localizer.update(read_picture(path)), math.radians(heading), doubt))
        report(folder.name, own)
        rows += own
    report("all", rows)


def away(photographs):
    rows = {(kind, metres): [] for kind in ("a frame", "a sweep") for metres in DISTANCES_M}
    for seed, path in enumerate(photographs):
        tour = Tour(photograph(path), seed)
        localizer = aibonav.Localizer(tour.learn(frames=120))
        for (kind, metres), own in rows.items():
            for bearing, heading in tour.rng.uniform(0, math.tau, (_count(kind), 2)):
                place = metres * math.cos(bearing), metres * math.sin(bearing)
                localizer.reset()
                if kind == "a frame":
                    estimate = localizer.update(tour.picture(*place, heading), pan=0, tilt=TILT)
                else:
                    estimate = tour.sweep(localizer, *place, heading)[-1]
                own.append(judged(estimate, heading))
    for (kind, metres), own in rows.items():
        report(f"{kind}, {metres} m", own)


def _count(kind):
    return PLACES if kind == "a frame" else SWEEPS


if __name__ == "__main__":
    print("| | Count | Median error | Median spread | Covered | Confident | Confident, wrong |")
    {"footage": footage, "away": away}[sys.argv[1]](map(Path, sys.argv[2:]))
