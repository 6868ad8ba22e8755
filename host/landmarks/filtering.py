"""Runs one of the C filters over a whole log."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aibonav.landmarks.problem import Problem, parameter_table
from aibonav.landmarks.recording import Floats
from aibonav.native.landmarks._filters import Filter

# Both in the order of AnMethod.
LOCALIZERS = ("selfcal", "ekf", "mhl", "markov-kalman", "srl", "mixture-mcl", "amcl", "odometry")
MAPPERS = (
    "selfcal",
    "ekf",
    "fastslam1",
    "fastslam2",
    "fastslam1-stratified",
    "fastslam2-stratified",
)
REFUSED, TAKEN, RELOCATED = range(3)

_EVENTS_PER_CALL = 4096  # so that Ctrl-C is heard


@dataclass(frozen=True, eq=False)
class Solution:
    """Beliefs at rising times, in the problem's frame."""

    times: Floats
    poses: Floats
    covariances: NDArray[np.floating]
    verdicts: NDArray[np.int8]
    terms: Floats
    noise: Floats
    places: Floats
    place_covariances: Floats
    cpu_s: float


def run_filter(problem: Problem, method: str, maps: bool) -> Solution:
    code = len(LOCALIZERS) + MAPPERS.index(method) if maps else LOCALIZERS.index(method)
    packed = parameter_table().pack(problem.parameters)
    running = Filter(code, packed, problem.frame.places, problem.frame.start)
    times = np.union1d(problem.log.times, problem.seen_at)
    steps = problem.steps(times, float(problem.parameters["delay_s"]))
    firsts = np.append(np.searchsorted(problem.seen_at, times), len(problem.seen_at))
    counts, sightings, parts = np.diff(firsts), problem.sightings, []
    began = time.thread_time()
    for first in range(0, len(times), _EVENTS_PER_CALL):
        last = min(first + _EVENTS_PER_CALL, len(times))
        own = sightings[firsts[first] : firsts[last]]
        parts.append(running.run(steps[first:last], counts[first:last], own))
    cpu_s = time.thread_time() - began
    beliefs, verdicts = (np.concatenate(part) for part in zip(*parts, strict=True))
    poses, covariances = beliefs[:, :3].astype(np.float64), beliefs[:, 3:].reshape(-1, 3, 3)
    calibration = running.terms(), running.noise()
    return Solution(times, poses, covariances, verdicts, *calibration, *running.landmarks(), cpu_s)
