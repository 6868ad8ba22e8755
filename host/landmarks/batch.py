"""The smoother and batch SLAM: one robust fit of the whole path, the calibration and the map.

Gauss-Newton from the self-calibrating filter's result, on the same C models, with Cauchy weights
on the sightings. Where odometry proves far better than was stated, the noise is fitted too.
"""

import time

import numpy as np

from aibonav.landmarks.chain import Chain, Factors
from aibonav.landmarks.filtering import REFUSED, RELOCATED, TAKEN, Solution, run_filter
from aibonav.landmarks.noise import slip_weights, variance_ratios
from aibonav.landmarks.problem import Problem, parameter_table, term_names
from aibonav.landmarks.recording import Floats
from aibonav.native.errors import AibonavError
from aibonav.native.landmarks._filters import MOTION_TERMS, TERMS, Model
from aibonav.scores import rms, wrap

_POSE_EVERY_S = 0.2  # between sightings; in so short a time, a robot's way is close to an arc
_CAUCHY_CHI_SQUARE = 4.0  # a sighting with this squared Mahalanobis distance has half the weight
_FALSE_CHI_SQUARE = 100.0  # from here on its pull fades, which under Cauchy alone it hardly does
_DIVERGED_SHARE = 0.1  # of sightings refused; a sound filter refuses little more than the false
_MOST_ROUNDS = 15
_SETTLED = 1e-3  # the last round's root mean square change, in metres and radians,
_SETTLED_ACROSS_M = 10  # for a path up to this size, and in proportion for a larger one
_SWING = 0.5  # a step that would undo more than this share of the last one is halved
_LEAST_VARIANCE = 1e-9  # of a step, in square metres or radians, so that its weight is finite
# The stated noise stands unless the heading's deviation proves under a quarter of it. A smaller
# difference may only mean that the sensor's errors repeat, and the stated noise then does better.
_OVERSTATED = 1 / 4**2
_NARROWEST = 1 / 50**2  # of a stated variance
_NOISE_ROUNDS = 5
_MOST_POSES = 2_000_000  # about 3 GB
_DELAY = MOTION_TERMS - 1


def run_batch(problem: Problem, maps: bool) -> Solution:
    began = time.thread_time()
    times = _pose_times(problem)
    if len(times) > _MOST_POSES:
        raise AibonavError(
            f"the log needs {len(times):,} poses, more than the limit of {_MOST_POSES:,} for one "
            "batch; use the method selfcal"
        )
    fit = _Fit(problem, times, _first_guess(problem, maps), maps)
    fit.settle(np.inf)  # at first, the filter's own errors look as large as false sightings
    if problem.parameters["fit_noise"]:
        fit.narrow_noise()
    fit.settle(_FALSE_CHI_SQUARE)
    count = len(fit.places) if maps else 0
    spread = fit.chain.shared_covariance[TERMS:, TERMS:].reshape(count, 2, count, 2)
    taken = fit.chi_squares <= float(problem.parameters["gate"])
    return Solution(
        fit.times,
        fit.poses,
        fit.chain.pose_covariances(),
        np.where(taken, TAKEN, REFUSED).astype(np.int8),
        fit.terms,
        fit.noise,
        fit.places[:count],
        spread[np.arange(count), :, np.arange(count)],
        time.thread_time() - began,
    )


def _first_guess(problem: Problem, maps: bool) -> Solution:
    """A long way without landmarks can leave `selfcal` too unsure to map, where `ekf` is not."""
    guess = run_filter(problem, "selfcal", maps)
    refused = np.count_nonzero(guess.outcomes == REFUSED)
    if maps and refused > _DIVERGED_SHARE * len(guess.outcomes):
        plain = run_filter(problem, "ekf", maps)
        if np.count_nonzero(plain.outcomes == REFUSED) < refused / 2:
            return plain
    return guess


