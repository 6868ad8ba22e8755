"""Odometry from the scans alone, for the stretches of a log that have none."""

import numpy as np
from numpy.typing import NDArray

from aibonav.native.ranging import engine
from aibonav.ranging.log import RangeLog, stretches
from aibonav.ranging.mapping.keyframes import Keyframes
from aibonav.ranging.mapping.motion import Guesses
from aibonav.ranging.poses import Floats, between, chain, compose
from aibonav.ranging.sensor import Beams

# Each step is guessed to repeat the last. Speed and turn rate may have changed by this much, in
# metres and radians a second, which gives the guess's deviations within these bounds.
_CHANGE = np.array([0.5, 1.0])
_LEAST, _MOST = np.array([0.02, np.radians(2)]), np.array([0.4, np.radians(25)])
_CELLS_PER_RANGE = 10  # in a table-sized arena, the cell shrinks to keep this many in a usual range


def completed_odometry(log: RangeLog, unknown: NDArray[np.bool_]) -> Floats:
    """Return the odometry with matched steps for the `unknown` ones; step i follows scan i."""
    values: dict = engine.PARAMETERS.resolve(None)
    sample = log.ranges[:: 1 + len(log.ranges) // 100]
    usual_range = np.median(sample[sample > 0]) if np.any(sample > 0) else np.inf
    values["cell_m"] = float(np.clip(usual_range / _CELLS_PER_RANGE, 0.01, values["cell_m"]))
    period = np.median(np.abs(np.diff(log.times))) or np.inf
    motion = Guesses(np.clip(period * _CHANGE, _LEAST, _MOST))
    beams, steps = Beams(log.sensor, values), between(log.odometry[:-1], log.odometry[1:])
    for rows in stretches(unknown):
        frames = Keyframes(beams.scan(log.ranges[rows.start]), motion, values["cell_m"])
        pose = np.zeros(3)
        for row in rows:
            guess = steps[row - 1] if row else np.zeros(3)
            frame, offset = frames.follow(guess, beams.scan(log.ranges[row + 1]))
            reached = compose(frames.poses[frame], offset)
            steps[row], pose = between(pose, reached), reached
    return chain(log.odometry[0], steps)
