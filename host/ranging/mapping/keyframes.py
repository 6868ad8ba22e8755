"""The front end of mapping: each scan is matched to the keyframes just before it."""

from typing import NamedTuple

import numpy as np

from aibonav.native.ranging import engine
from aibonav.ranging.mapping.motion import Guesses, Odometry
from aibonav.ranging.mapping.pose_graph import Link, Relation, definite
from aibonav.ranging.mapping.submaps import Keyframe, Match, Submap
from aibonav.ranging.poses import Floats, compose, difference

RECENT = 12  # keyframes in the submap that a new scan is matched to: about 5 m of way
_SPACING_CELLS, _SPACING_TURN = 4, np.radians(20)  # a scan becomes a keyframe after this motion
# A bump is a kick, or a wheel that spins on a sill. It may shift the robot, turn it, or both.
_BUMP_CELLS, _BUMP_TURN = 4, np.radians(25)  # deviations
_BUMP_COST = 3.0  # the negative log odds of a shift, and of a turn: 1 in 20
# In log likelihood, for a whole scan on walls and for a whole scan in conflict. An echo in a place
# not seen before costs nothing, so more overlap alone cannot outweigh good odometry.
_FIT_GAIN, _CONFLICT_COST = 20.0, 250.0
_FULL_WEIGHT = 30  # cells of wall; a scan that shows fewer is less evidence in proportion
_SURE_FIT, _SURE_CONFLICT = 0.6, 0.01  # shares of the scan; such a match needs no search for a bump


class _Placement(NamedTuple):
    match: Match
    conflict: float
    cost: float  # the negative log posterior, given the odometry and the submap
    is_bump: bool


class Keyframes:
    def __init__(self, scan: engine.Scan, motion: Odometry | Guesses, cell: float) -> None:
        self.cell, self._motion = cell, motion
        self.frames = [Keyframe.of(scan)]
        self.poses = np.zeros((1, 3))
        self.links: list[Link] = []  # from each keyframe to the next
        self.bumps: list[int] = []  # keyframes at which the scans overruled the odometry
        self._recent = self.submap(0, range(1))
        # Since the last keyframe: the robot's pose, and what odometry makes of it.
        self._pose, self._dead_reckoned = np.zeros((2, 3))
        self._was_bumped = False

    def __len__(self) -> int:
        return len(self.frames)

    def submap(self, anchor: int, members: range) -> Submap:
        frames = [self.frames[member] for member in members]
        return Submap(self.poses[anchor], self.poses[members], frames, self.cell)

    def follow(self, step: Floats, scan: engine.Scan) -> tuple[int, Floats]:
        """Place the next scan. Returns the last keyframe, maybe this one, and the pose in it."""
        step, variances = self._motion.predict(step)
        self._dead_reckoned = compose(self._dead_reckoned, step)
        found = self._place(scan, compose(self._pose, step), np.sqrt(variances))
        self._pose = found[0].match.pose
        self._was_bumped |= found[0].is_bump
        is_far = np.hypot(*self._pose[:2]) > _SPACING_CELLS * self.cell
        # The last keyframe may be only a part of a scan, or an empty one.
        is_richer = scan.weight > 2 * self.frames[-1].scan.weight + _FULL_WEIGHT
        if is_far or is_richer or abs(self._pose[2]) > _SPACING_TURN:
            self._add(scan, found, variances)
        return len(self) - 1, self._pose

    def _place(self, scan: engine.Scan, guess: Floats, deviations: Floats) -> list[_Placement]:
        """Weigh each match against the odometry and the submap. The best comes first."""
        wide = np.hypot(deviations, [_BUMP_CELLS * self.cell, _BUMP_TURN])
        bump_costs = _BUMP_COST + np.log(wide / deviations) * [2, 1]  # a shift has two dimensions
        evidence = min(scan.weight / _FULL_WEIGHT, 1)

        def weighed(match: Match) -> _Placement:
            x, y, turn = difference(match.pose, guess)
            halves = 0.5 * np.array([x * x + y * y, turn * turn])
            smooth, bumped = halves / deviations**2, halves / wide**2 + bump_costs
            conflict = self._recent.conflict(scan, match.pose)
            cost = evidence * (_CONFLICT_COST * conflict - _FIT_GAIN * match.fit)
            cost += np.minimum(smooth, bumped).sum()
            return _Placement(match, conflict, cost, bool(np.any(bumped < smooth)))

        found = list(map(weighed, self._recent.search(scan, guess, deviations)))
        best = min(found, key=lambda one: one.cost)
        if best.match.fit < _SURE_FIT or best.conflict > _SURE_CONFLICT:
            found += map(weighed, self._recent.search(scan, guess, wide))
        return sorted(found, key=lambda one: one.cost)

    def _add(self, scan: engine.Scan, found: list[_Placement], variances: Floats) -> None:
        last, match = len(self) - 1, found[0].match
        wheels = np.diag(1 / variances[[0, 0, 1]])
        covariance: Floats = np.linalg.inv(definite(match.information) + wheels).astype(float)
        posterior = None if self._was_bumped else covariance
        self._motion.learn(self._dead_reckoned, match.pose, wheels, posterior)
        # Matches that were nearly as good loosen this one toward them.
        odds = np.exp([found[0].cost - one.cost for one in found])
        others = difference(np.array([one.match.pose for one in found]), match.pose)
        covariance += others.T * (odds / odds.sum()) @ others
        matched = Relation(last, last + 1, match.pose, np.linalg.inv(covariance).astype(float))
        self.links.append(Link(matched, Relation(last, last + 1, self._dead_reckoned, wheels)))
        if self._was_bumped:
            self.bumps.append(last + 1)
        self.frames.append(Keyframe.of(scan))
        self.poses = np.vstack([self.poses, compose(self.poses[-1], match.pose)])
        self._recent = self.submap(last + 1, range(max(len(self) - RECENT, 0), len(self)))
        self._pose, self._dead_reckoned = np.zeros((2, 3))
        self._was_bumped = False
