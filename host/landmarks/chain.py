"""Least squares for a chain of poses that share a few unknowns, in time linear in its length."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from aibonav.landmarks.recording import Floats


class Chain:
    """Normal equations: block tridiagonal among the poses, with a border for the shared unknowns.

    Both Jacobians and the misses are whitened, and a row may involve only neighbouring poses.
    """

    def __init__(
        self, by_pose: sparse.csr_array, by_shared: sparse.csr_array, misses: Floats
    ) -> None:
        normal = (by_pose.T @ by_pose).tocsr()
        size = normal.shape[0]
        bands = np.zeros((6, size))
        for offset in range(min(6, size)):
            bands[offset, : size - offset] = normal.diagonal(-offset)
        self._factor = linalg.cholesky_banded(bands, lower=True, check_finite=False)
        border = by_pose.T @ by_shared
        self._alone = self._solve(by_pose.T @ misses)
        self._follows = self._solve(border.toarray(order="F"))
        reduced = (by_shared.T @ by_shared).toarray() - border.T @ self._follows
        self.shared_covariance: Floats = np.linalg.inv(reduced)
        self.shared_step: Floats = self.shared_covariance @ (
            by_shared.T @ misses - border.T @ self._alone
        )

    @cached_property
    def pose_steps(self) -> Floats:
        return (self._alone - self._follows @ self.shared_step).reshape(-1, 3)

    def pose_covariances(self) -> Floats:
        """Return the marginals, by Takahashi's recursion C[i] = own[i] + G[i] C[i+1] G[i]'."""
        blocks = np.zeros((self._factor.shape[1] // 3, 6, 3))
        for column in range(3):
            blocks[:, column:, column] = self._factor[: 6 - column, column::3].T
        inverse = np.linalg.inv(blocks[:, :3])
        own, gains = inverse.mT @ inverse, (blocks[:, 3:] @ inverse).mT
        reach = 1
        while reach < len(own):  # each round doubles the number of later poses taken in
            own[:-reach] += gains[:-reach] @ own[reach:] @ gains[:-reach].mT
            gains[:-reach] = gains[:-reach] @ gains[reach:]
            reach *= 2
        shape = len(own), 3, len(self.shared_step)
        spread = (self._follows @ self.shared_covariance).reshape(shape)
        return own + spread @ self._follows.reshape(shape).mT

    def _solve(self, right: Floats) -> Floats:
        return linalg.cho_solve_banded((self._factor, True), right, check_finite=False)


def jacobian(blocks: Floats, columns: NDArray[np.integer], width: int) -> sparse.csr_array:
    """Return the matrix whose rows are those of `blocks`, each block at its own `columns`."""
    count, rows, entries = blocks.shape
    indices = np.broadcast_to(columns[..., None, :], blocks.shape).ravel()
    starts = np.arange(count * rows + 1) * entries
    return sparse.csr_array((blocks.ravel(), indices, starts), shape=(count * rows, width))