def _pose_times(problem: Problem) -> Floats:
    """Every sighting, a record now and then, and those on both sides of a pause in the records."""
    records = problem.log.times
    is_first = np.diff(np.round(records - records[0], 4) // _POSE_EVERY_S, prepend=-1) > 0
    is_last = np.diff(records, append=np.inf) > _POSE_EVERY_S
    return np.union1d(records[is_first | is_last], problem.seen_at)


class _Fit:
    chain: Chain  # of the latest round

    def __init__(self, problem: Problem, times: Floats, guess: Solution, maps: bool) -> None:
        self.problem, self.times, self.maps, self.noise = problem, times, maps, guess.noise
        self.seen_from = np.searchsorted(self.times, problem.seen_at)
        self.poses = guess.poses[np.searchsorted(guess.times, self.times)]
        self.places = (guess.places if maps else problem.frame.places).copy()
        self.terms = guess.terms.copy()
        self.shared = TERMS + self.places.size * maps
        self.chi_squares = np.zeros(len(self.seen_from))
        self.slack = np.zeros(len(self.times))  # variance added to the step that leads to a pose
        self.odometry_scale, self.sensor_scale = np.ones(3), np.ones(2)  # on the stated variances
        self.is_narrowed = False
        self.last_steps = np.zeros_like(self.poses)
        self._mend_searches(guess)

    def settle(self, false_chi_square: float) -> None:
        size = max(np.ptp(self.poses[:, :2], axis=0).max() / _SETTLED_ACROSS_M, 1)
        for _ in range(_MOST_ROUNDS):
            if self._improve(false_chi_square) < _SETTLED * size:
                return

    def narrow_noise(self) -> None:
        for _ in range(_NOISE_ROUNDS):
            odometry, sensor = variance_ratios(self.chain, self.problem.sightings["landmark"])
            if not self.is_narrowed and odometry[2] > _OVERSTATED:
                return
            self.is_narrowed = True
            self.odometry_scale = np.clip(self.odometry_scale * odometry, _NARROWEST, 1)
            self.sensor_scale = np.clip(self.sensor_scale * sensor, _NARROWEST, 1)
            self._improve(np.inf)

    def _improve(self, false_chi_square: float) -> float:
        """Make one Gauss-Newton step, and return its size."""
        vars(self).pop("chain", None)  # the old one would double the peak of memory
        model, steps = self._linearized()
        sightings = self._sightings(model, steps, false_chi_square)
        groups = self._odometry(model, steps), sightings, *self._priors()
        self.chain = Chain(groups, len(self.poses), self.shared)
        pose_steps, shared_step = self.chain.solve([group.errors for group in groups])
        # Where large residuals remain, whole steps can swing about the minimum for ever.
        if np.vdot(pose_steps, self.last_steps) < -_SWING * np.vdot(*[self.last_steps] * 2):
            pose_steps, shared_step = pose_steps / 2, shared_step / 2
        self.last_steps = pose_steps
        self.poses += pose_steps
        self.poses[:, 2] = wrap(self.poses[:, 2])
        self.terms += shared_step[:TERMS]
        if self.maps:
            self.places += shared_step[TERMS:].reshape(-1, 2)
        return rms(pose_steps)

    def _linearized(self) -> tuple[Model, np.ndarray]:
        """Odometry is delayed exactly here, so the model has none of the delay left to add."""
        packed = parameter_table().pack({**self.problem.parameters, "delay_s": 0})
        terms = np.where(np.arange(TERMS) == _DELAY, 0, self.terms)
        return Model(packed, terms, self.noise), self.problem.steps(self.times, self.terms[_DELAY])

    def _mend_searches(self, guess: Solution) -> None:
        """Where the filter had to find itself, reckon back from there and loosen the way in."""
        model, steps = self._linearized()
        motions = model.motions(steps)["mean"].astype(np.float64)
        edges = np.flatnonzero(np.diff(guess.outcomes != TAKEN, prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            if RELOCATED not in guess.outcomes[first:end]:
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

    def _odometry(self, model: Model, steps: np.ndarray) -> Factors:
        motions, change = model.motions(steps[1:]), np.diff(self.poses, axis=0)
        turn_error = wrap(motions["mean"][:, 2] - change[:, 2])
        back = np.exp(-1j * (self.poses[:-1, 2] + (motions["mean"][:, 2] - turn_error) / 2))
        chord = (change[:, 0] + 1j * change[:, 1]) * back
        errors = motions["mean"] - np.column_stack([chord.real, chord.imag, change[:, 2]])
        errors[:, 2] = turn_error
        by_pose = np.zeros((len(change), 3, 6))
        for column, slope in enumerate([back, 1j * back, 0.5j * chord]):
            for row, part in enumerate([slope.real, slope.imag]):
                by_pose[:, row, column] = -part
                by_pose[:, row, column + 3] = -part if column == 2 else part
        by_pose[:, 2, [2, 5]] = -1, 1
        variances = motions["variance"] * self.odometry_scale + self.slack[1:, None]
        weights = (variances + _LEAST_VARIANCE) ** -0.5
        if self.is_narrowed:
            weights *= slip_weights(weights * errors, self.times[1:])
        by_pose *= weights[..., None]
        by_term = -weights[..., None] * motions["by_term"]
        first = np.arange(len(change))
        return Factors(first, by_pose, np.arange(MOTION_TERMS), by_term, weights * errors)

    def _sightings(self, model: Model, steps: np.ndarray, false_chi_square: float) -> Factors:
        nodes, landmarks = self.seen_from, self.problem.sightings["landmark"]
        poses, places = self.poses[nodes].astype("f4"), self.places[landmarks].astype("f4")
        found, by_shared = model.residuals(self.problem.sightings, steps[nodes], poses, places)
        variances = found["variance"] * self.sensor_scale
        self.chi_squares = (found["error"].astype(np.float64) ** 2 / variances).sum(axis=1)
        widening = (1 + self.chi_squares / _CAUCHY_CHI_SQUARE) * (
            1 + (self.chi_squares / false_chi_square) ** 2
        )
        weights = (variances * widening[:, None])[..., None] ** -0.5
        columns = np.tile(np.arange(MOTION_TERMS, TERMS, dtype=np.intc), (len(nodes), 1))
        if self.maps:
            by_shared = np.concatenate([by_shared, -found["by_pose"][..., :2]], axis=2)
            own = TERMS + 2 * landmarks[:, None] + np.arange(2, dtype=np.intc)
            columns = np.hstack([columns, own])
        errors = weights[..., 0] * found["error"]
        return Factors(nodes, weights * found["by_pose"], columns, weights * by_shared, errors)

    def _priors(self) -> tuple[Factors, Factors]:
        """The start and the terms as stated, and a faint hold on landmarks that nothing fixes."""
        start, stated = self.problem.frame.start, self.problem.parameters
        # One over a deviation, in metres and radians. In SLAM the start defines the frame.
        weight = 0.3 if start is None else 1e4 if self.maps else 50
        error = np.zeros(3) if start is None else start - self.poses[0]
        error[2:] = wrap(error[2:])
        first = np.zeros(self.shared, np.intp)
        on_start = Factors(
            first[:1],
            weight * np.eye(3)[None],
            first[:1],
            np.zeros((1, 3, 1)),
            weight * error[None],
        )
        weights, errors = np.full((self.shared, 1), 1e-2), np.zeros((self.shared, 1))
        weights[:TERMS, 0] = [1 / max(float(stated[f"{name}_sd"]), 1e-7) for name in term_names()]
        errors[:TERMS, 0] = np.array([stated[name] for name in term_names()]) - self.terms
        each, unposed = np.arange(self.shared)[:, None], np.zeros((self.shared, 1, 3))
        return on_start, Factors(first, unposed, each, weights[..., None], weights * errors)
