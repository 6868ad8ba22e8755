"""Sorts frames into spots, by where their camera stood."""

import numpy as np
from numpy.typing import NDArray

from aibonav.native.bindings.core import MAX_SPOTS
from aibonav.native.errors import AibonavError
from aibonav.visual.turn import SAME_SPOT_M

_FEWEST_FRAMES = 6
_FARTHEST_M = 1000


def group_by_place(positions: NDArray[np.float64]) -> list[NDArray[np.intp]]:
    """Return the indices of each spot's frames; spots are in the order of their first."""
    if np.abs(positions).max() > _FARTHEST_M:
        raise AibonavError(f"spots must lie within {_FARTHEST_M} m of the origin")
    groups = _groups(positions, reach=0.005)
    if groups is None or min(map(len, groups)) < _FEWEST_FRAMES:
        groups = _groups(positions, SAME_SPOT_M)  # the camera swings as the body turns
    if groups is None:
        raise AibonavError(
            f"the frames were taken at more than {MAX_SPOTS} spots; "
            f"a spot's frames must lie within {SAME_SPOT_M} m of its first"
        )
    return groups


def _groups(positions: NDArray[np.float64], reach: float) -> list[NDArray[np.intp]] | None:
    groups, rest = [], np.arange(len(positions))
    while len(rest):
        near = np.hypot(*(positions[rest] - positions[rest[0]]).T) <= reach
        groups.append(rest[near])
        rest = rest[~near]
        if len(groups) > MAX_SPOTS:
            return None
    return groups
