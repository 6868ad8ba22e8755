"""Least squares for a chain of poses that share a few unknowns: the calibration and the map.

The normal matrix is banded among the poses, with a border for the shared unknowns. Eliminating the
poses fills that border in, so it is only ever held for a short stretch of the chain. Time and
memory then grow in step with the chain's length, and memory not with the map's size.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from aibonav.landmarks._chain import Jacobian, banded_inverse, substitute_back, substitute_forward
from aibonav.landmarks.recording import Floats

_STRETCH = 256  # poses; their part of the border stays in the processor's cache
# Of the diagonal: just enough that rounding leaves it positive after a long way without sightings.
# More would add up along the chain, slow the fit and make it too sure.
_ROUNDING = 1e-14
_OVERLAP = 5  # rows: the band's reach past the end of a stretch


@dataclass(frozen=True, eq=False)
class Factors:
    """Measurements of one kind, linearized and whitened. Each has a few rows."""

    first: NDArray[np.intp]  # rising: the pose that each involves, or the first of two in a row
    by_pose: Floats  # factors x rows x 3 or 6
    columns: NDArray[np.integer]  # factors x k, or k for all: the shared unknowns involved
    by_shared: Floats  # factors x rows x k
    errors: Floats  # factors x rows

    @cached_property
    def jacobian(self) -> Jacobian:
        count, _, involved = self.by_shared.shape
        columns = np.broadcast_to(self.columns.astype(np.intc, copy=False), (count, involved))
        by_pose, by_shared = map(np.ascontiguousarray, (self.by_pose, self.by_shared))
        return Jacobian(np.ascontiguousarray(self.first), by_pose, columns, by_shared)

    def fits(self, poses: int, shared: int) -> bool:
        """Whether every index is in range; the compiled loops do not look."""
        return (
            self.by_pose.shape[:2] == self.by_shared.shape[:2] == self.errors.shape
            and len(self.first) == len(self.errors)
            and bool((np.diff(self.first, prepend=0) >= 0).all())
            and bool((3 * self.first[-1:] + self.by_pose.shape[2] <= 3 * poses).all())
            and bool(((self.columns >= 0) & (self.columns < shared)).all())
        )


class Chain:
    """The factored normal equations."""

    def __init__(self, groups: Sequence[Factors], poses: int, shared: int) -> None:
        assert all(group.fits(poses, shared) for group in groups)
        self.groups, self._poses, self._shared = groups, poses, shared
        bands, reduced = np.zeros((3 * poses, _OVERLAP + 1)), np.zeros((shared, shared))
        for group in groups:
            group.jacobian.add_normal(bands, reduced)
        bands[:, 0] *= 1 + _ROUNDING
        self._factor = linalg.cholesky_banded(bands.T, True, lower=True, check_finite=False).T
        self._carries = [np.zeros((_OVERLAP, shared))]  # what each stretch takes from the last
        for index in range(-(-poses // _STRETCH)):
            block = self._eliminated_border(index)
            involved = np.flatnonzero(block.any(axis=0))
            own = block[:-_OVERLAP].take(involved, axis=1)
            reduced[np.ix_(involved, involved)] -= own.T @ own
            self._carries.append(block[-_OVERLAP:].copy())
        self.shared_covariance = np.linalg.inv(reduced).astype(np.float64, copy=False)

    def solve(self, errors: Sequence[Floats]) -> tuple[Floats, Floats]:
        """Return the steps of the poses and the shared unknowns that best explain these errors."""
        gradient, _ = self._gradient(errors)
        rest = self.residuals(errors, self._solve_poses(gradient), np.zeros(self._shared))
        shared = self.shared_covariance @ self._gradient(rest)[1]
        rest = self.residuals(errors, np.zeros((self._poses, 3)), shared)
        return self._solve_poses(self._gradient(rest)[0]), shared

    def residuals(self, errors: Sequence[Floats], poses: Floats, shared: Floats) -> list[Floats]:
        """Return what these steps leave of the errors."""
        pairs = zip(self.groups, errors, strict=True)
        return [own - group.jacobian.times(poses.ravel(), shared) for group, own in pairs]

    def pose_covariances(self) -> Floats:
        """Return the marginals: each pose's own, plus what the shared unknowns pass on to it."""
        row, column = np.indices((3, 3))
        bands = banded_inverse(self._factor).reshape(self._poses, 3, -1)
        covariances = bands[:, np.minimum(row, column), np.abs(row - column)]
        later = np.zeros((_OVERLAP, self._shared))
        for index in reversed(range(len(self._carries) - 1)):
            block = self._eliminated_border(index)
            block[-_OVERLAP:] = later
            substitute_back(self._factor[3 * _STRETCH * index :][: 3 * _STRETCH], block)
            later, follows = block[:_OVERLAP], block[:-_OVERLAP]
            spread = (follows @ self.shared_covariance).reshape(-1, 3, self._shared)
            covariances[_STRETCH * index :][:_STRETCH] += spread @ follows.reshape(spread.shape).mT
        return covariances

    def _eliminated_border(self, index: int) -> Floats:
        """A stretch of the border, divided by the factor, and then what it passes on."""
        low, high = _STRETCH * index, min(_STRETCH * (index + 1), self._poses)
        block = np.zeros((3 * (high - low) + _OVERLAP, self._shared))
        block[:_OVERLAP] = self._carries[index]
        for group in self.groups:
            group.jacobian.add_border(low, high, block)
        substitute_forward(self._factor[3 * low : 3 * high], block)
        return block

    def _gradient(self, errors: Sequence[Floats]) -> tuple[Floats, Floats]:
        poses, shared = np.zeros(3 * self._poses), np.zeros(self._shared)
        for group, own in zip(self.groups, errors, strict=True):
            group.jacobian.add_transposed(own, poses, shared)
        return poses, shared

    def _solve_poses(self, right: Floats) -> Floats:
        block = np.append(right, np.zeros(_OVERLAP))[:, None]
        substitute_forward(self._factor, block)
        substitute_back(self._factor, block)
        return block[:-_OVERLAP].reshape(-1, 3)
