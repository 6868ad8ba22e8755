"""One turn of a camera: its runs of overlapping frames, joined across gaps and closed to a loop."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from aibonav.calib.camera.alignment import match_patches
from aibonav.calib.camera.bundle import LensPrior, Link, Solution, adjust
from aibonav.calib.camera.lens import Lens
from aibonav.calib.camera.mount import Mount, fit_mount, level, rough_up
from aibonav.calib.camera.pairs import HAND_ROLLS, Match, refine, search
from aibonav.calib.camera.tracking import Keyframe, Run, stated_turn
from aibonav.formats.pictures.geometry import Floats, rotation, rotation_about, rotation_vector

# A match between frames that do not follow each other needs more to be believed.
_SURE_STRENGTH = 0.6
_NEIGHBOURS = (1, 2, 4)  # a keyframe is linked to those so many places further round
_LEAST_SHARED = 0.25  # of the view; pairs that share less are not tried
_JOIN_CANDIDATES = 4  # keyframes before a gap that the next run is looked for in
_LONGEST_GAP = 2.5  # radians that a guess at the pace may cross
# The deviation of the turn across a gap, as a share of it: by odometry; by the pace, beyond its
# own unevenness; and by the pace where one step broke the overlap, which was probably a long one.
_ODOMETRY_ERROR, _PACE_ERROR, _LONG_STEP_ERROR = 0.1, 0.05, 0.7
_LEAST_GAP_ERROR = math.radians(1)
# The share by which a turn may be longer or shorter than it seems, beyond three deviations.
_LOOP_SLACK, _MOST_LOOP_SLACK = 0.1, 0.4
_NO_MATCHES = np.zeros((0, 6))


class Turn:
    """After each `fit`, the keyframes' poses are level and their yaws follow on from each other."""

    def __init__(
        self, runs: Sequence[Run], lens: Lens, prior: LensPrior, mount: Mount | None = None
    ) -> None:
        self.runs = [run.keyframes for run in runs]
        self.keyframes = [keyframe for run in self.runs for keyframe in run]
        self.skipped = {run.keyframes[0]: run.skipped for run in runs}
        self.is_closed = False
        self.gaps: list[Link] = []  # crossed on a guess
        self._stated_mount = mount
        self._up = mount.up if mount else rough_up(self.keyframes)
        self.links: list[Link] = []
        for keyframe in self.keyframes:
            if keyframe.parent and keyframe.match:
                keyframe.pose = keyframe.parent.pose @ Match.at(keyframe.match.offset, lens).turn
                self.links.append(_link(keyframe.parent, keyframe, keyframe.match))
        for before, after in pairwise(self.runs):
            self.gaps.append(Link(before[-1], after[0], before[-1].pose.T, _NO_MATCHES))
            after[0].parent = before[-1]
        self.solution = adjust(self.keyframes, self.links + self.gaps, lens, prior, is_rough=True)
        self._level()

    @property
    def lens(self) -> Lens:
        return self.solution.lens

    @property
    def span(self) -> float:
        return float(np.ptp([keyframe.yaw for keyframe in self.keyframes]))

    @property
    def gap_spread(self) -> float:
        return math.hypot(*(gap.spread for gap in self.gaps))

    @property
    def view(self) -> float:
        """The angle that a frame spans along the turn."""
        aspect = self.keyframes[0].pyramid.aspect if self.mount.is_on_its_side else 1
        return 2 * float(self.lens.angles(aspect / 2))

    def fit(self, prior: LensPrior) -> Solution:
        self.solution = adjust(self.keyframes, self.links + self.gaps, self.lens, prior)
        self._level()
        return self.solution

    def stretch(self, factor: float) -> None:
        """Make every yaw and the lens's angles `factor` times as large, as a start for a fit."""
        for keyframe in self.keyframes:
            keyframe.pose = rotation([(factor - 1) * keyframe.yaw, 0, 0]) @ keyframe.pose
        self.solution = self.solution._replace(lens=self.lens.zoomed(factor))
        self._count_yaws()

    def turn_over(self) -> None:
        """Take the other end of the turn's axis to be up."""
        self._up, self._stated_mount = -self._up, None
        self._level()

    def join(self) -> None:
        """Place each run after the one before: by an overlap, by odometry or by the pace."""
        gaps, self.gaps = self.gaps, []
        for number, (last, first, *_) in enumerate(gaps):
            turn, spread = self._turn_across(last, first)
            before = sorted(self.runs[number], key=lambda kept: abs(kept.yaw - last.yaw))
            found = [
                (kept, match)
                for kept, _, match in self._sure((k, first) for k in before[:_JOIN_CANDIDATES])
                if abs(kept.yaw + self._yaw_of(match.turn) - last.yaw - turn)
                < self.view / 3 + 3 * spread
            ]
            if found:
                last, match = max(found, key=lambda pair: pair[1].strength)
                link = _link(last, first, match)
                first.parent = last
                self.links.append(link)
            else:
                link = Link(last, first, rotation_about(turn * self._up), _NO_MATCHES, spread)
                self.gaps.append(link)
            change = last.pose @ link.turn @ first.pose.T
            for keyframe in self.runs[number + 1]:
                keyframe.pose = change @ keyframe.pose
            self._count_yaws()

    def close(self, scale_spread: float) -> float | None:
        """Look for either end of the turn among the frames that are about a full turn from it.

        Returns how many turns the loop seemed to be, or None if the ends do not meet.
        """
        keys, view = sorted(self.keyframes, key=lambda kept: kept.yaw), self.view
        guessed = self.gap_spread / math.tau
        slack = min(_LOOP_SLACK + 3 * math.hypot(scale_spread, guessed), _MOST_LOOP_SLACK)
        least, most = math.tau / (1 + slack), math.tau * (1 + slack)
        far = [key for key in keys if least - view < key.yaw - keys[0].yaw < most]
        near = [key for key in keys[1:] if least - view < keys[-1].yaw - key.yaw < most]
        pairs = [(keys[0], key) for key in _spaced(far[::-1], view / 3)]
        pairs += [(key, keys[-1]) for key in _spaced(near, view / 3)]
        best, best_merit = None, _SURE_STRENGTH
        for first, second, match in self._sure(pairs):
            full = (second.yaw - first.yaw - self._yaw_of(match.turn)) / math.tau
            # In a room that repeats itself, the likeliest length of the turn decides.
            surprise = math.log(max(full, 0.1)) / math.log(1 + slack)
            merit = match.strength / (1 + surprise**2)
            if abs(surprise) < 1 and merit > best_merit:
                best, best_merit = (first, second, match, full), merit
        if best is None:
            return None
        first, second, match, full = best
        self.stretch(1 / full)
        self.links.append(_link(first, second, match))
        self.is_closed = True
        return full

    def link_neighbours(self) -> None:
        """Measure the links anew through today's lens, and add all others that hold."""
        keys = sorted(
            self.keyframes, key=lambda kept: kept.yaw % math.tau if self.is_closed else kept.yaw
        )
        known = {frozenset(link[:2]): link for link in self.links}
        pairs = {frozenset(link[:2]): link[:2] for link in self.links}
        for index, first in enumerate(keys):
            for step in _NEIGHBOURS:
                second = keys[(index + step) % len(keys)]
                turn = abs(second.yaw - first.yaw)
                turn = abs(math.remainder(turn, math.tau)) if self.is_closed else turn
                if second is not first and turn < (1 - _LEAST_SHARED) * self.view:
                    pairs.setdefault(frozenset([first, second]), (first, second))
        self.links = []
        for pair, (first, second) in pairs.items():
            match = Match(first.pose.T @ second.pose, self.lens)
            match = refine(first.pyramid, second.pyramid, match, is_lens_known=True)
            if match.strength > _SURE_STRENGTH:
                self.links.append(_link(first, second, match))
            elif pair in known:
                self.links.append(known[pair])

    def _turn_across(self, last: Keyframe, first: Keyframe) -> tuple[float, float]:
        """A guess at the turn across a gap, and its deviation."""
        turn, error = stated_turn(last, first), _ODOMETRY_ERROR
        if turn is None:
            yaw = sum(run[-1].yaw - run[0].yaw for run in self.runs)
            pace = yaw / sum(run[-1].number - run[0].number for run in self.runs)
            turn = float(np.clip(pace * (first.number - last.number), -_LONGEST_GAP, _LONGEST_GAP))
            steps = [
                (after.yaw - before.yaw) / (after.number - before.number)
                for run in self.runs
                for before, after in pairwise(run)
            ]
            is_one_step = first.number == last.number + 1
            error = (
                _LONG_STEP_ERROR
                if is_one_step
                else _PACE_ERROR + np.std(steps) / (abs(pace) + 1e-6)
            )
        return turn, _LEAST_GAP_ERROR + min(error, 1) * abs(turn)

    def _sure(
        self, pairs: Iterable[tuple[Keyframe, Keyframe]]
    ) -> Iterator[tuple[Keyframe, Keyframe, Match]]:
        for first, second in pairs:
            for match in search(first.pyramid, second.pyramid, [self.lens], HAND_ROLLS, True):
                if match.strength > _SURE_STRENGTH:
                    yield first, second, match

    def _yaw_of(self, turn: Floats) -> float:
        return float(rotation_vector(turn) @ self._up)

    def _level(self) -> None:
        stated = np.array([(0, kept.frame.tilt, kept.frame.roll) for kept in self.keyframes])
        self.mount = self._stated_mount or fit_mount(self.runs, self._up)
        if stated.any():
            # A stated tilt leaves the roll to the mount, and the other way round.
            given, own = stated.any(axis=0), (0, self.mount.tilt, self.mount.roll)
            level(self.keyframes, rotation(np.where(given, stated, own))[:, 2])
        else:
            level(self.keyframes, self.mount.up)
        self._up = self.mount.up
        self._count_yaws()

    def _count_yaws(self) -> None:
        for keyframe in self.keyframes:
            near = keyframe.parent.yaw if keyframe.parent else 0.0
            yaw = math.atan2(keyframe.pose[1, 0], keyframe.pose[0, 0])
            keyframe.yaw = near + math.remainder(yaw - near, math.tau)


def _link(first: Keyframe, second: Keyframe, match: Match) -> Link:
    matches = match_patches(first.pyramid.fine, second.pyramid.fine, match.lens, match.turn)
    return Link(first, second, match.turn, matches)


def _spaced(keyframes: list[Keyframe], spacing: float) -> list[Keyframe]:
    kept = keyframes[:1]
    for keyframe in keyframes[1:]:
        if abs(keyframe.yaw - kept[-1].yaw) > spacing:
            kept.append(keyframe)
    return kept
