"""Simulates a run like Gutmann's: an Aibo walks from mark to mark, scanning six beacons.

Sightings are drawn from the noise that the papers report; no frame is rendered.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aibonav.landmarks.readers.gutmann import BEACONS, MARKS, MODEL
from aibonav.landmarks.recording import Floats
from aibonav.scores import wrap

_FRAME_S = 0.068
_FRAMES_PER_ODOMETRY = 6
_SPEED_M_S, _TURN_RAD_S = 0.08, 0.5
_REST_FRAMES = 30  # at each mark
_HEAD_SWEEP_RAD, _HEAD_PERIOD_S, _HALF_VIEW_RAD = math.radians(85), 4.0, math.radians(29)
_SEEN_SHARE, _MISREAD_SHARE = 0.85, 0.01


class Run(NamedTuple):
    text: str  # the log
    times: Floats
    poses: Floats  # the true ones


def simulate_gutmann(minutes: float = 58, seed: int = 0) -> Run:
    rng = np.random.default_rng(seed)
    count = max(round(minutes * 60 / _FRAME_S), 2)
    frames = np.array(list(itertools.islice(_walk(rng), count)))
    times, poses = _FRAME_S * np.arange(count, dtype=np.float64), frames[:, :3]
    odometry = frames[np.arange(count) // _FRAMES_PER_ODOMETRY * _FRAMES_PER_ODOMETRY, 3:6]
    lines = []
    for time, (x, y, heading), groups, is_mark in zip(
        times, odometry, _sightings(rng, times, poses), frames[:, 6], strict=True
    ):
        pose = f"{1000 * x:.0f} {1000 * y:.0f} {math.degrees(wrap(heading)):.1f}"
        lines.append(" ".join([f"obs: {1000 * time:.0f} {pose} {len(groups)}", *groups]))
        if is_mark:
            lines.append("mark")
    return Run("\n".join(lines) + "\n", times, poses)


def _walk(rng: np.random.Generator) -> Iterator[tuple[float, ...]]:
    """Yield the true pose, odometry's pose, and whether a mark is made."""
    place, heading, reckoned, reckoned_heading = 0j, 0.0, 0j, 0.0
    for mark in itertools.cycle(MARKS):
        rest = 0
        while rest < _REST_FRAMES:
            way = complex(*mark) - place
            rest += rest > 0 or abs(way) < 0.02
            aim = 0.0 if rest else math.remainder(np.angle(way) - heading, math.tau)
            turn = _FRAME_S * max(min(2 * aim, _TURN_RAD_S), -_TURN_RAD_S)
            step = 0.0 if rest or abs(aim) > 0.4 else _FRAME_S * _SPEED_M_S
            poses = place.real, place.imag, heading, reckoned.real, reckoned.imag, reckoned_heading
            yield *poses, rest == _REST_FRAMES // 2
            reckoned += step * np.exp(1j * (reckoned_heading + turn / 2))
            reckoned_heading += turn
            along, across, veer = rng.normal(size=3)
            slip = math.sqrt(step) * complex(0.08 * along, 0.05 * across)
            turn = 0.92 * turn + 0.05 * step + veer * math.sqrt(0.03 * step + 0.015 * abs(turn))
            place += (0.93 * step + slip) * np.exp(1j * (heading + turn / 2))
            heading += turn


def _sightings(rng: np.random.Generator, times: Floats, poses: Floats) -> list[list[str]]:
    ids, places = list(BEACONS), np.array(list(BEACONS.values())) @ (1, 1j)
    ways = (places - poses[:, :1] - 1j * poses[:, 1:2]) * np.exp(-1j * poses[:, 2:])
    pans = _HEAD_SWEEP_RAD * np.sin(math.tau * times / _HEAD_PERIOD_S)[:, None]
    in_view = np.abs(wrap(np.angle(ways) - pans)) < _HALF_VIEW_RAD
    groups: list[list[str]] = [[] for _ in times]
    for frame, beacon in np.argwhere(in_view & (rng.random(ways.shape) < _SEEN_SHARE)):
        name = ids[rng.integers(len(ids)) if rng.random() < _MISREAD_SHARE else beacon]
        distance = abs(ways[frame, beacon]) * abs(rng.normal(1, MODEL["range_noise_share"]))
        bearing = rng.normal(np.angle(ways[frame, beacon], deg=True), MODEL["bearing_noise_deg"])
        groups[frame].append(f"( {name // 10}:{name % 10} {1000 * distance:.0f} {bearing:.1f} )")
    return groups
