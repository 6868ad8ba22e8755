"""A log as the C code takes it: small numbers, landmarks by index, and steps between events.

Unix times and map coordinates such as UTM's do not fit a `float`, so only differences of time
reach the filters, and places are taken from an origin within the map.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from aibonav.arguments import as_numbers, require
from aibonav.landmarks.recording import Floats, LandmarkLog, Places
from aibonav.native.base.parameters import ParameterTable, Value, read_table
from aibonav.native.errors import AibonavError
from aibonav.native.landmarks._filters import SIGHTING, TERMS, Model
from aibonav.scores import wrap

MOST_LANDMARKS = 100_000
_WIDEST_MAP_M = 5000  # from the origin; a float still resolves half a millimetre there
_SPEED_WINDOW_S = 0.1  # speeds are taken over this time, which evens out odometry's jitter


def parameter_table() -> ParameterTable:
    return read_table("native/landmarks/model/parameters.def")


def term_names() -> list[str]:
    return [row.name for row in parameter_table().rows[:TERMS]]


@dataclass(frozen=True, eq=False)
class Frame:
    """The landmarks and the start, taken from `origin`."""

    ids: NDArray[np.int64]
    places: Floats
    start: tuple[float, float, float] | None
    origin: Floats

    @classmethod
    def on_map(cls, landmarks: Places, start: Sequence[float] | None) -> "Frame":
        require("landmarks", landmarks, Mapping, "{id: (x, y)}")
        if not all(isinstance(name, Real) and name % 1 == 0 for name in landmarks):
            raise AibonavError("a landmark's id must be a whole number")
        if not 0 < len(landmarks) <= MOST_LANDMARKS:
            raise AibonavError(f"a map needs 1 to {MOST_LANDMARKS} landmarks, not {len(landmarks)}")
        ids = sorted(landmarks)
        places = as_numbers("the places", [landmarks[name] for name in ids]).astype(np.float64)
        if places.shape != (len(ids), 2) or not np.isfinite(places).all():
            raise AibonavError("each landmark needs a finite x and y")
        origin = np.round((places.min(axis=0) + places.max(axis=0)) / 2)
        if np.abs(places - origin).max() > _WIDEST_MAP_M:
            raise AibonavError(f"the landmarks lie more than {2 * _WIDEST_MAP_M} m apart")
        return cls(np.array(ids), places - origin, _from_origin(start, origin), origin)

    @classmethod
    def unmapped(cls, ids: Floats, start: Sequence[float] | None) -> "Frame":
        pose = _from_origin((0, 0, 0) if start is None else start, None)
        assert pose is not None
        distinct = np.unique(ids).astype(np.int64)
        return cls(distinct, np.zeros((len(distinct), 2)), (0, 0, pose[2]), np.array(pose[:2]))


def _from_origin(
    start: Sequence[float] | None, origin: Floats | None
) -> tuple[float, float, float] | None:
    if start is None:
        return None
    if as_numbers("a start", start).shape != (3,) or not np.isfinite(start).all():
        raise AibonavError("a start is three finite numbers: x, y and heading")
    x, y = start[:2] if origin is None else start[:2] - origin
    if origin is not None and max(abs(x), abs(y)) > 2 * _WIDEST_MAP_M:
        raise AibonavError(f"the start lies more than {2 * _WIDEST_MAP_M} m from the landmarks")
    return x, y, math.remainder(start[2], math.tau)


@dataclass(frozen=True, eq=False)
class Problem:
    log: LandmarkLog
    frame: Frame
    parameters: Mapping[str, Value]

    @cached_property
    def is_known(self) -> NDArray[np.bool_]:
        """Which of the log's sightings are of a landmark in the frame."""
        return np.isin(self.log.sightings[:, 1], self.frame.ids)

    @cached_property
    def seen_at(self) -> Floats:
        return self.log.sightings[self.is_known, 0]

    @cached_property
    def sightings(self) -> NDArray:
        _, ids, ranges, bearings = self.log.sightings[self.is_known].T
        rows = np.empty(len(ids), SIGHTING)
        rows["landmark"] = np.searchsorted(self.frame.ids, ids)
        rows["range"], rows["bearing"] = ranges, wrap(bearings)
        return rows

    def model(self, terms: Floats | None = None) -> Model:
        """The models of motion and sensor, with this calibration or else the stated one."""
        stated = np.array([self.parameters[name] for name in term_names()], np.float64)
        packed = parameter_table().pack(self.parameters)
        return Model(packed, stated if terms is None else terms, np.ones(4))

    def steps(self, times: Floats, delay_s: float) -> NDArray[np.float32]:
        """Return rows of AnStep that lead to each of these rising times; the first is zero."""
        clock, since = self.log.times - self.log.times[0], times - self.log.times[0] - delay_s
        ahead = min(max(delay_s, 0), _SPEED_WINDOW_S)  # never past the present

        def travel(shift: float, axis: int) -> Floats:
            return np.interp(since + shift, clock, self.log.travel[:, axis])

        speeds = [
            (travel(ahead, axis) - travel(-_SPEED_WINDOW_S, axis)) / (ahead + _SPEED_WINDOW_S)
            for axis in (0, 2)
        ]
        sums = np.column_stack([travel(0, 0), travel(0, 1), travel(0, 2), since, *speeds])
        return np.diff(sums, axis=0, prepend=sums[:1]).astype(np.float32)
