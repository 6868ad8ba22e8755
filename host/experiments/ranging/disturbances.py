"""What the paper's experiments do to a log: noisy odometry, bumps, and a crowd."""

from dataclasses import replace

import numpy as np

from aibonav.ranging.log import RangeLog
from aibonav.ranging.poses import Floats, between, chain, compose, facing, place

BUMPS_PER_METRE = 0.05
_PERSON_RADIUS_M = 0.2
_CROWD_FROM_TO_M = (0.6, 2.5)


def _steps(log: RangeLog) -> Floats:
    return between(log.odometry[:-1], log.odometry[1:])


def with_noise(log: RangeLog, noise: tuple[float, ...], random: np.random.Generator) -> RangeLog:
    """Add the paper's noise: deviations in mm per metre, degrees per turn and degrees per metre.

    Variances grow with the way, so the figures hold after a metre or a turn at any scan rate.
    """
    steps = _steps(log)
    way, turns = np.abs(place(steps)), np.abs(steps[:, 2]) / (2 * np.pi)
    longer = random.normal(0, noise[0] / 1000 * np.sqrt(way))
    steps[:, :2] *= 1 + (longer / np.maximum(way, 1e-9))[:, None]
    steps[:, 2] += np.radians(
        random.normal(0, np.sqrt(noise[1] ** 2 * turns + noise[2] ** 2 * way))
    )
    return replace(log, odometry=chain(log.odometry[0], steps))


def with_bumps(log: RangeLog, size: tuple[float, ...], random: np.random.Generator) -> RangeLog:
    """Now and then add an error with these deviations: x and y in mm, and degrees."""
    steps = _steps(log)
    bumped = random.random(len(steps)) < BUMPS_PER_METRE * np.abs(place(steps))
    errors = random.normal(0, [size[0] / 1000, size[1] / 1000, np.radians(size[2])], steps.shape)
    return replace(log, odometry=chain(log.odometry[0], compose(steps, errors * bumped[:, None])))


def with_crowd(log: RangeLog, people: int, random: np.random.Generator) -> RangeLog:
    """Stand people in the sensor's view, anew for each scan. Those behind a wall stay hidden."""
    ranges = log.ranges.copy()
    angles = log.sensor.angles
    for _ in range(people):
        where = np.zeros((len(ranges), 1, 3))
        where[..., 2] = random.uniform(angles.min(), angles.max(), (len(ranges), 1))
        distance = random.uniform(*_CROWD_FROM_TO_M, (len(ranges), 1))
        seen = distance * facing(where) * np.exp(-1j * angles)  # in the frame of each beam
        depth = _PERSON_RADIUS_M**2 - seen.imag**2
        hit = (depth > 0) & (seen.real > 0)
        ranges[hit] = np.fmin(ranges[hit], seen.real[hit] - np.sqrt(depth[hit]))
    return replace(log, ranges=ranges)
