"""Between a camera's pixels and directions in the room: x forward, y left, z up."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]
_IDENTITY = np.eye(3)


def rotation(angles: ArrayLike) -> Floats:
    """Camera to room, for yaw, tilt and roll along the last axis, signed as in `AnView`."""
    angles = np.moveaxis(np.asarray(angles, np.float64), -1, 0)
    (cy, ct, cr), (sy, st, sr) = np.cos(angles), np.sin(angles)
    rows = [
        [cy * ct, -sy * cr - cy * st * sr, sy * sr - cy * st * cr],
        [sy * ct, cy * cr - sy * st * sr, -cy * sr - sy * st * cr],
        [st, ct * sr, ct * cr],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def angles_of(matrix: Floats) -> Floats:
    """The inverse of `rotation`."""
    yaw = np.arctan2(matrix[..., 1, 0], matrix[..., 0, 0])
    roll = np.arctan2(matrix[..., 2, 1], matrix[..., 2, 2])
    return np.stack([yaw, np.arcsin(matrix[..., 2, 0].clip(-1, 1)), roll], axis=-1)


def rotation_about(vector: ArrayLike) -> Floats:
    """The rotation about a vector by its length. For one, scipy's is too slow."""
    x, y, z = np.asarray(vector).tolist()
    angle = math.hypot(x, y, z) + 1e-30
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]) / angle
    return _IDENTITY + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


def rotation_vector(matrix: Floats) -> Floats:
    """The inverse of `rotation_about`, for less than half a turn."""
    (a, b, c), (d, e, f), (g, h, i) = matrix.tolist()
    sine = math.hypot(h - f, c - g, d - b) + 1e-30
    return np.array([h - f, c - g, d - b]) * (math.atan2(sine, a + e + i - 1) / sine)


def bilinear(picture: NDArray[np.number], x: Floats, y: Floats) -> NDArray[np.float32]:
    """Sample rows × columns × channels between pixel centres; beyond the edge, at the edge."""
    height, width, channels = picture.shape
    x, y = np.clip(x, 0, width - 1), np.clip(y, 0, height - 1)
    column, row = (
        np.minimum(x.astype(np.intp), width - 2),
        np.minimum(y.astype(np.intp), height - 2),
    )
    across, down = ((part).astype(np.float32)[..., None] for part in (x - column, y - row))
    flat, first = picture.reshape(-1, channels), row * width + column
    a, b, c, d = (
        flat.take(first + step, axis=0).astype(np.float32, copy=False)
        for step in (0, 1, width, width + 1)
    )
    upper, lower = a + across * (b - a), c + across * (d - c)
    return upper + down * (lower - upper)
