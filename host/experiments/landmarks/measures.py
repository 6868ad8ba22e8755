"""How far a result is from the reference."""

import numpy as np

from aibonav.landmarks.methods import LandmarkResult
from aibonav.landmarks.recording import Floats, Places
from aibonav.scores import moved, rigid_fit, rms, wrap

_CHI_SQUARE_95 = 5.991  # with two degrees of freedom
_STAYS_S = 2.0  # a filter that is right for a shorter time only passed by


def path_scores(result: LandmarkResult, reference: Floats) -> dict[str, float]:
    if not len(reference):
        return dict.fromkeys(["rmse_cm", "heading_deg", "in_95_ellipse_percent"], np.nan)
    rows = _rows_at(result, reference)
    misses = result.poses[rows] - reference[:, 1:]
    spreads = result.covariances[rows, :2, :2] + 1e-10 * np.eye(2)
    (xx, xy), (_, yy), (x, y, _) = *spreads.transpose(1, 2, 0), misses.T
    determinants = xx * yy - xy**2
    inside = (yy * x**2 - 2 * xy * x * y + xx * y**2 <= _CHI_SQUARE_95 * determinants) * 1.0
    # A student's filter may state a covariance that is not positive, or none at all.
    inside[(determinants <= 0) | (xx <= 0)], inside[np.isnan(xx)] = 0, np.nan
    return {
        "rmse_cm": 100 * rms(np.hypot(misses[:, 0], misses[:, 1])),
        "heading_deg": float(np.degrees(rms(wrap(misses[:, 2])))),
        "in_95_ellipse_percent": 100 * float(np.mean(inside)),
    }


def map_fit(made: Places, true: Places) -> tuple[Floats, float]:
    """Return the rigid motion that lays a map on the true one, and the RMSE in cm after it."""
    shared = [name for name in made if name in true]
    if len(shared) < 2:
        return np.zeros(3), np.nan
    points, targets = (np.array([places[name] for name in shared]) for places in (made, true))
    motion = rigid_fit(points, targets)
    return motion, 100 * rms(np.hypot(*(moved(motion, points) - targets).T))


def map_scores(result: LandmarkResult, true: Places, reference: Floats) -> dict[str, float]:
    motion, error = map_fit(result.landmarks, true)
    misses = moved(motion, result.poses[_rows_at(result, reference), :2]) - reference[:, 1:3]
    return {"map_rmse_cm": error, "path_rmse_cm": 100 * rms(np.hypot(*misses.T))}


def recovery_s(
    result: LandmarkResult, reference: Floats, seen_s: float, until_s: float, within_m: float
) -> float:
    """Return how long after `seen_s` the error stays within a bound; infinity if it never does."""
    own = reference[(reference[:, 0] >= seen_s) & (reference[:, 0] < until_s)]
    is_off = np.hypot(*(result.poses[_rows_at(result, own), :2] - own[:, 1:3]).T) > within_m
    lapses = np.append(own[is_off, 0], until_s)
    good = own[~is_off, 0]
    lasting = good[lapses[np.searchsorted(lapses, good)] - good > _STAYS_S]
    return float(lasting[0] - seen_s) if len(lasting) else np.inf


def _rows_at(result: LandmarkResult, reference: Floats) -> np.ndarray:
    return np.searchsorted(result.times, reference[:, 0], side="right") - 1
