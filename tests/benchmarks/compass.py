"""A compass frame from Python (scan, match, belief), beside a numpy compass, in one run.

PYTHONPATH=tests python tests/benchmarks/compass.py
"""

import math
import time

import numpy as np
from numpy_compass import NumpyCompass

from aibonav.compass.localizer import Localizer
from aibonav.experiments.trials import Stage, learned
from aibonav.sim.rooms.made import furnished

ROUNDS = 15


def timed(compass, sweeps):
    """Microseconds a frame, and the median error of a sweep."""
    errors, start = [], time.process_time()
    for sweep in sweeps:
        compass.reset()
        for frame in sweep.frames:
            estimate = compass.update(frame.pixels, pan=frame.pan, tilt=frame.tilt)
        errors.append(abs(math.remainder(estimate.heading - sweep.heading, math.tau)))
    seconds = (time.process_time() - start) / sum(len(sweep.frames) for sweep in sweeps)
    return 1e6 * seconds, math.degrees(np.median(errors))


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
    rounds = [[timed(compass, sweeps) for compass in compasses.values()] for _ in range(ROUNDS)]
    figures = np.median(rounds, axis=0)
    for name, (micros, error) in zip(compasses, figures, strict=True):
        print(f"{name:30}{micros:6.1f} µs {micros / figures[0, 0]:5.1f}×  error {error:.2f}°")


if __name__ == "__main__":
    main()
