"""What the camera saw, from the records that sum up each second's frames."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.timeline import Episode

# As in native/scan/observation.h.
_BRIGHTEST, _LEVELS_PER_NEPER = 255, 56.0


def brightness_percent(log: Log) -> NDArray[Any]:
    """The geometric mean of the picture, as a share of white."""
    levels = log["scene"]["brightness"].clip(0, _BRIGHTEST)
    return 100 * np.exp((levels - _BRIGHTEST) / _LEVELS_PER_NEPER)


def blank_percent(log: Log) -> NDArray[Any]:
    return 100 * log["scene"]["blank"] / log["scene"]["frames"].clip(1)


def within(log: Log, episode: Episode, last_s: float = np.inf) -> NDArray[np.bool_]:
    """Select the records of an episode, or of its last seconds."""
    times = log["scene"]["time_s"]
    return (times > max(episode.from_s, episode.to_s - last_s)) & (times <= episode.to_s)
