"""A compass frame from Python (scan, match, belief), beside a numpy compass, in one run.

PYTHONPATH=tests python tests/benchmarks/compass.py
"""

import math
import time

import numpy as np
from numpy_compass import NumpyCompass

from aibonav.experiments.compass.trials import Stage, learned
from aibonav.sim.rooms.made import furnished
from aibonav.visual.localizer import Localizer

ROUNDS = 15


def timed(compass, sweeps, is_fresh):
    """Median microseconds a frame, and the median error of a sweep."""
    errors, nanoseconds = [], []
    for sweep in sweeps:
        compass.reset()
        for frame in sweep.frames:
            # A frame that was just decoded is in the cache; 30 MB of stored ones are not.
            pixels = frame.pixels.copy() if is_fresh else frame.pixels
            start = time.perf_counter_ns()
            estimate = compass.update(pixels, pan=frame.pan, tilt=frame.tilt)
            nanoseconds.append(time.perf_counter_ns() - start)
        errors.append(abs(math.remainder(estimate.heading - sweep.heading, math.tau)))
    return np.median(nanoseconds) / 1000, math.degrees(np.median(errors))


def main():
    stage = Stage(furnished(0), seed=0)
    turn, sweeps = stage.turn(5), [stage.sweep() for _ in range(20)]
    room = learned(turn, {})
    compasses = {
        "aibonav": Localizer(room),
        "aibonav, the thesis's sensor": Localizer(room, sensor="transitions"),
        "numpy, 40 samples a cell": NumpyCompass(room.camera, turn, 8, 5),
        "numpy, 12 samples a cell": NumpyCompass(room.camera, turn, 4, 3),
    }
    for is_fresh in (True, False):
        print("frames just decoded" if is_fresh else "frames stored in memory")
        rounds = [[timed(c, sweeps, is_fresh) for c in compasses.values()] for _ in range(ROUNDS)]
        figures = np.median(rounds, axis=0)
        for name, (micros, error) in zip(compasses, figures, strict=True):
            print(f"  {name:30}{micros:6.1f} µs {micros / figures[0, 0]:5.1f}×  error {error:.2f}°")


if __name__ == "__main__":
    main()
