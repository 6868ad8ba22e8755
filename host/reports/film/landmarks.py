"""The film of a landmark localizer."""

import numpy as np
from numpy.typing import NDArray

from aibonav.landmarks.filtering import Snapshot
from aibonav.landmarks.methods import LandmarkResult
from aibonav.landmarks.problem import Problem
from aibonav.reports.film.page import Film, Moment, ellipses, likeliest
from aibonav.scores import Floats

_MOST_RAYS = 12  # in a frame: the newest


def landmark_film(
    problem: Problem, result: LandmarkResult, rows: NDArray[np.intp], snapshots: list[Snapshot]
) -> Film:
    """`snapshots` has one for each of the rows, or none from the smoother."""
    rays, origin = _rays(problem, result), problem.frame.origin
    ends = np.searchsorted(problem.seen_at, result.times[rows], side="right")
    moments, cell_m = [], 0.0
    for index, (row, first, end) in enumerate(zip(rows, [0, *ends], ends, strict=False)):
        parts = {
            "ellipses": ellipses(result.poses[row][None], result.covariances[row]),
            "rays": rays[max(first, end - _MOST_RAYS) : end],
        }
        if snapshots:
            particles, hypotheses, grid = snapshots[index]
            parts["particles"] = particles + np.append(origin, (0, 0))
            if len(hypotheses):
                means, weights = hypotheses[:, :2] + origin, np.exp(hypotheses[:, 12])
                parts["ellipses"] = ellipses(means, hypotheses[:, 3:12], weights)
            if grid:
                cells, corner, cell_m = grid
                y, x = np.indices(cells.shape).reshape(2, -1)
                places = origin + corner + cell_m * np.column_stack([x, y])
                parts["cells"] = likeliest(np.column_stack([places, cells.ravel()]))
        moments.append(Moment(**parts))
    return Film(result.times, result.poses, rows, moments, result.landmarks, cell_m=cell_m)


def _rays(problem: Problem, result: LandmarkResult) -> Floats:
    """Each sighting as a line from the sensor, at the pose that the method had just after it."""
    model = problem.model(np.array(list(result.calibration.values())))
    x, y, headings = result.poses[np.searchsorted(result.times, problem.seen_at)].T
    mount = complex(*(float(problem.parameters[f"mount_{axis}_m"]) for axis in "xy"))
    seen = model.seen_places(problem.sightings) @ (1, 1j)
    end, start = (x + 1j * y + own * np.exp(1j * headings) for own in (seen, mount))
    taken = result.used[problem.is_known]
    return np.column_stack([end.real, end.imag, start.real, start.imag, taken])
