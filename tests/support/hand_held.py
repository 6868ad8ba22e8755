"""A modelled phone that someone turns by hand, in a 360° photograph or a simulated room."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame
from aibonav.formats.pictures.geometry import bilinear, rotation
from aibonav.formats.pictures.panorama import Viewer
from aibonav.sim.camera import Viewpoint, clean_picture
from support.lenses import opencv_rays


def wobble(rng, count, smoothness):
    """Smooth noise with a deviation of 1."""
    noise = gaussian_filter1d(rng.normal(size=count), smoothness, mode="wrap")
    return (noise - noise.mean()) / (noise.std() or 1)


def hand_angles(rng, count, turn_deg=375, tilt_deg=8, wobble_deg=3):
    """Yaw, tilt and roll of each frame, at an uneven pace."""
    smoothness = count / 40
    yaw = np.cumsum(np.maximum(1 + 0.2 * wobble(rng, count, smoothness), 0))
    yaw = (yaw - yaw[0]) / (yaw[-1] - yaw[0]) * turn_deg + rng.uniform(0, 360)
    tilt, roll = (wobble_deg * wobble(rng, count, smoothness) for _ in range(2))
    return np.radians(np.column_stack([yaw, tilt + tilt_deg, roll]))


def in_photograph(photo, fov_deg, size):
    return Viewer(photo, Camera(np.radians(fov_deg), 0, ((-0.2, 0),) * 3), size).view


def through_lens(photo, camera, size):
    """By OpenCV's equations, so that a fault of the product's own lens cannot cancel."""
    rays, falloff = opencv_rays(camera, size), camera.falloff(*size)
    closed, (height, width) = np.hstack([photo, photo[:, :1]]), photo.shape[:2]

    def view(yaw, tilt, roll):
        x, y, z = np.moveaxis(rays @ rotation([yaw, tilt, roll]).T, -1, 0)
        column = ((0.5 - np.arctan2(y, x) / (2 * np.pi)) * width - 0.5) % width
        row = (0.5 - np.arctan2(z, np.hypot(x, y)) / np.pi) * height - 0.5
        return bilinear(closed, column, row) * falloff

    return view


def in_room(room, fov_deg, size, arm_m=0.0):
    """The phone is held `arm_m` in front of the axis of the turn."""

    def view(yaw, tilt, roll):
        eye = Viewpoint(arm_m * np.cos(yaw), arm_m * np.sin(yaw), yaw, tilt, 1.3, roll)
        return clean_picture(room, eye, np.radians(fov_deg), *size)

    return view


def film(view, angles, rng):
    """Frames named by their number, with noise and an exposure that wanders."""
    gains = np.exp(0.2 * wobble(rng, len(angles), len(angles) / 60))
    for number, (aim, gain) in enumerate(zip(angles, gains, strict=True)):
        levels = view(*aim) * np.float32(gain)
        levels += 3 * rng.standard_normal(levels.shape, np.float32)
        yield Frame(levels.clip(0, 255).astype(np.uint8), str(number))


def angle_errors(frames, angles):
    """Degrees of heading, tilt and roll. Where the map's zero lies does not count."""
    truth = angles[[int(frame.name.split(".")[0]) for frame in frames]]
    errors = [(frame.heading, frame.tilt, frame.roll) for frame in frames] - truth
    errors[:, 0] -= np.angle(np.exp(1j * errors[:, 0]).mean())
    return abs(np.degrees(np.angle(np.exp(1j * errors))))
