"""When a localizer goes by a map's corners, and what it then believes."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from aibonav.native.bindings import core
from aibonav.native.errors import AibonavError
from aibonav.visual.room_map import RoomMap

# With any other value of these, the panoramas are asked for.
_OF_CORNERS = {"sensor": "strip", "position": "parallax", "adaptation_s": 0}
_RIVAL_SPREAD_DEG = 1.0


def corner_localizer(
    room: RoomMap, camera: bytes, values: Mapping[str, object]
) -> core.HomeLocalizer | None:
    """Return None where the map's panoramas are to be used."""
    changed = [name for name, usual in _OF_CORNERS.items() if values[name] != usual]
    if changed and room._is_of_walk:
        raise AibonavError(
            f"{changed[0]} is for maps of turns on the spot, and this map is of a walk"
        )
    return core.HomeLocalizer(room._core, camera) if room._core.has_home and not changed else None


def heading_belief(rivals: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return the probability of each degree. What the rivals leave is spread evenly."""
    gaps = (np.arange(360)[:, None] - np.degrees(rivals[:, 2]) + 180) % 360 - 180
    peaks = np.exp(-0.5 * np.minimum((gaps / _RIVAL_SPREAD_DEG) ** 2, 100))
    belief = peaks / peaks.sum(axis=0) @ rivals[:, 4] + max(1 - rivals[:, 4].sum(), 0) / 360
    return np.asarray(belief / belief.sum(), np.float32)
