"""The emulated Aibo without a simulated world: it lies on its belly and faces a patterned wall."""

import numpy as np

from aibonav.toolchain.aibo import primitives
from aibonav.toolchain.aibo.aibo import Aibo
from aibonav.toolchain.aibo.assumptions import FRAME_NS, FRAMES_PER_MESSAGE
from aibonav.toolchain.aibo.primitives import ids

# Swing, spread and knee of a front and a rear leg, in degrees, as Sony's samples lay them down.
_LYING_DEG = (59, 0, 30, -119, 4, 122) * 2
_GRAVITY = 9_806_650  # micrometres per s^2
_RANGES_UM = (500_000, 1_500_000, 210_000)  # nothing ahead, and a level floor under the chest
_PICTURE_SHAPE, _PATCH_PIXELS = (160, 3, 208), 8
_TOUCH = 40  # a finger, on a button's scale of about 80
_TAP_S = 0.16


class Bench:
    """Joints that have power and gains follow their commands at once, and the trunk never moves."""

    def __init__(self, aibo: Aibo) -> None:
        self.aibo = aibo
        self.readings = np.zeros(len(primitives.SENSORS), np.int32)
        self.readings[ids(primitives.LEG_JOINTS)] = np.radians(_LYING_DEG) * 1e6
        self.readings[ids(primitives.ACCELEROMETER)] = 0, 0, -_GRAVITY
        self.readings[ids(primitives.RANGES)] = _RANGES_UM
        self.readings[ids(primitives.PAWS)] = 1
        rows, bands, columns = _PICTURE_SHAPE
        shape = rows // _PATCH_PIXELS, bands, columns // _PATCH_PIXELS
        patches = np.random.default_rng(0).integers(64, 192, shape, np.uint8)
        self._picture = patches.repeat(_PATCH_PIXELS, 0).repeat(_PATCH_PIXELS, 2)

    def run(self, seconds: float) -> None:
        """Let this long pass, or less if the robot switches itself off."""
        aibo, devices, count = self.aibo, self.aibo.devices, len(self.readings)
        for _ in range(round(seconds * 1e9 / FRAME_NS / FRAMES_PER_MESSAGE)):
            first, frames = aibo.frame_number, []
            for _ in range(FRAMES_PER_MESSAGE):
                aibo.run_frame()
                is_driven = devices.has_gains[:count] & devices.has_motor_power
                np.copyto(self.readings, devices.outputs[:count], where=is_driven)
                frames.append(self.readings.copy())
            if aibo.is_off:
                return
            aibo.pictures.send(first, self._picture)
            aibo.sensors.send(first, np.transpose(frames))

    def tap(self, button: str) -> None:
        for level in (_TOUCH, 0):
            self.readings[ids([button])] = level
            self.run(_TAP_S)
