"""Cuts a robot's logged poses into walks whose two ends it was sure of."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_SWING_M = 0.13  # how far the feet go for each radian of a turn
_STILL_M = 1e-4
_SHORTEST_M, _LONGEST_M = 0.05, 3.0
_GAP_S = 0.5
# An estimate leans on the odometry until the robot has stood and looked for a while.
_LEAST_REST_S, _MOST_REST_S = 0.6, 2.0


@dataclass(frozen=True)
class Walk:
    """Rows of three are ahead, to the left and the turn, in metres and radians."""

    time_s: float
    steps: Floats  # by odometry, each in the body's frame halfway through it
    seen: Floats  # the whole way by the camera, in the body's frame at the start
    position_spread: float  # of `seen`; infinite if the map tells only headings
    heading_spread: float

    def scaled(self, factor: float) -> "Walk":
        """Return it for a map whose metre is truly this long."""
        return replace(self, seen=self.seen * (factor, factor, 1))


def find_walks(poses: Mapping[str, Floats], upsets_s: Floats, has_position: bool) -> list[Walk]:
    """`poses` are the columns of a log's pose records; no walk spans one of the upsets."""
    time = poses["time_s"]
    if len(time) < 2:
        return []
    steps = _steps(poses["odom_x_m"] + 1j * poses["odom_y_m"], poses["odom_heading_rad"])
    places, headings = poses["x_m"] + 1j * poses["y_m"], np.unwrap(poses["heading_rad"])
    sure = poses["confident"].astype(bool)
    sound = sure[:-1] & sure[1:] & (np.diff(time) < _GAP_S) & (np.diff(time) > 0)
    sound &= np.diff(np.searchsorted(np.sort(upsets_s), time)) == 0

    walks = []
    for first, last in _stretches(time, footwork(steps), sound):
        way = (places[last] - places[first]) * np.exp(-1j * headings[first])
        position, heading = (
            float(np.hypot(*poses[column][[first, last]]))
            for column in ("position_spread_m", "heading_spread_rad")
        )
        seen = np.array([way.real, way.imag, headings[last] - headings[first]])
        placed = has_position and poses["spots"][first] > 1
        walks.append(
            Walk(time[first], steps[first:last], seen, position if placed else np.inf, heading)
        )
    return walks


def distance_from_home(poses: Mapping[str, Floats], since_s: float) -> float:
    """Return how far from home it believed itself as it set off after this time; 0 if unsure."""
    later = {name: column[poses["time_s"] >= since_s] for name, column in poses.items()}
    odometry = later["odom_x_m"] + 1j * later["odom_y_m"]
    has_left = np.cumsum(abs(odometry - odometry[:1]) > _SHORTEST_M) > 0
    sure = later["confident"].astype(bool) & (later["spots"] > 1) & ~has_left
    return float(np.hypot(later["x_m"], later["y_m"])[sure][-1]) if sure.any() else 0.0


def footwork(steps: Floats) -> Floats:
    """Return about how far the feet went in each step."""
    return np.linalg.norm(steps * (1, 1, _SWING_M), axis=1)


def _steps(places: NDArray[np.complex128], headings: Floats) -> Floats:
    turns = np.diff(np.unwrap(headings))
    moves = np.diff(places) * np.exp(-1j * (headings[:-1] + turns / 2))
    return np.column_stack([moves.real, moves.imag, turns])


def _stretches(
    time: Floats, lengths: Floats, sound: NDArray[np.bool_]
) -> Iterator[tuple[int, int]]:
    """Yield the first and last record of each walk from rest to rest, or of a long one's parts."""
    first, walked, rested = 0, 0.0, 0.0
    for index, (length, seconds) in enumerate(zip(lengths, np.diff(time), strict=True)):
        moves = length > _STILL_M
        has_settled = rested >= (_LEAST_REST_S if moves or not sound[index] else _MOST_REST_S)
        is_whole = has_settled or walked > _LONGEST_M
        if is_whole and walked > _SHORTEST_M:
            yield first, index
        if is_whole:
            first, walked = index, 0.0
        walked, rested = walked + length, 0.0 if moves else rested + seconds
        if not sound[index]:
            first, walked, rested = index + 1, 0.0, 0.0
    if rested >= _LEAST_REST_S and walked > _SHORTEST_M:
        yield first, len(lengths)
