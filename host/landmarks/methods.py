"""The Python interface to the landmark methods. Seconds, metres and radians throughout."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aibonav.arguments import require
from aibonav.landmarks.filtering import (
    LOCALIZERS,
    MAPPERS,
    REFUSED,
    TEXTBOOK,
    Solution,
    run_filter,
    started,
)
from aibonav.landmarks.problem import Frame, Problem, parameter_table, term_names
from aibonav.landmarks.recording import Floats, LandmarkLog, Places
from aibonav.landmarks.students import is_student
from aibonav.native.errors import AibonavError
from aibonav.scores import wrap

TRACK_METHODS = (*LOCALIZERS, "smoother", *TEXTBOOK)
SLAM_METHODS = ("batch", *MAPPERS)


@dataclass(frozen=True, eq=False)
class LandmarkResult:
    """A path with a row for each odometry record, and what else the method found.

    Attributes:
        times: The log's own.
        poses: Rows of x, y and heading.
        covariances: A 3 x 3 matrix for each pose.
        landmarks: The x and y of each id: the map that was made, or else the one given.
        landmark_covariances: A 2 x 2 matrix for each landmark of a map that was made.
        used: For each of the log's sightings, whether the method took it.
        calibration: The calibration at the end, by its parameters' names.
        cpu_s: The processor time that the method took.
    """

    times: Floats
    poses: Floats
    covariances: Floats
    landmarks: Places
    landmark_covariances: Mapping[int, Floats]
    used: NDArray[np.bool_]
    calibration: Mapping[str, float]
    cpu_s: float


def track_landmarks(
    log: LandmarkLog,
    method: str = "selfcal",
    *,
    start: Sequence[float] | None = None,
    parameters: Mapping[str, object] | None = None,
) -> LandmarkResult:
    """Localize on the log's landmarks.

    Args:
        method: `selfcal`, `ekf`, `mhl`, `markov-kalman`, `srl`, `mixture-mcl`, `amcl`,
            `odometry`, or `smoother`, which alone uses the future too. For teaching,
            `textbook-ekf`, `textbook-ukf`, `textbook-mcl`, or your own filter as `module:Class`.
        start: The x, y and heading at the first record. Without it, the method finds itself.
        parameters: Changes to the filters' parameters, by name.
    """
    require("log", log, LandmarkLog, "read_landmark_log")
    problem = posed(log, start, parameters, maps=False)
    return result_of(problem, solve(problem, method, maps=False))


def map_landmarks(
    log: LandmarkLog,
    method: str = "batch",
    *,
    start: Sequence[float] | None = None,
    parameters: Mapping[str, object] | None = None,
) -> LandmarkResult:
    """Make a map and a path from odometry and sightings alone.

    Args:
        method: `batch`, `selfcal`, `ekf`, `fastslam1` or `fastslam2`; the last two also with
            `-stratified`.
        start: The x, y and heading at the first record, which fix the map's frame; zero by default.
        parameters: Changes to the filters' parameters, by name.
    """
    require("log", log, LandmarkLog, "read_landmark_log")
    problem = posed(log, start, parameters, maps=True)
    return result_of(problem, solve(problem, method, maps=True))


class LandmarkFilter:
    """A localizer for a live robot: call `move` and `see` as things happen.

    The arguments are those of `track_landmarks`, whose `smoother` has no live form. Steps count
    from when they are given, so the parameter `delay_s` has no effect. A copy or a pickle goes on
    from the same state.
    """

    def __init__(
        self,
        landmarks: Places,
        method: str = "selfcal",
        *,
        start: Sequence[float] | None = None,
        parameters: Mapping[str, object] | None = None,
    ) -> None:
        frame = Frame.on_map(landmarks, start)
        name = checked_method(method, LOCALIZERS + TEXTBOOK)
        self._filter = started(name, False, frame, parameters or {})
        self._indices = {int(name): index for index, name in enumerate(frame.ids)}
        self._origin = np.append(frame.origin, 0)

    def __copy__(self) -> "LandmarkFilter":
        return copy.deepcopy(self)  # two that shared one state would move each other

    def move(self, forward: float, turn: float, seconds: float, left: float = 0.0) -> None:
        """Follow an arc of odometry that took so many seconds."""
        if not (math.isfinite(forward + left + turn + seconds) and seconds >= 0):
            raise AibonavError("a move must be finite, and its seconds not negative")
        self._filter.move(forward, left, turn, seconds)

    def see(self, landmark: int, distance: float, bearing: float) -> bool:
        """Weigh a sighting. Return False if it was refused or its landmark is unknown."""
        return self._filter.see(self._indices.get(landmark, -1), distance, bearing) > 0

    @property
    def pose(self) -> Floats:
        """The x, y and heading."""
        return self._filter.belief()[0] + self._origin

    @property
    def covariance(self) -> Floats:
        """The pose's 3 x 3 covariance."""
        return self._filter.belief()[1]


def checked_method(method: str, known: Sequence[str]) -> str:
    name = method.strip().lower().replace("_", "-")
    if name not in known:
        raise AibonavError(f"unknown method {method!r}; for landmarks: {', '.join(known)}")
    return name


def posed(
    log: LandmarkLog,
    start: Sequence[float] | None,
    changes: Mapping[str, object] | None,
    maps: bool,
) -> Problem:
    frame = (
        Frame.unmapped(log.sightings[:, 1], start) if maps else Frame.on_map(log.landmarks, start)
    )
    # Without a map, only one of the two can tell the size of a metre, and it is not odometry.
    ruler = {"range_error_sd": 0} if maps else {}
    return Problem(
        log, frame, parameter_table().resolve({**log.parameters, **ruler, **(changes or {})})
    )


def solve(
    problem: Problem, method: str, maps: bool, snapshots_at: Sequence[float] = ()
) -> Solution:
    if maps or not is_student(method):
        method = checked_method(method, SLAM_METHODS if maps else TRACK_METHODS)
    if method not in ("smoother", "batch"):
        return run_filter(problem, method, maps, snapshots_at)
    from aibonav.landmarks.batch import run_batch

    return run_batch(problem, maps)


def result_of(problem: Problem, solution: Solution) -> LandmarkResult:
    log, frame, maps = problem.log, problem.frame, len(solution.places) > 0
    poses, covariances = _at_records(solution, log.times)
    poses[:, :2] += frame.origin
    used = problem.is_known.copy()
    used[used] = solution.outcomes != REFUSED
    ids, places = frame.ids.tolist(), (solution.places if maps else frame.places) + frame.origin
    return LandmarkResult(
        log.times,
        poses,
        covariances,
        {name: (x, y) for name, (x, y) in zip(ids, places.tolist(), strict=True)},
        dict(zip(ids, solution.place_covariances, strict=False)),
        used,
        dict(zip(term_names(), solution.terms.tolist(), strict=True)),
        solution.cpu_s,
    )


def _at_records(solution: Solution, times: Floats) -> tuple[Floats, Floats]:
    """A filter has a belief at every record; a batch's poses lie further apart."""
    after = np.searchsorted(solution.times, times)
    poses = solution.poses[after]
    between = np.flatnonzero(solution.times[after] != times)
    later, earlier = after[between], after[between] - 1
    back = solution.poses[earlier] - solution.poses[later]
    back[:, 2] = wrap(back[:, 2])
    ends = solution.times[later], solution.times[earlier]
    poses[between] += back * ((ends[0] - times[between]) / (ends[0] - ends[1]))[:, None]
    poses[between, 2] = wrap(poses[between, 2])
    return poses, solution.covariances[after].astype(np.float64)
