"""Bundle adjustment: fits every keyframe's rotation, and one lens, to all the matches at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aibonav.calib.camera.alignment import reprojection
from aibonav.calib.camera.lens import SIZE, Lens
from aibonav.calib.camera.tracking import Keyframe
from aibonav.formats.pictures.geometry import Floats, rotation_about, rotation_vector

_ITERATIONS = 12
_SETTLED = 2e-4  # radians, and shares of the focal length
_LONGEST_LENS_STEP = 0.2  # of the log focal length or a term; the linearization holds no further
_OUTLIER = 2.5  # deviations; near things move against far ones when a hand carries the camera
_LEAST_NOISE = 0.3  # of the matches' own deviations; even rendered pictures leave this much
# Matches share pixels and err together, so this many of them count as one.
_CORRELATED = 6.0
# Most lenses bend their corners by a few percent and some by far more, so the first term has a
# Cauchy prior of this scale. The other two are expected to be these shares of it.
_USUAL_TERM = 0.04
_TERM_SHARES = np.array([1.0, 0.5, 0.3])
_USUAL_CENTRE = 0.015  # widths by which a sensor sits off the lens's axis
_EXACT = 1e-6  # the deviation of what is held fixed


class Link(NamedTuple):
    """Two keyframes' `matches`, and a guess at their `turn` that holds where those say nothing."""

    first: Keyframe
    second: Keyframe
    turn: Floats
    matches: Floats
    spread: float = math.radians(10)  # of the guess


class LensPrior(NamedTuple):
    """What is known of the lens beforehand. Without `terms`, its distortion is free."""

    fov: float
    fov_spread: float
    terms: Floats | None = None
    is_centred: bool = False


class Solution(NamedTuple):
    lens: Lens
    lens_covariance: Floats  # of the log focal length and the terms
    yaw_spreads: Floats  # of each keyframe, against the first
    noise: float  # the matches' typical error, over their own deviations

    @property
    def fov_spread(self) -> float:
        slopes = self.lens.fov_slopes
        return math.sqrt(slopes @ self.lens_covariance @ slopes)


def adjust(
    keyframes: Sequence[Keyframe],
    links: Sequence[Link],
    lens: Lens,
    prior: LensPrior,
    is_rough: bool = False,
) -> Solution:
    """Change the keyframes' poses, of which the first stays. A rough start takes longer."""
    index = {keyframe: number for number, keyframe in enumerate(keyframes)}
    pairs = np.array([(index[link.first], index[link.second]) for link in links])
    poses, size = np.array([keyframe.pose for keyframe in keyframes]), 3 * len(keyframes)
    own = (3 * pairs[:, :, None] + np.arange(3)).reshape(-1, 6)
    columns = np.hstack([own, np.tile(size + np.arange(SIZE), (len(links), 1))])
    noise = 1.0
    for iteration in range(_ITERATIONS):
        # At first a true match may be far off too.
        patience = max(1, (100 if is_rough else 4) / 4**iteration)
        blocks, noise = _link_equations(links, poses[pairs], lens, _OUTLIER * noise * patience)
        normal, slope = np.zeros((size + SIZE,) * 2), np.zeros(size + SIZE)
        np.add.at(normal, (columns[:, :, None], columns[:, None, :]), blocks[:, :-1, :-1])
        np.add.at(slope, columns, blocks[:, :-1, -1])
        usual = _USUAL_TERM * (5 if is_rough and iteration < _ITERATIONS // 2 else 1)
        rows, errors = _lens_equations(lens, prior, usual)
        normal[size:, size:] += rows.T @ rows
        slope[size:] += rows.T @ errors
        step = -np.linalg.solve(normal[3:, 3:], slope[3:])
        step /= max(1, abs(step[-SIZE:]).max() / _LONGEST_LENS_STEP)
        poses[1:] = [rotation_about(w) for w in step[:-SIZE].reshape(-1, 3)] @ poses[1:]
        lens = lens.moved(step[-SIZE:])
        if patience == 1 and abs(step).max() < _SETTLED:
            break
    for keyframe, pose in zip(keyframes, poses, strict=True):
        keyframe.pose = pose
    if prior.terms is not None:
        lens = lens.with_terms(prior.terms)
    elif prior.is_centred:
        lens = lens._replace(centre_left=0.0, centre_up=0.0)
    covariance = np.linalg.inv(normal[3:, 3:])
    yaw_spreads = np.sqrt(np.r_[0, abs(covariance.diagonal()[2:-SIZE:3])])
    return Solution(lens, covariance[-SIZE:, -SIZE:], yaw_spreads, noise)


def _link_equations(
    links: Sequence[Link], poses: Floats, lens: Lens, outlier: float
) -> tuple[Floats, float]:
    """Each link's normal equations in both poses, the lens and the error; and the noise."""
    inverses = poses[:, 0].transpose(0, 2, 1)
    count, size, errors = len(links), 3 + SIZE + 1, []
    blocks, guesses = np.zeros((count, size, size)), np.zeros((count, 3, size))
    guesses[:, :, :3] = np.eye(3)
    for number, (link, turn) in enumerate(zip(links, inverses @ poses[:, 1], strict=True)):
        blocks[number], own = reprojection(link.matches, lens, turn, outlier)
        errors.append(own)
        guesses[number, :, -1] = rotation_vector(turn @ link.turn.T)
        guesses[number] /= link.spread
    sizes = np.minimum(abs(np.concatenate(errors)), 1e3)
    noise = max(1.48 * float(np.median(sizes)), _LEAST_NOISE) if len(sizes) else 1.0
    blocks = blocks / (_CORRELATED * noise**2) + guesses.transpose(0, 2, 1) @ guesses
    # A link's turn is in its first camera's axes, and the poses change in the room's.
    chain = np.zeros((count, size, 3 + size))
    chain[:, :3, :3], chain[:, :3, 3:6], chain[:, 3:, 6:] = -inverses, inverses, np.eye(SIZE + 1)
    return chain.transpose(0, 2, 1) @ blocks @ chain, noise


def _lens_equations(lens: Lens, prior: LensPrior, usual_term: float) -> tuple[Floats, Floats]:
    if prior.terms is None:
        centre = _EXACT if prior.is_centred else _USUAL_CENTRE
        spreads = np.r_[math.hypot(usual_term, lens.d1) * _TERM_SHARES, centre, centre]
        means: Floats = np.zeros(SIZE - 1)
    else:
        spreads, means = np.full(SIZE - 1, _EXACT), prior.terms
    spreads = np.r_[max(prior.fov_spread, _EXACT), spreads]
    rows = np.vstack([lens.fov_slopes, np.eye(SIZE)[1:]])
    return rows / spreads[:, None], np.r_[lens.fov - prior.fov, lens.terms - means] / spreads
