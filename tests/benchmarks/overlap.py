"""Headings from overlap, for modelled hand-held turns. No field of view is given.

PYTHONPATH=tests python tests/benchmarks/overlap.py PHOTOGRAPHS [CASE...]
"""

import sys
import time
from pathlib import Path

import numpy as np

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Source
from aibonav.formats.pictures.panorama import read_panorama
from aibonav.native.errors import AibonavError
from aibonav.sim.rooms.made import ROOMS
from aibonav.visual.turn import headings_from_overlap
from support.hand_held import angle_errors, film, hand_angles, in_photograph, in_room

WIDE, UPRIGHT = (213, 120), (208, 370)
# Frames, degrees turned, field of view, size, and the arm's length in a simulated room.
CASES = {
    "video": (150, 375, 68, WIDE, None),
    "upright": (150, -400, 40, UPRIGHT, None),
    "photos": (13, 335, 66, (208, 156), None),
    "wide": (10, -330, 100, (208, 156), None),
    "part": (60, 250, 68, WIDE, None),
    "arm": (150, 375, 68, WIDE, 0.3),
}


def run(case, photographs):
    count, turn, fov, size, arm = CASES[case]
    if arm:
        views = {
            f"{name} {seed}": in_room(make(seed), fov, size, arm)
            for name, make in ROOMS.items()
            for seed in range(2)
        }
    else:
        views = {path.stem: in_photograph(read_panorama(path), fov, size) for path in photographs}
    worst, closed = [], 0
    for seed, (name, view) in enumerate(views.items()):
        rng = np.random.default_rng(seed)
        angles = hand_angles(rng, count, turn)
        frames = list(film(view, angles, rng))
        start = time.process_time()
        try:
            found = headings_from_overlap(Source(Path(name), count, (), frames.__iter__), Camera())
        except AibonavError as error:
            print(f"  {error}")
            continue
        errors = angle_errors(list(found), angles).max(axis=0)
        is_closed = not any("does not meet" in warning for warning in found.warnings)
        gaps = sum("nothing overlaps" in warning for warning in found.warnings)
        worst.append(errors[0])
        closed += is_closed
        print(
            f"  {name:26} heading {errors[0]:5.2f}°  tilt {errors[1]:5.2f}°  "
            f"fov {np.degrees(found.camera.fov):6.2f}°  {found.count:3} frames  "
            f"{time.process_time() - start:4.1f} s  {'closed' if is_closed else 'open'}"
            + f"  {gaps} gaps"
            * bool(gaps)
        )
    print(
        f"{case}: {len(worst)} of {len(views)} solved, {closed} closed; a turn's worst heading: "
        f"median {np.median(worst):.2f}°, worst {max(worst):.2f}°"
    )


if __name__ == "__main__":
    for case in sys.argv[2:] or CASES:
        run(case, sorted(Path(sys.argv[1]).glob("*.jpg")))
