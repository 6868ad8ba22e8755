"""Cameras with real lenses, and OpenCV's published equations for them, apart from the C core."""

import math

import numpy as np

from aibonav.formats.pictures.camera import Camera

LENSES = {
    "barrel": Camera(
        math.radians(85),
        0.03,
        radial=(-0.22, 0.04),
        tangential=(0.004, -0.003),
        centre=(0.02, -0.01),
        stretch=0.02,
    ),
    "rational": Camera(math.radians(100), radial=(0.6, 0.05, 0.001, 0.9, 0.15, 0.005)),
    "fisheye": Camera(math.radians(150), 0.02, fisheye=True, radial=(-0.03, 0.004)),
}


def _normalised(camera, rays):
    x, y = -rays[..., 1], -rays[..., 2]
    k = np.r_[camera.radial, np.zeros(6)]
    if camera.fisheye:
        aside = np.hypot(x, y) + 1e-300
        angle = np.arctan2(aside, rays[..., 0])
        return (x + 1j * y) / aside * angle * np.polyval([*k[3::-1], 1], angle**2)
    x, y = x / rays[..., 0], y / rays[..., 0]
    q, (p1, p2) = x * x + y * y, camera.tangential
    gain = np.polyval([*k[2::-1], 1], q) / np.polyval([*k[5:2:-1], 1], q)
    across = x * gain + 2 * p1 * x * y + p2 * (q + 2 * x * x)
    return across + 1j * (y * gain + p1 * (q + 2 * y * y) + 2 * p2 * x * y)


def _focal(camera, width):
    edge = np.array([math.cos(camera.fov / 2), -math.sin(camera.fov / 2), 0])
    radial_only = Camera(camera.fov, fisheye=camera.fisheye, radial=camera.radial)
    return width / 2 / _normalised(radial_only, edge).real


def opencv_points(camera, rays, size):
    point = _normalised(camera, rays) * _focal(camera, size[0])
    middle = np.divide(size, 2) + np.multiply(camera.centre, size[0])
    return np.stack([point.real, point.imag * (1 + camera.stretch)], -1) + middle


def opencv_rays(camera, size):
    """Each pixel's unit ray: the projection, inverted by iteration on the angle from the axis."""
    pixels = np.dstack(np.meshgrid(*map(np.arange, size))) + 0.5
    angles, focal = np.zeros_like(pixels), _focal(camera, size[0])
    for _ in range(200):
        angle = np.linalg.norm(angles, axis=-1, keepdims=True)
        rays = np.dstack([np.cos(angle), -angles * np.sinc(angle / np.pi)])
        miss = pixels - opencv_points(camera, rays, size)
        if abs(miss).max() < 0.01:
            return rays
        # A wide pinhole magnifies its rim, where a full step would overshoot.
        angles += 0.6 * miss / focal * (1 if camera.fisheye else np.cos(angle) ** 2)
    raise AssertionError("the lens has no ray for some pixel")
