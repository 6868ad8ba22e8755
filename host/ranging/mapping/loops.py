"""Closes loops: finds the newest keyframe among older ones, and bends the path to suit."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from aibonav.ranging.mapping.keyframes import RECENT, Keyframes
from aibonav.ranging.mapping.pose_graph import Link, Relation, definite, solve
from aibonav.ranging.poses import Floats, between, compose, place

# Two keyframes drift apart with the way between them in the graph, counted in cells. These are
# the deviations of position and heading, in cells and radians: at least, per cell, and at most.
_LEAST_DEVIATIONS = np.array([1.0, np.radians(1.5)])
_DRIFT_PER_CELL = np.array([0.015, np.radians(0.006)])
_MOST_DEVIATIONS = np.array([35.0, np.radians(15)])  # a wider search mostly finds look-alikes
_WAY_PER_VARIANCE = 20  # a match that is loose by a square cell counts as this many cells of way
_TURN_AS_CELL = np.radians(2)  # it moves a wall 30 cells away by one cell
_LEAST_INFORMATION = 1e-3  # keeps the looseness of a match in a bare corridor finite
_SURE_WAY, _DETOUR = 100, 1.5  # a way under these cells, plus this times the gap, is no loop
_VIEW_CELLS = 30  # keyframes this near see much the same
_SUBMAP_SIDE = 8  # keyframes before and after the old one
_GOOD_FIT, _FIT_PER_DEVIATION = 0.5, 0.1  # shares of the scan
# Posts look alike. A closure needs this many cells of wall for each cell of deviation, or enough,
# and in any case a wall as long as the correction that it asks for.
_WALL_PER_CELL, _ENOUGH_WALL = 2.0, 25
_CLEAR_LEAD = 4.0  # in log posterior, over the best match elsewhere
_MOST_CONFLICT = 0.08  # of the scan; people and doors that moved give less
# A closure counts once this many of the last keyframes ask for the same correction.
_WITNESSES, _AMONG = 3, 12
_AGREEMENT_CELLS, _AGREEMENT_TURN = 3, np.radians(2.5)
_SLIGHT = 0.4  # of that agreement: a smaller correction waits for the next solving
_OPEN_BUMPS = 3  # the latest that are still tried without; each costs a search per keyframe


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
        """Look for the newest keyframe at a place seen before.

        A bump that no loop has confirmed may have been a false match. So the keyframe is also
        sought where it would be without that bump, and if the loop closes there, the match is
        switched off.
        """
        frames, newest = self._frames, len(self._frames) - 1
        self._add_way(frames.links[-1].matched)
        self._waiting = [found for found in self._waiting if found.second > newest - _AMONG]
        if (old := newest - 2 * RECENT) <= 0:
            return
        first, second, lengths = zip(*self._ways, strict=True)
        graph = sparse.csr_array((lengths, (first, second)), (len(frames), len(frames)))
        ways = dijkstra(graph, directed=False, indices=newest)[:old]
        if found := self._recognize(frames.poses, ways):
            self._consider(found, frames.poses)
            return
        for bump in frames.bumps[-_OPEN_BUMPS:]:
            poses = self._without(bump)
            is_other = not self._is_near(poses[-1], frames.poses[-1])
            if is_other and (found := self._recognize(poses, ways[:bump])):
                self._consider(found, poses, bump)
                return

    def _without(self, bump: int) -> Floats:
        """Return the poses as they would be if the odometry had been right at this keyframe."""
        poses = self._frames.poses
        reached = compose(poses[bump - 1], self._frames.links[bump - 1].odometry.step)
        return np.vstack([poses[:bump], compose(reached, between(poses[bump], poses[bump:]))])

    def _consider(self, found: Relation, poses: Floats, false_bump: int | None = None) -> None:
        frames = self._frames
        self._waiting.append(found)
        asked = _newest_by(found, poses)
        agreeing = [one for one in self._waiting if self._is_near(asked, _newest_by(one, poses))]
        if len(agreeing) < _WITNESSES:
            return
        if false_bump is not None:
            odometry = frames.links[false_bump - 1].odometry
            frames.links[false_bump - 1] = Link(odometry, odometry)
        if not self._is_near(asked, poses[-1], _SLIGHT):
            poses = solve(poses, [link.matched for link in frames.links] + agreeing, self.closures)
        frames.poses = poses
        frames.bumps = [bump for bump in frames.bumps if bump <= found.first]
        self.closures += agreeing
        self._waiting = []
        for closure in agreeing:
            self._add_way(closure)

    def _add_way(self, relation: Relation) -> None:
        # Dijkstra's search never ends if a length is negative, so the information must be definite.
        covariance = np.linalg.inv(definite(relation.information, _LEAST_INFORMATION))
        cell = self._frames.cell
        looseness = np.trace(covariance[:2, :2]) / cell**2 + covariance[2, 2] / _TURN_AS_CELL**2
        length = np.hypot(*relation.step[:2]) / cell + _WAY_PER_VARIANCE * looseness
        self._ways.append(_Way(relation.first, relation.second, length))

    def _recognize(self, poses: Floats, ways: Floats) -> Relation | None:
        """Match the newest keyframe to one of the first, which are `ways` cells from it."""
        frames, old = self._frames, len(ways)
        deviations = _LEAST_DEVIATIONS + ways[:, None] * _DRIFT_PER_CELL
        deviations = np.minimum(deviations, _MOST_DEVIATIONS)
        steps = between(poses[:old], poses[-1])
        apart = np.abs(place(steps)) / frames.cell
        is_open = apart < _VIEW_CELLS + 2 * deviations[:, 0]
        is_open &= ways > _SURE_WAY + _DETOUR * apart
        if not is_open.any():
            return None
        # One that faced the same way saw more of the same.
        unlike = apart + _VIEW_CELLS * np.abs(steps[:, 2]) / np.pi
        anchor = int(np.argmin(np.where(is_open, unlike, np.inf)))
        members = range(max(anchor - _SUBMAP_SIDE, 0), min(anchor + _SUBMAP_SIDE + 1, old))
        guess, allowed = steps[anchor], deviations[anchor] * [frames.cell, 1]
        submap, scan = frames.submap(anchor, members), frames.frames[-1].scan
        match, *others = submap.search(scan, guess, allowed)
        if others and others[0].cost - match.cost < _CLEAR_LEAD:
            return None
        # Corridors look alike, so the greater the surprise, the better the fit must be.
        surprise = np.linalg.norm(between(guess, match.pose) / allowed[[0, 0, 1]])
        if match.fit < _GOOD_FIT + _FIT_PER_DEVIATION * surprise:
            return None
        needed = min(_WALL_PER_CELL * deviations[anchor, 0], _ENOUGH_WALL)
        if match.fit * scan.weight < max(needed, abs(place(match.pose - guess)) / frames.cell):
            return None
        if submap.conflict(scan, match.pose) > _MOST_CONFLICT:
            return None
        return Relation(anchor, len(frames) - 1, match.pose, match.information)

    def _is_near(self, pose: Floats, other: Floats, share: float = 1) -> bool:
        x, y, turn = between(pose, other) / share
        return np.hypot(x, y) < _AGREEMENT_CELLS * self._frames.cell and abs(turn) < _AGREEMENT_TURN


def _newest_by(closure: Relation, poses: Floats) -> Floats:
    """Return where the newest keyframe would be, if this closure were right."""
    since = between(poses[closure.second], poses[-1])
    return compose(compose(poses[closure.first], closure.step), since)
