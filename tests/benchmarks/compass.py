"""A compass frame from Python (scan, match, belief), beside a numpy compass, in one run.

PYTHONPATH=tests python tests/benchmarks/compass.py
"""

import math
import time

import numpy as np

from aibonav.compass.localizer import Localizer
from aibonav.experiments.trials import Stage, learned
from aibonav.sim.rooms.made import furnished
from benchmarks.numpy_compass import NumpyCompass

ROUNDS = 15


def main():
    stage = Stage(furnished(0), seed=0)
    turn, sweeps = stage.turn(5), [stage.sweep() for _ in range(20)]
    room = learned(turn, {})
    peer = NumpyCompass(room.camera)
    peer.learn(turn)
    compasses = {
        "numpy": (peer, lambda result: result[0]),
        "aibonav": (Localizer(room), lambda result: result.heading),
        "aibonav, the thesis's sensor": (
            Localizer(room, sensor="transitions"),
            lambda r: r.heading,
        ),
    }
    seconds, errors = {name: [] for name in compasses}, {}
    for _ in range(ROUNDS):
        for name, (compass, heading_of) in compasses.items():
            errors[name], start = [], time.process_time()
            for sweep in sweeps:
                compass.reset()
                for frame in sweep.frames:
                    result = compass.update(frame.pixels, pan=frame.pan, tilt=frame.tilt)
                errors[name].append(math.remainder(heading_of(result) - sweep.heading, math.tau))
            seconds[name].append(time.process_time() - start)
    frames = sum(len(sweep.frames) for sweep in sweeps)
    for name in compasses:
        own, ratios = np.median(seconds[name]), np.divide(seconds["numpy"], seconds[name])
        print(
            f"{name:30}{1e6 * own / frames:6.1f} µs a frame, {np.median(ratios):4.1f} times numpy's "
            f"speed; median error {np.degrees(np.median(np.abs(errors[name]))):.2f}°"
        )


if __name__ == "__main__":
    main()
