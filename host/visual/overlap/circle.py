"""Joins runs of overlapping frames into one turn, and closes its circle."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from aibonav.formats.pictures.geometry import Floats, angles_of, rotation
from aibonav.visual.overlap.adjustment import Link, adjust, level
from aibonav.visual.overlap.pairs import Match, focal_range, refine, search, tie
from aibonav.visual.overlap.tracking import MOST_PARALLAX, Key, Run

# A match between frames that do not follow each other needs more to be believed.
_SURE_STRENGTH = 0.6
_NEIGHBOURS = 3


@dataclass
class Circle:
    """Once `solve` returns it, each key's pose is level and its `place` is its yaw, unwrapped."""

    keys: list[Key]
    focal: float
    links: list[Link] = field(default_factory=list)
    gaps: list[tuple[Key, Key]] = field(default_factory=list)  # crossed on a guess
    is_closed: bool = False
    is_focal_known: bool = False

    @property
    def fov(self) -> float:
        return 2 * math.atan(0.5 / self.focal)

    def fit(self) -> None:
        self.focal = adjust(self.keys, self.links, self.focal, self.is_focal_known)
        level(self.keys)
        for key in self.keys:
            yaw, near = float(angles_of(key.pose)[0]), key.parent.place if key.parent else 0.0
            key.place = near + math.remainder(yaw - near, math.tau)

    def refocus(self, focal: float) -> None:
        for key in self.keys:
            yaw = key.place * self.focal / focal
            key.pose, key.place = rotation([yaw - key.place, 0, 0]) @ key.pose, yaw
        self.focal = focal

    def link(self, first: Key, second: Key, match: Match) -> None:
        self.links.append(Link(first, second, match.turn, tie(first.view, second.view, match)))


def solve(runs: Sequence[Run], focal: float, stated_focal: float) -> Circle:
    """The stated focal length counts only for an open turn whose perspective allows it."""
    circle = _fitted(runs[0], focal)
    for run in runs[1:]:
        _join(circle, _fitted(run, focal))
    _close(circle)
    shortest, longest = focal_range(circle.focal)
    if not circle.is_closed and shortest < stated_focal < longest:
        circle.refocus(stated_focal)
        circle.is_focal_known = True
    _link_neighbours(circle)
    return circle


def _fitted(run: Run, focal: float) -> Circle:
    circle = Circle(list(run.keys), focal)
    for key in run.keys:
        if key.parent and key.match:
            _, tilt, roll = angles_of(key.match.turn)
            key.pose = key.parent.pose @ rotation([key.match.shift / focal, tilt, roll])
            circle.link(key.parent, key, key.match)
    circle.fit()
    return circle


def _join(circle: Circle, later: Circle) -> None:
    """By an overlap with what was last seen, or else as if the camera had kept its pace."""
    last, first = circle.keys[-1], later.keys[0]
    pace = (last.place - circle.keys[0].place) / (last.number - circle.keys[0].number)
    yaw = last.place + float(np.clip(pace * (first.number - last.number), -2.5, 2.5))
    nearest = sorted(circle.keys, key=lambda key: abs(key.place - last.place))[:8]
    pairs = [(key, first) for key in nearest if abs(key.place - last.place) < circle.fov]
    doubt = circle.fov / 3 + abs(yaw - last.place)
    found = [
        (key, match)
        for key, _, match in _matches(pairs, circle.focal)
        if abs(key.place + match.shift / circle.focal - yaw) < doubt
    ]
    if found:
        last, match = max(found, key=lambda pair: pair[1].strength)
        change: Floats = last.pose @ match.turn @ first.pose.T
        circle.link(last, first, match)
    else:
        change = rotation([yaw - first.place, 0, 0])
        circle.links.append(Link(last, first, last.pose.T @ change @ first.pose, None))
        circle.gaps.append((last, first))
    for key in later.keys:
        key.pose = change @ key.pose
    first.parent = last
    circle.keys += later.keys
    circle.links += later.links
    circle.fit()


def _close(circle: Circle) -> None:
    """Look for either end of the turn among the frames that are about a full turn from it."""
    keys, fov = sorted(circle.keys, key=lambda key: key.place), circle.fov
    # What a full turn may seem to be, with the focal length that perspective gave.
    scales = np.divide(focal_range(circle.focal), circle.focal)
    least, most = math.tau * scales * (0.95, MOST_PARALLAX)
    far = [key for key in keys if least - fov < key.place - keys[0].place < most]
    near = [key for key in keys if least - fov < keys[-1].place - key.place < most]
    pairs = [(keys[0], key) for key in _spaced(far[::-1], fov / 3)]
    pairs += [(key, keys[-1]) for key in _spaced(near, fov / 3) if key is not keys[0]]
    best, best_merit = None, 0.0
    for first, second, match in _matches(pairs, circle.focal):
        full = second.place - first.place - match.shift / circle.focal
        if least < full < most:
            # In a room that repeats itself, the likeliest length of the turn decides.
            surprise = (full - math.tau) / ((most if full > math.tau else least) - math.tau)
            merit = match.strength / (1 + surprise**2) - _SURE_STRENGTH
            if merit > best_merit:
                best, best_merit = (first, second, match, full / math.tau), merit
    if best:
        first, second, match, stretch = best
        circle.refocus(circle.focal * stretch)
        circle.link(first, second, match)
        circle.is_closed = True
        # Either a gap or the focal length takes up the rest. In a video, the pace across a gap is
        # surer than perspective is; photographs mostly have a gap because a step was too long.
        frames = circle.keys[-1].number - circle.keys[0].number
        circle.is_focal_known = bool(circle.gaps) and frames * circle.fov > 8 * math.tau
        circle.fit()


def _link_neighbours(circle: Circle) -> None:
    linked = {frozenset(link[:2]) for link in circle.links if link.ties}
    keys = sorted(circle.keys, key=lambda key: key.place % math.tau)
    for index, first in enumerate(keys):
        for second in (keys + keys)[index + 1 : index + min(_NEIGHBOURS + 1, len(keys))]:
            is_across = abs(second.place - first.place) > math.pi
            if frozenset([first, second]) in linked or (is_across and not circle.is_closed):
                continue
            guess = Match(first.pose.T @ second.pose, circle.focal)
            match = refine(first.view.coarse, second.view.coarse, guess, focal_spread=0.02)
            if match.strength > _SURE_STRENGTH:
                circle.link(first, second, match)
    circle.fit()


def _matches(pairs: Iterable[tuple[Key, Key]], focal: float) -> list[tuple[Key, Key, Match]]:
    return [
        (first, second, match)
        for first, second in pairs
        for match in search(first.view, second.view, [focal])
        if match.strength > _SURE_STRENGTH
    ]


def _spaced(keys: list[Key], spacing: float) -> list[Key]:
    kept = keys[:1]
    for key in keys[1:]:
        if abs(key.place - kept[-1].place) > spacing:
            kept.append(key)
    return kept
