"""Ways to make a log harder; all but the wrong scales are those of Gutmann and Fox (2002)."""

from dataclasses import replace

import numpy as np

from aibonav.landmarks.recording import Floats, LandmarkLog


def with_false_sightings(log: LandmarkLog, share: float, rng: np.random.Generator) -> LandmarkLog:
    """Give a share of the sightings a random landmark, range and bearing, within those seen."""
    seen = log.sightings.copy()
    is_false = rng.random(len(seen)) < share
    count, low, high = is_false.sum(), seen[:, 2:].min(axis=0), seen[:, 2:].max(axis=0)
    seen[is_false, 1] = rng.choice(np.unique(seen[:, 1]), count)
    seen[is_false, 2:] = rng.uniform(low, high, (count, 2))
    return replace(log, sightings=seen)


def with_few_sightings(log: LandmarkLog, one_in: float, rng: np.random.Generator) -> LandmarkLog:
    return replace(log, sightings=log.sightings[rng.random(len(log.sightings)) * one_in < 1])


def with_wrong_scales(log: LandmarkLog, way: float, ranges: float) -> LandmarkLog:
    return replace(
        log, travel=log.travel * (way, way, 1), sightings=log.sightings * (1, 1, ranges, 1)
    )


def with_kidnappings(log: LandmarkLog, spans: Floats) -> LandmarkLog:
    """During each span of time the robot is blind, and its odometry says that it stands still."""
    edges, steps = spans.ravel(), np.diff(log.travel, axis=0, prepend=log.travel[:1])
    steps[np.searchsorted(edges, log.times) % 2 == 1] = 0
    seen = log.sightings[np.searchsorted(edges, log.sightings[:, 0]) % 2 == 0]
    return replace(log, travel=np.cumsum(steps, axis=0), sightings=seen)
