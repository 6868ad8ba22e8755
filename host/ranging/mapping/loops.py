"""Closes loops: finds the newest keyframe among older ones, and bends the path to suit."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from aibonav.ranging.mapping.keyframes import RECENT, Keyframes
from aibonav.ranging.mapping.network import Relation, solve
from aibonav.ranging.poses import Floats, between, compose, place

# Two keyframes drift apart with the way between them in the network, counted in cells.
_LEAST_DEVIATIONS = np.array([1.0, np.radians(1.5)])  # cells and radians, as are the next two
_DRIFT_PER_CELL = np.array([0.015, np.radians(0.006)])
_MOST_DEVIATIONS = np.array([35.0, np.radians(15)])
_WAY_PER_VARIANCE = 20  # a match that is loose by a square cell counts as this much way
_TURN_AS_CELL = np.radians(2)
_SURE_WAY = 100  # nearer than this, keyframes need no closing
_VIEW_CELLS = 30
_PATCH_SIDE = 8  # keyframes before and after the old one
_GOOD_FIT, _FIT_PER_DEVIATION = 0.5, 0.1
_CLEAR_LEAD = 4.0
_MOST_CONTRADICTED = 0.12
# A closure counts once this many of the last keyframes ask for the same correction.
_WITNESSES, _AMONG = 3, 12
_AGREEMENT_CELLS, _AGREEMENT_TURN = 3, np.radians(2.5)
_SLIGHT = 0.4  # of that: a smaller correction waits for the next solving


class _Way(NamedTuple):
    first: int
    second: int
    length: float


class Loops:
    def __init__(self, frames: Keyframes) -> None:
        self.closures: list[Relation] = []
        self._frames = frames
        self._waiting: list[Relation] = []
        self._ways: list[_Way] = []

    def close(self) -> None:
        """Look for the newest keyframe at a place seen before."""
        frames = self._frames
        self._add_way(frames.links[-1])
        newest = len(frames) - 1
        self._waiting = [found for found in self._waiting if found.second > newest - _AMONG]
        found = self._recognize(newest)
        if found is None:
            return
        self._waiting.append(found)
        asked = self._newest_by(found)
        agreeing = [each for each in self._waiting if self._is_near(asked, self._newest_by(each))]
        if len(agreeing) < _WITNESSES:
            return
        if not self._is_near(asked, frames.poses[-1], _SLIGHT):
            frames.poses = solve(frames.poses, frames.links + agreeing, self.closures)
        self.closures += agreeing
        self._waiting = []
        for closure in agreeing:
            self._add_way(closure)

    def _add_way(self, relation: Relation) -> None:
        cell = self._frames.cell
        covariance = np.linalg.inv(relation.information + 1e-3 * np.eye(3))
        looseness = np.trace(covariance[:2, :2]) / cell**2 + covariance[2, 2] / _TURN_AS_CELL**2
        length = np.hypot(*relation.step[:2]) / cell + _WAY_PER_VARIANCE * looseness
        self._ways.append(_Way(relation.first, relation.second, length))

    def _recognize(self, newest: int) -> Relation | None:
        frames, old = self._frames, newest - 2 * RECENT
        if old <= 0:
            return None
        first, second, lengths = zip(*self._ways, strict=True)
        graph = sparse.csr_array((lengths, (first, second)), (len(frames), len(frames)))
        ways = dijkstra(graph, directed=False, indices=newest)[:old]
        deviations = _LEAST_DEVIATIONS + ways[:, None] * _DRIFT_PER_CELL
        deviations = np.minimum(deviations, _MOST_DEVIATIONS)
        steps = between(frames.poses[:old], frames.poses[newest])
        apart = np.abs(place(steps)) / frames.cell
        is_open = (apart < _VIEW_CELLS + 2 * deviations[:, 0]) & (ways > _SURE_WAY + 1.5 * apart)
        if not is_open.any():
            return None
        # One that faced the same way saw more of the same.
        unlike = apart + _VIEW_CELLS * np.abs(steps[:, 2]) / np.pi
        anchor = int(np.argmin(np.where(is_open, unlike, np.inf)))
        members = range(max(anchor - _PATCH_SIDE, 0), min(anchor + _PATCH_SIDE + 1, old))
        guess, allowed = steps[anchor], deviations[anchor] * [frames.cell, 1]
        match = frames.patch(anchor, members).search(frames.scans[newest], guess, allowed)
        # Corridors look alike, so the greater the surprise, the better the fit must be.
        surprise = np.linalg.norm(between(guess, match.pose) / allowed[[0, 0, 1]])
        if match.fit < _GOOD_FIT + _FIT_PER_DEVIATION * surprise or match.lead < _CLEAR_LEAD:
            return None
        pose = compose(frames.poses[anchor], match.pose)
        if frames.contradicted(newest, pose, members) > _MOST_CONTRADICTED:
            return None
        return Relation(anchor, newest, match.pose, match.information)

    def _is_near(self, pose: Floats, other: Floats, share: float = 1) -> bool:
        x, y, turn = between(pose, other) / share
        return np.hypot(x, y) < _AGREEMENT_CELLS * self._frames.cell and abs(turn) < _AGREEMENT_TURN

    def _newest_by(self, closure: Relation) -> Floats:
        """Return where the newest keyframe would be, if this closure were right."""
        poses = self._frames.poses
        since = between(poses[closure.second], poses[-1])
        return compose(compose(poses[closure.first], closure.step), since)
