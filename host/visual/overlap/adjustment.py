"""Fits every kept frame's rotation, and one focal length, to all the overlaps at once."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from aibonav.formats.pictures.geometry import Floats, rotation
from aibonav.visual.overlap.pairs import Ties, Transfer
from aibonav.visual.overlap.tracking import Key

_ROUNDS = 12
_OUTLIER = 3.0  # deviations; near things move against far ones when a hand carries the camera
_TURN_SPREAD = math.radians(10)


class Link(NamedTuple):
    """`turn` is a weak guess, which holds where the ties say nothing."""

    first: Key
    second: Key
    turn: Floats
    ties: Ties | None


def adjust(keys: Sequence[Key], links: Sequence[Link], focal: float, is_known: bool) -> float:
    """Change the keys' poses, of which the first stays, and return the focal length."""
    columns = {key: 3 * index + np.arange(3) for index, key in enumerate(keys)}
    size = 3 * len(keys) + 1
    for number in range(_ROUNDS):
        normal, slope = np.zeros((size, size)), np.zeros(size)
        normal[-1, -1] = 1e14 if is_known else 1
        turns = np.array([link.first.pose.T @ link.second.pose for link in links])
        misses = Rotation.from_matrix(turns @ [link.turn.T for link in links]).as_rotvec()
        # At first a true tie may be far off too.
        outlier = _OUTLIER * max(1, 100 / 4**number)
        for link, turn, miss in zip(links, turns, misses, strict=True):
            jacobian, errors = _residuals(link, turn, miss, focal, outlier)
            in_room = jacobian[:, :3] @ link.first.pose.T
            jacobian = np.hstack([-in_room, in_room, jacobian[:, 3:]])
            own = np.r_[columns[link.first], columns[link.second], size - 1]
            normal[np.ix_(own, own)] += jacobian.T @ jacobian
            slope[own] += jacobian.T @ errors
        step = -np.linalg.solve(normal[3:, 3:], slope[3:])
        step /= max(1, abs(step[-1]) / 0.2)
        changes = Rotation.from_rotvec(step[:-1].reshape(-1, 3)).as_matrix()
        for key, change in zip(keys[1:], changes, strict=True):
            key.pose = change @ key.pose
        focal *= math.exp(step[-1])
        if outlier == _OUTLIER and abs(step).max() < 2e-4:
            break
    return focal


def level(keys: Sequence[Key]) -> None:
    """Turn the room so that z is up: as the frames state it, or else along the axis of the turn."""
    poses = np.array([key.pose for key in keys])
    stated = rotation([(0, key.frame.tilt, key.frame.roll) for key in keys])[:, 2]
    up = np.einsum("nij,nj->i", poses, stated)
    if not any(key.frame.tilt or key.frame.roll for key in keys):
        # A hand keeps the roll near zero and the tilt near some value, most likely zero.
        ahead, left = poses[:, :, 0], poses[:, :, 1]
        scatter = left.T @ left + len(keys) * np.cov(ahead.T, bias=True) + 0.003 * ahead.T @ ahead
        axis = np.linalg.eigh(scatter)[1][:, 0]
        up = axis if axis @ up > 0 else -axis
    upright = Rotation.align_vectors([[0, 0, 1]], [up])[0].as_matrix()
    for key in keys:
        key.pose = upright @ key.pose


def _residuals(
    link: Link, turn: Floats, miss: Floats, focal: float, outlier: float
) -> tuple[Floats, Floats]:
    jacobian, errors = np.eye(3, 4) / _TURN_SPREAD, miss / _TURN_SPREAD
    if link.ties is None:
        return jacobian, errors
    first, second, directions = link.ties
    transfer = Transfer(second, turn, focal)
    offsets = np.sum((transfer.places - first) * directions, axis=1)
    weights = 1 / np.sqrt(1 + (offsets / outlier) ** 2)
    return (
        np.vstack([jacobian, transfer.jacobian(directions) * weights[:, None]]),
        np.r_[errors, offsets * weights],
    )
