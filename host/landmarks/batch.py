"""The smoother and batch SLAM: one robust fit of the whole path, the calibration and the map.

Gauss-Newton from the self-calibrating filter's result, on the same C models, with Cauchy weights
on the sightings.
"""

import time
from typing import NamedTuple

import numpy as np
from scipy import sparse

from aibonav.landmarks.chain import Chain, jacobian
from aibonav.landmarks.filtering import REFUSED, RELOCATED, TAKEN, Solution, run_filter
from aibonav.landmarks.problem import Problem, parameter_table, term_names
from aibonav.landmarks.recording import Floats
from aibonav.native.errors import AibonavError
from aibonav.native.landmarks._filters import MOTION_TERMS, TERMS, Model
from aibonav.scores import wrap

_POSE_EVERY_S = 0.2
_CAUCHY_MISFIT = 4.0  # a sighting with this squared Mahalanobis distance has half the weight
_FALSE_MISFIT = 100.0  # from here on its pull fades, which under Cauchy alone it hardly does
_MOST_ROUNDS = 15
_SETTLED = 1e-3  # the last round's root mean square change, in metres and radians
_LEAST_VARIANCE = 1e-9
_MOST_NUMBERS = 100_000_000  # in the border: three per pose and shared unknown
_DELAY = MOTION_TERMS - 1


class _Rows(NamedTuple):
    by_pose: sparse.csr_array
    by_shared: sparse.csr_array
    misses: Floats


def run_batch(problem: Problem, maps: bool) -> Solution:
    began = time.thread_time()
    fit = _Fit(problem, run_filter(problem, "selfcal", maps), maps)
    for false_misfit in (np.inf, _FALSE_MISFIT):  # at first, the filter's own errors look as large
        for _ in range(_MOST_ROUNDS):
            chain = fit.improve(false_misfit)
            if np.sqrt(np.mean(chain.pose_steps**2)) < _SETTLED:
                break
    count = len(fit.places) if maps else 0
    spread = chain.shared_covariance[TERMS:, TERMS:].reshape(count, 2, count, 2)
    taken = fit.misfits <= float(problem.parameters["gate"])
    return Solution(
        fit.times,
        fit.poses,
        chain.pose_covariances(),
        np.where(taken, TAKEN, REFUSED).astype(np.int8),
        fit.terms,
        fit.noise,
        fit.places[:count],
        spread[np.arange(count), :, np.arange(count)],
        time.thread_time() - began,
    )


