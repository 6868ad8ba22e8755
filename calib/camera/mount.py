"""Finds which way is up: the axis of the turn, unless the frames state their tilts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aibonav.calib.camera.tracking import Keyframe
from aibonav.formats.pictures.geometry import Floats, rotation, rotation_vector

# A mount's deviations from level, or from lying on its side. Only a short turn needs them.
_USUAL_TILT, _USUAL_ROLL = math.radians(20), math.radians(3)
# A hand wanders slowly, so a whole turn has only about so many independent wobbles.
_WOBBLES = 4
_LEAST_WOBBLE = math.radians(0.05)


class Mount(NamedTuple):
    tilt: float
    roll: float
    spread: float  # the larger of their deviations

    @property
    def up(self) -> Floats:
        """In the camera's axes."""
        return rotation([0, self.tilt, self.roll])[2]

    @property
    def is_on_its_side(self) -> bool:
        return abs(math.sin(self.roll)) > abs(math.cos(self.roll))


def rough_up(keyframes: Sequence[Keyframe]) -> Floats:
    """The axis, in the camera, that its steps mostly turn about; it points to the picture's top.

    On its side, a camera is taken to have its brighter half up.
    """
    steps = np.array(
        [rotation_vector(kept.match.turn) for kept in keyframes if kept.parent and kept.match]
    )
    axis = np.linalg.eigh(steps.T @ steps)[1][:, -1]
    if abs(axis[2]) >= abs(axis[1]):
        return axis * np.sign(axis[2])
    halves = [np.array_split(kept.frame.pixels[::4, ::4], 2, axis=1) for kept in keyframes]
    leftward = sum(left.mean() - right.mean() for left, right in halves)
    return axis * math.copysign(1, axis[1] * leftward)


def fit_mount(runs: Sequence[Sequence[Keyframe]], near: Floats) -> Mount:
    """The direction in the camera that stays most nearly fixed in the room, on `near`'s side."""
    scatter = np.zeros((3, 3))
    for run in runs:
        poses = np.array([keyframe.pose for keyframe in run])
        offsets = poses - poses.mean(axis=0)
        scatter += np.einsum("nij,nik->jk", offsets, offsets) / sum(map(len, runs))
    wobble = max(np.linalg.eigvalsh(scatter)[0] / 2, _LEAST_WOBBLE**2)
    sideways = [0, 1, 0] if abs(near[2]) >= abs(near[1]) else [0, 0, 1]
    usual = np.diag([_USUAL_TILT**-2, 0, 0]) + np.diag(sideways) / _USUAL_ROLL**2
    strengths, axes = np.linalg.eigh(_WOBBLES * scatter / wobble + usual)
    ahead, left, up = axes[:, 0] * math.copysign(1, axes[:, 0] @ near)
    spread = 1 / math.sqrt(strengths[1] - strengths[0] + 1)
    return Mount(math.atan2(ahead, math.hypot(left, up)), math.atan2(left, up), spread)


def level(keyframes: Sequence[Keyframe], ups: Floats) -> None:
    """Turn the room so that z is up, given that direction in each camera or in all."""
    up = (np.array([keyframe.pose for keyframe in keyframes]) @ ups[..., None]).sum(axis=0)[:, 0]
    upright = rotation([0, math.atan2(up[0], math.hypot(*up[1:])), math.atan2(up[1], up[2])])
    for keyframe in keyframes:
        keyframe.pose = upright @ keyframe.pose
