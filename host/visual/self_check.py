"""Checks a new map against its own frames, and stores in it what they show."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.native.bindings import core

_MOST_FRAMES = 120  # one for each 3° of a turn
_TILT_NOISE_DEG = 3.0  # just enough for the thorough search, which finds more look-alikes
_LOST = math.radians(10)
_NEAR = math.radians(7)  # a frame speaks for the directions within about this of its own
_POOR_SHARE = 0.7  # of frames with texture; real maps find over nine in ten
_POOR_FIT = 0.45  # real maps reach 0.6 to 0.9, and a lens that is a fifth off about 0.4
_SPREAD_PER_FIT = 0.6  # radians; a map with a fit of 0.3 then gives no confident heading


class Seen(NamedTuple):
    """A learned frame. `heading` is the body's, and `spread` that heading's deviation."""

    observation: core.Observation
    pose: tuple[float, float, float]
    pan: float
    spread: float


class SelfCheck(NamedTuple):
    tried: int
    found: int  # within 10° of where they were learned
    confident: int  # of those
    error: float  # their median, in radians
    fit: float

    @property
    def is_poor(self) -> bool:
        return self.found < _POOR_SHARE * self.tried or self.fit < _POOR_FIT

    def __str__(self) -> str:
        return (
            f"check: {self.found} of its own {self.tried} frames are found, {self.confident} "
            f"confidently; median error {math.degrees(self.error):.1f}°, fit {self.fit:.2f}"
        )


def checked(
    room: core.Map, parameters: bytes, frames: Sequence[Seen]
) -> tuple[core.Map, SelfCheck]:
    """Return the map with its directions' spreads and look-alikes, and how its frames fare."""
    frames = [frame for frame in frames if not frame.observation.is_blank] or frames
    frames = frames[:: -(-len(frames) // _MOST_FRAMES)]
    if len(room.spots) == 1:
        room = room.with_directions(*_directions(room, parameters, frames))
    localizer, rows = core.Localizer(room, parameters, room.camera), []
    for frame in frames:
        localizer.reset()
        heading, _, _, confident, fit, _ = localizer.see(frame.observation, _TILT_NOISE_DEG)
        error = math.pi if heading is None else _apart(heading, frame.pose[2])
        rows.append((error, confident, fit))
    errors, confidences, fits = np.array(rows).T
    found = errors < _LOST
    counts = len(frames), int(found.sum()), int(confidences[found].sum())
    return room, SelfCheck(*counts, float(np.median(errors)), float(np.median(fits)))


def _apart(
    first: NDArray[np.float64] | float, second: NDArray[np.float64] | float
) -> NDArray[np.float64]:
    return abs((np.subtract(first, second) + math.pi) % math.tau - math.pi)


def _directions(
    room: core.Map, parameters: bytes, frames: Sequence[Seen]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each direction, its deviation and the best fit that another direction's frame has."""
    count = room.spots[0]["inverse_depth"].shape[1]
    middles = room.spots[0]["pose"][2] + (np.arange(count) + 0.5) * math.tau / count
    localizer, lookalikes = core.Localizer(room, parameters, room.camera), np.zeros(count)
    errors, fits = np.zeros((2, len(frames)))
    for number, frame in enumerate(frames):
        localizer.reset()
        localizer.see(frame.observation, _TILT_NOISE_DEG)
        for heading, fit in localizer.candidates:
            error = math.remainder(heading - frame.pose[2], math.tau)
            if abs(error) > _LOST:
                near = _apart(middles, heading + frame.pan) < _NEAR
                lookalikes[near] = np.maximum(lookalikes[near], fit)
            elif fit > fits[number]:
                errors[number], fits[number] = error, fit
    apart = _apart(middles[:, None], np.array([frame.pose[2] + frame.pan for frame in frames]))
    given = np.array([frame.spread for frame in frames])[apart.argmin(axis=1)]
    # Stated headings are noisy, so only an error that neighbouring frames share is the map's.
    weights = np.exp(-0.5 * (apart / (2 * _NEAR)) ** 2) + 1e-30
    shared = weights @ errors / weights.sum(axis=1)
    poor = _SPREAD_PER_FIT * max(_POOR_FIT - float(np.median(fits)), 0)
    return np.sqrt(given**2 + shared**2 + poor**2), lookalikes
