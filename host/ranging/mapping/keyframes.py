"""The scans that the map is made of, each matched to those just before it."""

from typing import Any

import numpy as np

from aibonav.native.ranging import engine
from aibonav.ranging.mapping.network import Relation
from aibonav.ranging.mapping.patches import Match, Patch
from aibonav.ranging.outline import Walls
from aibonav.ranging.poses import Floats, between, compose, facing, place

RECENT = 12  # keyframes in the patch that a new scan is matched to
_SPACING_CELLS = 4
_SPACING_TURN = np.radians(20)
_GOOD_FIT = 0.5
_WIDEST_GAP, _CLEARANCE_CELLS = np.radians(5), 3
_BUMP_CELLS, _BUMP_TURN = 4, np.radians(25)
_BUMP_GAIN = 0.2  # of fit, to believe in a bump


class Keyframes:
    def __init__(self, scan: engine.Scan, values: dict[str, Any]) -> None:
        self.cell: float = values["cell_m"]
        self.scans, self.walls = [scan], [scan.walls()]
        self.poses = np.zeros((1, 3))
        self.links: list[Relation] = []  # from each to the next
        self._recent = self.patch(0, range(1))
        self._slip = engine.OdometryNoise(values)
        # Since the last keyframe: the robot's pose, and what odometry makes of it.
        self._pose, self._odometry = np.zeros((2, 3))

    def __len__(self) -> int:
        return len(self.scans)

    def patch(self, anchor: int, members: range) -> Patch:
        walls: list[Walls] = [self.walls[member] for member in members]
        return Patch(self.poses[anchor], self.poses[members], walls, self.cell)

    def contradicted(self, frame: int, pose: Floats, witnesses: range) -> float:
        """Return the share of a keyframe's echoes, put at `pose`, that witnesses saw through."""
        echoes = self.walls[frame]["centre"]
        votes = np.zeros(len(echoes))
        for witness in witnesses:
            own = self.walls[witness]["centre"]
            if len(own) < 2:
                continue
            own = own[np.argsort(np.angle(own))]
            step = between(self.poses[witness], pose)
            seen = place(step) + facing(step) * echoes
            after = np.searchsorted(np.angle(own), np.angle(seen)) % len(own)
            left, right = own[after], own[after - 1]
            is_in_view = np.abs(np.angle(left * right.conj())) < _WIDEST_GAP
            depth = np.minimum(np.abs(left), np.abs(right))
            votes += is_in_view & (np.abs(seen) < depth - _CLEARANCE_CELLS * self.cell)
        return float(np.mean(votes >= 2)) if len(echoes) else 0.0

    def follow(self, step: Floats, scan: engine.Scan) -> tuple[int, Floats]:
        """Place the next scan. Returns the last keyframe, maybe this one, and the pose in it."""
        variances = self._slip.add(step)
        self._odometry = compose(self._odometry, step)
        match = self._place(scan, compose(self._pose, step), np.sqrt(variances))
        self._pose = match.pose
        is_far = np.hypot(*match.pose[:2]) > _SPACING_CELLS * self.cell
        if is_far or abs(match.pose[2]) > _SPACING_TURN:
            self._add(scan, match, variances)
        return len(self) - 1, self._pose

    def _place(self, scan: engine.Scan, guess: Floats, deviations: Floats) -> Match:
        match = self._recent.search(scan, guess, deviations)
        if match.fit >= _GOOD_FIT:
            return match
        wide = np.hypot(deviations, [_BUMP_CELLS * self.cell, _BUMP_TURN])
        bumped = self._recent.search(scan, guess, wide)
        return bumped if bumped.fit > max(match.fit + _BUMP_GAIN, _GOOD_FIT) else match

    def _add(self, scan: engine.Scan, match: Match, variances: Floats) -> None:
        last = len(self) - 1
        information = match.information + np.diag(1 / variances[[0, 0, 1]])
        self.links.append(Relation(last, last + 1, match.pose, information))
        self.scans.append(scan)
        self.walls.append(scan.walls())
        self.poses = np.vstack([self.poses, compose(self.poses[-1], match.pose)])
        self._recent = self.patch(last + 1, range(max(len(self) - RECENT, 0), len(self)))
        self._slip.close(between(self._odometry, match.pose))
        self._pose, self._odometry = np.zeros((2, 3))
