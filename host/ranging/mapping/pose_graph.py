"""The back end of mapping: the poses that agree best with all relations (Lu and Milios)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aibonav.ranging.poses import Floats, between, rotation

_OUTLIER_CHI2 = 16.0  # 99.9 % of right relations have a smaller squared error
_SWITCHED_OFF = 0.01  # a smaller weight, at 17 deviations or more, is none
_LEAST_WEIGHT = 1e-4  # of a link's odometry, so that the graph never falls apart
_SETTLED = 1e-3  # metres and radians: a step that moves no pose by more is the last
_MOST_STEPS = 15  # of Gauss-Newton; three or four are usual
_ANCHOR = 1e6  # the information that holds the first pose: a deviation of a millimetre


class Relation(NamedTuple):
    """Where `second` is in the frame of `first`; the information is in that frame too."""

    first: int
    second: int
    step: Floats
    information: Floats


class Link(NamedTuple):
    """Two accounts of one step. The odometry's counts as far as the match is switched off."""

    matched: Relation
    odometry: Relation


def definite(information: Floats, least: float = 0) -> Floats:
    """Raise the eigenvalues to `least`. Sums in float32 leave some of them under zero."""
    values, vectors = np.linalg.eigh(information)
    return vectors * np.maximum(values, least)[..., None, :] @ np.swapaxes(vectors, -1, -2)


def solve(
    poses: Floats,
    trusted: Sequence[Relation],
    doubted: Sequence[Relation] = (),
    links: Sequence[Link] = (),
) -> Floats:
    """Return the poses of least squared error, with the first held still.

    The trusted relations and the links must connect all poses. A doubted relation or a link that
    disagrees with the rest is switched off, by the dynamic covariance scaling of Agarwal et al.
    """
    from scipy import sparse  # it is slow to load, and scan odometry needs none of it
    from scipy.sparse.linalg import splu

    if len(poses) < 2:
        return poses
    accounts = [link.matched for link in links] + [link.odometry for link in links]
    relations = zip(*accounts, *trusted, *doubted, strict=True)
    first, second, steps, information = map(np.array, relations)
    information = definite(information)
    matched, odometry = slice(len(links)), slice(len(links), len(accounts))
    unknowns = np.concatenate([3 * first[:, None] + range(3), 3 * second[:, None] + range(3)], 1)
    places = np.repeat(unknowns, 6, axis=1).ravel(), np.tile(unknowns, 6).ravel()
    anchor = sparse.diags_array(np.where(np.arange(poses.size) < 3, _ANCHOR, 0.0))
    poses = poses.copy()
    for _ in range(_MOST_STEPS):
        errors, jacobians = _linearize(poses[first], poses[second], steps)
        chi2 = np.einsum("ni,nij,nj->n", errors, information, errors)
        weights = np.minimum(2 * _OUTLIER_CHI2 / (_OUTLIER_CHI2 + chi2), 1) ** 2
        weights[weights < _SWITCHED_OFF] = 0
        weights[odometry] = np.maximum(weights[odometry] * (1 - weights[matched]), _LEAST_WEIGHT)
        weights[len(accounts) : len(accounts) + len(trusted)] = 1
        weighted = jacobians.transpose(0, 2, 1) @ (weights[:, None, None] * information)
        system = sparse.coo_array(((weighted @ jacobians).ravel(), places), anchor.shape) + anchor
        gradient = np.bincount(unknowns.ravel(), (weighted @ errors[..., None]).ravel())
        factor = splu(system.tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
        change = factor.solve(gradient).reshape(-1, 3)
        poses -= change
        if np.abs(change).max() < _SETTLED:
            break
    return poses


def _linearize(firsts: Floats, seconds: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Return each relation's error, and its derivatives by both poses side by side."""
    seen = between(firsts, seconds)
    errors = seen - steps
    errors[:, 2] = between(steps, seen)[:, 2]
    back = rotation(-firsts[:, 2])
    jacobians = np.concatenate([-back, back], axis=2)
    jacobians[:, 0, 2], jacobians[:, 1, 2] = seen[:, 1], -seen[:, 0]
    return errors, jacobians
