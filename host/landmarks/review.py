"""Checks a result against its own log, and says where it is in doubt."""

import numpy as np
from numpy.typing import NDArray

from aibonav.landmarks.methods import LandmarkResult
from aibonav.landmarks.problem import Problem
from aibonav.landmarks.recording import listed

_DOUBTFUL_SHARE = 0.25  # of all sightings, refused or far off
_LEAST_SIGHTINGS = 10  # of a landmark, for its share to mean something
_FAR_OFF = 100  # a squared Mahalanobis distance: ten deviations, which no stated noise excuses
_STRETCH = 20  # sightings in a row
_LOST_SHARE = 0.8  # of those; even half of all sightings being false seldom gives so many
_MOST_STRETCHES = 3  # that a warning names


def doubts(problem: Problem, result: LandmarkResult) -> list[str]:
    if not problem.is_known.any():
        return []
    refused = ~result.used[problem.is_known]
    unfit = refused | _far_off(problem, result)
    if unfit.mean() > _DOUBTFUL_SHARE:
        what = "were refused" if refused.mean() > _DOUBTFUL_SHARE else "do not fit the path"
        return [
            f"{unfit.mean():.0%} of the sightings {what}; check the map, --mount, the units "
            "and the sign of the bearings, or widen the noise with --set"
        ]
    which, ids = problem.sightings["landmark"], problem.frame.ids
    counts, misses = (np.bincount(which, weights, len(ids)) for weights in (None, unfit))
    if len(odd := ids[(counts >= _LEAST_SIGHTINGS) & (misses > counts / 2)]):
        return [f"mostly refused, so perhaps misplaced or misnamed: {listed(odd.astype(float))}"]
    return _lost_stretches(problem, result, unfit)


def _far_off(problem: Problem, result: LandmarkResult) -> NDArray[np.bool_]:
    """A filter without a gate takes every sighting, so its own word says nothing of the fit."""
    frame, sightings = problem.frame, problem.sightings
    rows = np.searchsorted(result.times, problem.seen_at)
    is_near = result.times[rows] - problem.seen_at < 0.2  # seconds; else the pose is another
    poses = result.poses[rows] - np.append(frame.origin, 0)
    places = np.array([result.landmarks[name] for name in frame.ids.tolist()]) - frame.origin
    model = problem.model(np.array(list(result.calibration.values())))
    steps, seen = np.zeros((len(rows), 6), "f4"), places.astype("f4")[sightings["landmark"]]
    found, _ = model.residuals(sightings, steps, poses.astype("f4"), seen)
    return is_near & ((found["error"] ** 2 / found["variance"]).sum(axis=1) > _FAR_OFF)


def _lost_stretches(
    problem: Problem, result: LandmarkResult, unfit: NDArray[np.bool_]
) -> list[str]:
    if len(unfit) < _STRETCH:
        return []
    window = np.ones(_STRETCH)
    is_lost = np.convolve(np.convolve(unfit, window, "valid") >= _LOST_SHARE * _STRETCH, window) > 0
    edges = np.flatnonzero(np.diff(is_lost, prepend=False, append=False)).reshape(-1, 2)
    spans = problem.seen_at[edges - (0, 1)]
    places = result.poses[np.searchsorted(result.times, spans[:, 0])]
    named = [
        f"from {first:.0f} to {last:.0f} s, near ({x:.1f}, {y:.1f})"
        for (first, last), (x, y, _) in zip(spans - result.times[0], places, strict=True)
    ]
    more = f"; and {len(named) - _MOST_STRETCHES} more times" * (len(named) > _MOST_STRETCHES)
    text = "; ".join(named[:_MOST_STRETCHES]) + more
    return [f"hardly a sighting fits, so the pose is in doubt: {text}"] if named else []
