"""Takes resets and other jumps out of odometry. A pose is a row of x, y and heading."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A jump is this many times a long step, and as many times as fast, plus metres or radians.
_JUMP_FACTOR, _JUMP_FLOORS = 3, np.array([0.2, np.radians(20)])
_PLAUSIBLE_SPEEDS = np.array([1.0, 2.0])  # metres and radians a second, for any robot
_LONG_STEP = 0.95  # as a quantile of the steps that move
_STILL = 1e-3  # metres and radians


def without_jumps(
    times: Floats, poses: Floats, warn: Callable[[str], None]
) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the poses with the last speed in place of each jump, and which steps were jumps."""
    places, facings = poses[:, 0] + 1j * poses[:, 1], np.exp(1j * poses[:, 2])
    shifts, turns = np.diff(places) / facings[:-1], np.angle(facings[1:] / facings[:-1])
    sizes, seconds = np.abs([shifts, turns]).T, np.maximum(np.diff(times), 1e-6)
    moves = sizes.max(axis=1) > _STILL
    if not moves.any():
        return poses, moves
    speeds = sizes / seconds[:, None]
    long, fast = (np.quantile(of[moves], _LONG_STEP, 0, method="lower") for of in (sizes, speeds))
    fastest = np.maximum(_JUMP_FACTOR * fast, _PLAUSIBLE_SPEEDS)
    is_leap = (sizes > _JUMP_FACTOR * long + _JUMP_FLOORS) & (speeds > fastest)
    # A driver that starts again counts from zero, and may have paused for a while.
    reached = np.abs([places[1:], np.angle(facings[1:])]).T
    is_reset = (reached <= long + _STILL).all(axis=1) & (sizes > long + _JUMP_FLOORS).any(axis=1)
    jumps = is_leap.any(axis=1) | is_reset
    if not jumps.any():
        return poses, jumps
    rows = np.flatnonzero(jumps)
    for row in rows:
        share = min(seconds[row] / seconds[row - 1], 1) if row else 0
        shifts[row], turns[row] = share * shifts[row - 1], share * turns[row - 1]
    warn(
        f"the odometry jumps {len(rows)} time{'s' * (len(rows) > 1)}, as at a reset, first by "
        f"{sizes[rows[0], 0]:.1f} m and {np.degrees(sizes[rows[0], 1]):.0f}° after "
        f"{times[rows[0] + 1] - times[0]:.1f} s"
    )
    facings = np.exp(1j * np.cumsum([poses[0, 2], *turns]))
    places = np.cumsum([places[0], *(facings[:-1] * shifts)])
    return np.column_stack([places.real, places.imag, np.angle(facings)]), jumps