def _pose_times(problem: Problem) -> Floats:
    """Every sighting, a record now and then, and those on both sides of a pause in the records."""
    records = problem.log.times
    is_first = np.diff(np.round(records - records[0], 4) // _POSE_EVERY_S, prepend=-1) > 0
    is_last = np.diff(records, append=np.inf) > _POSE_EVERY_S
    return np.union1d(records[is_first | is_last], problem.seen_at)


class _Fit:
    def __init__(self, problem: Problem, guess: Solution, maps: bool) -> None:
        self.problem, self.maps, self.noise = problem, maps, guess.noise
        self.times = _pose_times(problem)
        self.seen_from = np.searchsorted(self.times, problem.seen_at)
        self.poses = guess.poses[np.searchsorted(guess.times, self.times)]
        self.places = (guess.places if maps else problem.frame.places).copy()
        self.terms = guess.terms.copy()
        self.shared = TERMS + self.places.size * maps
        if self.poses.size * self.shared > _MOST_NUMBERS:
            raise AibonavError(
                f"{len(self.poses)} poses with {self.shared} shared unknowns are too many for one "
                "batch; use the method selfcal"
            )
        self.misfits = np.zeros(len(self.seen_from))
        self.slack = np.zeros(len(self.times))
        self._mend_searches(guess)

    def improve(self, false_misfit: float) -> Chain:
        model, steps = self._linearized()
        sightings = self._sightings(model, steps, false_misfit)
        parts = self._odometry(model, steps), sightings, self._priors()
        by_pose, by_shared, misses = zip(*parts, strict=True)
        chain = Chain(sparse.vstack(by_pose), sparse.vstack(by_shared), np.concatenate(misses))
        self.poses += chain.pose_steps
        self.poses[:, 2] = wrap(self.poses[:, 2])
        self.terms += chain.shared_step[:TERMS]
        if self.maps:
            self.places += chain.shared_step[TERMS:].reshape(-1, 2)
        return chain

    def _linearized(self) -> tuple[Model, np.ndarray]:
        """Odometry is delayed exactly here, so the model has none of the delay left to add."""
        packed = parameter_table().pack({**self.problem.parameters, "delay_s": 0})
        terms = np.where(np.arange(TERMS) == _DELAY, 0, self.terms)
        return Model(packed, terms, self.noise), self.problem.steps(self.times, self.terms[_DELAY])

    def _mend_searches(self, guess: Solution) -> None:
        """Where the filter had to find itself, reckon back from there and loosen the way in."""
        model, steps = self._linearized()
        motions = model.motions(steps)["mean"].astype(np.float64)
        edges = np.flatnonzero(np.diff(guess.verdicts != TAKEN, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            if RELOCATED not in guess.verdicts[first:end]:
                continue
            lost, found = self.seen_from[[first, end - 1]]
            sure = self.seen_from[first - 1] if first else 0
            if first or self.problem.frame.start:
                sure = max(min(sure, lost - 1), 0)
                self.slack[sure + 1 : lost + 1] = 1 / max(lost - sure, 1)
            else:
                lost = 0
            for node in range(found, lost, -1):
                forward, left, turn = motions[node]
                chord = complex(forward, left) * np.exp(1j * (self.poses[node, 2] - turn / 2))
                self.poses[node - 1] = self.poses[node] - (chord.real, chord.imag, turn)

    def _odometry(self, model: Model, steps: np.ndarray) -> _Rows:
        motions, change = model.motions(steps[1:]), np.diff(self.poses, axis=0)
        turn_miss = wrap(motions["mean"][:, 2] - change[:, 2])
        back = np.exp(-1j * (self.poses[:-1, 2] + (motions["mean"][:, 2] - turn_miss) / 2))
        chord = (change[:, 0] + 1j * change[:, 1]) * back
        misses = motions["mean"] - np.column_stack([chord.real, chord.imag, change[:, 2]])
        misses[:, 2] = turn_miss
        planar = np.column_stack([-back, -1j * back, -0.5j * chord, back, 1j * back, -0.5j * chord])
        turning = np.broadcast_to([0.0, 0, -1, 0, 0, 1], planar.shape)
        blocks = np.stack([planar.real, planar.imag, turning], axis=1)
        weights = (motions["variance"] + self.slack[1:, None] + _LEAST_VARIANCE)[..., None] ** -0.5
        columns = 3 * np.arange(len(change))[:, None] + np.arange(6)
        return _Rows(
            jacobian(weights * blocks, columns, self.poses.size),
            jacobian(-weights * motions["by_term"], np.arange(MOTION_TERMS), self.shared),
            (weights[..., 0] * misses).ravel(),
        )

    def _sightings(self, model: Model, steps: np.ndarray, false_misfit: float) -> _Rows:
        nodes, landmarks = self.seen_from, self.problem.sightings["landmark"]
        poses, places = self.poses[nodes].astype("f4"), self.places[landmarks].astype("f4")
        found, blocks = model.residuals(self.problem.sightings, steps[nodes], poses, places)
        variances = found["variance"]
        self.misfits = (found["miss"].astype(np.float64) ** 2 / variances).sum(axis=1)
        doubts = (1 + self.misfits / _CAUCHY_MISFIT) * (1 + (self.misfits / false_misfit) ** 2)
        weights = (variances * doubts[:, None])[..., None] ** -0.5
        columns = np.tile(np.arange(MOTION_TERMS, TERMS), (len(nodes), 1))
        if self.maps:
            blocks = np.concatenate([blocks, -found["by_pose"][..., :2]], axis=2)
            columns = np.hstack([columns, TERMS + 2 * landmarks[:, None] + np.arange(2)])
        own = 3 * nodes[:, None] + np.arange(3)
        return _Rows(
            jacobian(weights * found["by_pose"], own, self.poses.size),
            jacobian(weights * blocks, columns, self.shared),
            (weights[..., 0] * found["miss"]).ravel(),
        )

    def _priors(self) -> _Rows:
        """The start and the terms as stated, and a faint hold on all that nothing else may fix."""
        start, stated = self.problem.frame.start, self.problem.parameters
        pose_weights, pose_misses = np.full(self.poses.size, 1e-3), np.zeros(self.poses.size)
        pose_weights[:3] = 0.3
        if start is not None:
            pose_weights[:3] = 1e4 if self.maps else 50
            pose_misses[:3] = start - self.poses[0]
            pose_misses[2:3] = wrap(pose_misses[2:3])
        weights, misses = np.full(self.shared, 1e-2), np.zeros(self.shared)
        weights[:TERMS] = [1 / max(float(stated[f"{name}_sd"]), 1e-7) for name in term_names()]
        misses[:TERMS] = np.array([stated[name] for name in term_names()]) - self.terms
        size = self.poses.size + self.shared
        return _Rows(
            sparse.diags_array(pose_weights, shape=(size, self.poses.size), format="csr"),
            sparse.diags_array(
                weights, offsets=-self.poses.size, shape=(size, self.shared), format="csr"
            ),
            np.concatenate([pose_weights * pose_misses, weights * misses]),
        )
