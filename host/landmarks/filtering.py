"""Runs one of the C filters, or a student's, over a whole log."""

import itertools
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.landmarks.problem import Frame, Problem, parameter_table
from aibonav.landmarks.recording import Floats
from aibonav.landmarks.students import StudentFilter, is_student
from aibonav.native.errors import AibonavError
from aibonav.native.landmarks._filters import Filter

# All three in the order of AnMethod.
LOCALIZERS = ("selfcal", "ekf", "mhl", "markov-kalman", "srl", "mixture-mcl", "amcl", "odometry")
TEXTBOOK = ("textbook-ekf", "textbook-ukf", "textbook-mcl")
MAPPERS = (
    "selfcal",
    "ekf",
    "fastslam1",
    "fastslam2",
    "fastslam1-stratified",
    "fastslam2-stratified",
)
NEED_START = TEXTBOOK[:2]  # one Gaussian cannot stand for a pose that may be anywhere
REFUSED, TAKEN, RELOCATED = range(3)  # as AnSightingOutcome

_EVENTS_PER_CALL = 4096  # so that Ctrl-C is heard
_SNAPSHOT_PARTICLES = 500  # more would not show in a picture


class Snapshot(NamedTuple):
    """What a filter holds besides its mean and covariance; _filters.pyi explains each."""

    particles: Floats
    hypotheses: Floats
    grid: tuple[Floats, tuple[float, float], float] | None


@dataclass(frozen=True, eq=False)
class Solution:
    """Beliefs at rising times, in the problem's frame."""

    times: Floats
    poses: Floats
    covariances: NDArray[np.floating]
    outcomes: NDArray[np.int8]
    terms: Floats
    noise: Floats
    places: Floats
    place_covariances: Floats
    cpu_s: float
    snapshots: Sequence[Snapshot] = ()


def started(method: str, maps: bool, frame: Frame, parameters: Mapping[str, object]) -> Filter:
    localizers = LOCALIZERS + TEXTBOOK
    if frame.start is None and method in NEED_START:
        raise AibonavError(f"{method} cannot find the robot; give it a start")
    code = len(localizers) + MAPPERS.index(method) if maps else localizers.index(method)
    return Filter(code, parameter_table().pack(parameters), frame.places, frame.start)


def run_filter(
    problem: Problem, method: str, maps: bool, snapshots_at: Sequence[float] = ()
) -> Solution:
    """`snapshots_at` are rising times of odometry records."""
    running = (
        StudentFilter(method, problem)
        if is_student(method)
        else started(method, maps, problem.frame, problem.parameters)
    )
    times = np.union1d(problem.log.times, problem.seen_at)
    steps = problem.steps(times, float(problem.parameters["delay_s"]))
    firsts = np.append(np.searchsorted(problem.seen_at, times), len(problem.seen_at))
    counts, sightings = np.diff(firsts), problem.sightings
    stops = set((np.searchsorted(times, snapshots_at) + 1).tolist())
    cuts = sorted({*range(0, len(times), _EVENTS_PER_CALL), *stops, len(times)})
    beliefs, outcomes = np.empty((len(times), 12), np.float32), np.empty(len(sightings), np.int8)
    snapshots, cpu_s = [], 0.0
    for first, last in itertools.pairwise(cuts):
        events, seen = slice(first, last), slice(firsts[first], firsts[last])
        began = time.thread_time()
        done = running.run(steps[events], counts[events], sightings[seen])
        cpu_s += time.thread_time() - began
        beliefs[events], outcomes[seen] = done
        if last in stops:
            particles = _drawn(running.particles(), _SNAPSHOT_PARTICLES)
            snapshots.append(Snapshot(particles, running.hypotheses(), running.grid()))
    poses, covariances = beliefs[:, :3].astype(np.float64), beliefs[:, 3:].reshape(-1, 3, 3)
    found = running.terms(), running.noise(), *running.landmarks()
    return Solution(times, poses, covariances, outcomes, *found, cpu_s, snapshots)


def _drawn(particles: Floats, most: int) -> Floats:
    """Every so manyth particle. They lie in no order that would bias the choice."""
    return particles[:: -(-len(particles) // most) or 1].copy()
