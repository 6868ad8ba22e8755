"""How often and how well the detector sees beacons.

PYTHONPATH=tests python tests/benchmarks/beacons.py
"""

import math

import numpy as np

from aibonav.scores import wrap
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.rooms.made import ROOMS
from support.beacon_field import PLACES, look, started_beacons, with_beacons
from support.landmark_runs import sight

FRAMES = 200
IN_VIEW = math.radians(22)


def trial(room, camera, rng):
    """Yield the true and the measured range and bearing of what is in view or was sighted."""
    beacons = started_beacons()
    for _ in range(FRAMES):
        pose = rng.uniform((-1.2, -0.6, -math.pi), (1.2, 0.6, math.pi))
        view = {"tilt": rng.normal(0.09, 0.03), "roll": rng.normal(0, 0.03)}
        rate = rng.uniform(-1.5, 1.5)
        frame = camera.frame(room, Viewpoint(*pose, **view, yaw_rate=rate))
        seen = look(beacons, frame, **view, pan_rate=rate)
        for index, place in enumerate(PLACES):
            true = sight(pose, place)
            if index in seen or (abs(true[1]) < IN_VIEW and true[0] > 0.5):
                yield *true, *seen.get(index, (np.nan, np.nan))


def main():
    for name in ("furnished", "outdoors"):
        for light in (1, 0.4):
            rng = np.random.default_rng(0)
            rooms = [with_beacons(ROOMS[name](seed)) for seed in range(3)]
            rows = np.array(
                [row for room in rooms for row in trial(room, Camera(light=light), rng)]
            )
            share, off = rows[:, 2] / rows[:, 0] - 1, np.degrees(wrap(rows[:, 3] - rows[:, 1]))
            right, false = np.abs(off) < 3, np.abs(off) >= 3
            print(
                f"{name}, light {light}: {right.mean():.0%} of {len(rows)} seen,"
                f" {false.sum()} false;"
                f" range {share[right].mean():+.1%} ± {share[right].std():.1%},"
                f" bearing ± {off[right].std():.2f}°"
            )


if __name__ == "__main__":
    main()
