"""The network of pose relations, and the poses that agree with it best."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from aibonav.ranging.poses import Floats, between, rotation

_OUTLIER_CHI2 = 25.0
_SETTLED = 1e-3
_MOST_STEPS = 15
_ANCHOR = 1e6


class Relation(NamedTuple):
    """Where `second` is in the frame of `first`; the information is in that frame too."""

    first: int
    second: int
    step: Floats
    information: Floats


def solve(poses: Floats, trusted: Sequence[Relation], doubted: Sequence[Relation] = ()) -> Floats:
    """Return the poses of least squared error, with the first held still.

    The trusted relations must connect all poses. The doubted ones lose weight as they disagree.
    """
    if len(poses) < 2:
        return poses
    first, second, steps, information = map(np.array, zip(*trusted, *doubted, strict=True))
    unknowns = np.concatenate([3 * first[:, None] + range(3), 3 * second[:, None] + range(3)], 1)
    places = np.repeat(unknowns, 6, axis=1).ravel(), np.tile(unknowns, 6).ravel()
    anchor = sparse.diags_array(np.where(np.arange(poses.size) < 3, _ANCHOR, 0.0))
    poses = poses.copy()
    for _ in range(_MOST_STEPS):
        errors, jacobians = _linearize(poses[first], poses[second], steps)
        chi2 = np.einsum("ni,nij,nj->n", errors, information, errors)
        weights = 1 / (1 + chi2 / _OUTLIER_CHI2)
        weights[: len(trusted)] = 1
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
