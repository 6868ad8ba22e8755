"""Made-up drives with their true paths, for a class: among landmarks, or with a laser in a flat.

Nothing here comes from the filters' own models, so that it can test them.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aibonav.scores import Floats, wrap

_STEP_S = 0.1
_SPEED_M_S, _TURN_RAD_S = 0.35, 0.6
_ARRIVED_M = 0.3
# Deviations after a metre or a radian, a little under those that the filters assume by default.
_ALONG_M, _ACROSS_M, _VEER_RAD, _TURN_RAD = 0.04, 0.02, math.radians(3.3), math.radians(4)
_RANGE_M, _RANGE_SHARE, _BEARING_RAD = 0.02, 0.033, math.radians(1.7)
_VIEW_M, _HALF_VIEW_RAD, _SEEN_SHARE = 6.0, math.radians(75), 0.2  # a camera's; each step
_LASER_M, _LASER_NOISE_M, _STEPS_PER_SCAN = 8.0, 0.012, 3
_BEAMS = np.radians(np.arange(-90, 91))
_NO_RETURN_M = 81.83  # as a SICK scanner writes it

# Points are complex numbers. The flat is 10 by 7 m, and the tour passes both of its doors.
_OUTLINES = [
    [0, 10, 10 + 7j, 1 + 7j, 1 + 6j, 6j, 0],
    [5, 5 + 0.8j],
    [5 + 2.4j, 5 + 4.6j],
    [5 + 6.2j, 5 + 7j],
    [5 + 3.2j, 7 + 3.2j, 7 + 4j, 5 + 4j],
    [2.6 + 3j, 3.4 + 3j, 3.4 + 3.8j, 2.6 + 3.8j, 2.6 + 3j],
]
_WALLS = np.array([pair for outline in _OUTLINES for pair in itertools.pairwise(outline)], complex)
_TOUR = [1.5 + 1.6j, 5 + 1.6j, 8.4 + 1.6j, 8.6 + 5.4j, 5 + 5.4j, 1.8 + 5.2j, 1.2 + 3.4j]
# Among landmarks it turns both ways, without which a calibration cannot be found.
_EIGHT = [
    1.5 + 1.6j,
    3.5 + 1.6j,
    6.5 + 5.2j,
    8.3 + 4.6j,
    8.3 + 2.2j,
    6.5 + 1.8j,
    3.5 + 5.2j,
    1.6 + 4.4j,
]


@dataclass(frozen=True)
class Scenario:
    seconds: float = 180
    seed: int = 0
    landmarks: int = 10
    noise: float = 1  # times the usual, in odometry and the sensor
    false_share: float = 0  # of the sightings or the beams
    odometry_error: float = 0  # the share by which it reads distances and turns too large
    kidnap_at: float | None = None  # seconds


@dataclass(frozen=True, eq=False)
class Drive:
    times: Floats
    poses: Floats  # the true ones
    files: dict[str, str]  # by name: first the log, then the map


def landmark_drive(scenario: Scenario) -> Drive:
    times, poses, speeds, rng = _drive(scenario, _EIGHT)
    # In a ring outside the tour, so that some are in view wherever the robot heads.
    turns = math.tau * (np.arange(scenario.landmarks) + rng.uniform(-0.3, 0.3, scenario.landmarks))
    ring = np.exp(1j * turns / scenario.landmarks) * rng.uniform(0.9, 1.1, scenario.landmarks)
    places = np.round(5 + 3.5j + 5.4 * ring.real + 3.6j * ring.imag, 2)
    lines = ["time_s,speed_m_s,turn_deg_s,id,range_m,bearing_deg"]
    for time, (x, y, heading), (speed, rate) in zip(times, poses, speeds, strict=True):
        lines.append(f"{time:.1f},{speed:.4f},{math.degrees(rate):.3f},,,")
        ways = (places - complex(x, y)) * np.exp(-1j * heading)
        in_view = (np.abs(ways) < _VIEW_M) & (np.abs(np.angle(ways)) < _HALF_VIEW_RAD)
        for index in np.flatnonzero(in_view & (rng.random(len(ways)) < _SEEN_SHARE)).tolist():
            distance, errors = abs(ways[index]), scenario.noise * rng.normal(size=2)
            distance = abs(distance + errors[0] * (_RANGE_M + _RANGE_SHARE * distance))
            bearing = np.angle(ways[index]) + errors[1] * _BEARING_RAD
            is_false, *chances = rng.random(4)  # always drawn, so that the rest stays the same
            if is_false < scenario.false_share:
                index, distance = int(chances[0] * len(places)), chances[1] * _VIEW_M
                bearing = (2 * chances[2] - 1) * _HALF_VIEW_RAD
            lines.append(f"{time:.1f},,,{index + 1},{distance:.3f},{math.degrees(bearing):.2f}")
    rows = [f"{name},{place.real:g},{place.imag:g}" for name, place in enumerate(places, 1)]
    return Drive(times, poses, {"log.csv": _text(lines), "map.csv": _text(["id,x_m,y_m", *rows])})


def laser_drive(scenario: Scenario) -> Drive:
    times, poses, speeds, rng = _drive(scenario, _TOUR)
    ways, turns = (speeds[:-1] * _STEP_S).T
    headings = np.append(0, np.cumsum(turns))
    places = np.append(0, np.cumsum(ways * np.exp(1j * (headings[:-1] + turns / 2))))
    lines = []
    for row in range(0, len(times), _STEPS_PER_SCAN):
        ranges = _cast(complex(*poses[row, :2]), np.exp(1j * (poses[row, 2] + _BEAMS)))
        ranges += scenario.noise * rng.normal(0, _LASER_NOISE_M, len(ranges))
        is_false, shares = rng.random((2, len(ranges)))
        ranges = np.where(
            is_false < scenario.false_share, shares * ranges.clip(0, _LASER_M), ranges
        )
        beams = " ".join(f"{one:.3f}" for one in np.where(ranges < _LASER_M, ranges, _NO_RETURN_M))
        pose = f"{places[row].real:.4f} {places[row].imag:.4f} {wrap(headings[row]):.5f}"
        time = f"{times[row]:.1f}"
        lines.append(f"FLASER {len(ranges)} {beams} {pose} {pose} {time} made-up {time}")
    rows = [f"{a.real:g},{a.imag:g},{b.real:g},{b.imag:g}" for a, b in _WALLS]
    files = {"log.clf": _text(lines), "map.csv": _text(["x1_m,y1_m,x2_m,y2_m", *rows])}
    return Drive(times[::_STEPS_PER_SCAN], poses[::_STEPS_PER_SCAN], files)


def _drive(
    scenario: Scenario, tour: list[complex]
) -> tuple[Floats, Floats, Floats, np.random.Generator]:
    """Return times, true poses, and the speeds that odometry reports; and dice for the sensor."""
    rng, sensor_rng = np.random.default_rng(scenario.seed).spawn(2)
    times = _STEP_S * np.arange(round(scenario.seconds / _STEP_S) + 1, dtype=np.float64)
    carried = -1 if scenario.kidnap_at is None else round(scenario.kidnap_at / _STEP_S)
    poses, speeds = np.empty((len(times), 3)), np.empty((len(times), 2))
    place, heading, goal = tour[0], 0.0, 1
    for row in range(len(times)):
        if row == carried:  # to the far side of the tour
            goal = (goal + len(tour) // 2) % len(tour)
            place, heading = tour[goal - 1], heading + 2
        if abs(tour[goal] - place) < _ARRIVED_M:
            goal = (goal + 1) % len(tour)
        aim = math.remainder(np.angle(tour[goal] - place) - heading, math.tau)
        speed = _SPEED_M_S * max(math.cos(aim), 0) ** 2
        rate = max(min(1.5 * aim, _TURN_RAD_S), -_TURN_RAD_S)
        poses[row], speeds[row] = (place.real, place.imag, heading), (speed, rate)
        way, turn = speed * _STEP_S, rate * _STEP_S
        along, across, veer = scenario.noise * rng.normal(size=3)
        turn += veer * math.sqrt(_VEER_RAD**2 * way + _TURN_RAD**2 * abs(turn))
        slip = math.sqrt(way) * complex(_ALONG_M * along, _ACROSS_M * across)
        place += (way + slip) * np.exp(1j * (heading + turn / 2))
        heading = math.remainder(heading + turn, math.tau)
    return times, poses, speeds * (1 + scenario.odometry_error), sensor_rng


def _cast(origin: complex, directions: NDArray[np.complex128]) -> Floats:
    """Return the distance to the first wall along each direction."""
    first, last = ((_WALLS[:, end, None] - origin) / directions for end in (0, 1))
    crosses = (first.imag > 0) != (last.imag > 0)
    share = first.imag / np.where(crosses, first.imag - last.imag, 1)
    hits = first.real + share * (last.real - first.real)
    return np.where(crosses & (hits > 0), hits, np.inf).min(axis=0)


def _text(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"
