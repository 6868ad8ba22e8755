"""Poses as arrays whose last axis is x, y and heading. A complex number is a point."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.arguments import as_numbers
from aibonav.native.errors import AibonavError

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]

_FARTHEST = 1e9  # metres; beyond any map, even one in UTM coordinates


def place(poses: Floats) -> Points:
    return poses[..., 0] + 1j * poses[..., 1]


def facing(poses: Floats) -> Points:
    """Return the unit vector of each heading; multiplying by it turns a point."""
    return np.exp(1j * poses[..., 2])


def as_poses(places: Points, directions: Points) -> Floats:
    poses = np.empty((*np.shape(places), 3))
    poses[..., 0], poses[..., 1], poses[..., 2] = places.real, places.imag, np.angle(directions)
    return poses


def compose(poses: Floats, steps: Floats) -> Floats:
    """Return where the steps end, each given in the frame of its pose."""
    turn = facing(poses)
    return as_poses(place(poses) + turn * place(steps), turn * facing(steps))


def between(poses: Floats, ends: Floats) -> Floats:
    """Return the steps that lead from the poses to the ends."""
    back = facing(poses).conj()
    return as_poses(back * (place(ends) - place(poses)), back * facing(ends))


def difference(poses: Floats, others: Floats) -> Floats:
    """Return x, y and heading of the poses less those of the others, in the frame of both."""
    gaps = poses - others
    gaps[..., 2] = (gaps[..., 2] + np.pi) % (2 * np.pi) - np.pi
    return gaps


def chain(start: Floats, steps: Floats) -> Floats:
    """Return the start, and the pose after each step."""
    turns = np.exp(1j * np.cumsum([start[2], *steps[:, 2]]))
    return as_poses(np.cumsum([place(start), *(turns[:-1] * place(steps))]), turns)


def rotation(angles: ArrayLike) -> Floats:
    """Return the 3 x 3 matrices that turn a pose's errors by these angles."""
    matrices = np.zeros((*np.shape(angles), 3, 3))
    matrices[..., 0, 0] = matrices[..., 1, 1] = np.cos(angles)
    matrices[..., 1, 0] = np.sin(angles)
    matrices[..., 0, 1] = -matrices[..., 1, 0]
    matrices[..., 2, 2] = 1
    return matrices


def checked_poses(name: str, poses: ArrayLike, shape: tuple[int, ...] = (3,)) -> Floats:
    """Return a caller's poses as an array of their own, or raise."""
    array = as_numbers(name, poses).astype(np.float64)
    if array.shape != shape:
        raise AibonavError(f"{name} must be x, y, heading in shape {shape}, not {array.shape}")
    if not np.all(np.abs(array) < _FARTHEST):
        raise AibonavError(f"{name} must be finite, and under {_FARTHEST:g}")
    return array
