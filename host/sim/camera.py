"""The ERS-7's camera with its faults, and a faultless one for pictures of a room."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.sim.rooms.room import Room

WIDTH, HEIGHT = 208, 160
FOV = math.radians(56.9)
READOUT_S = 0.03
# Of linear light, as in AnCamera: the corners lose half their red and green, but less blue.
VIGNETTE = ((-0.42, -0.14), (-0.38, -0.12), (-0.22, -0.08))

# By OPEN-R's codes. The rooms are lit at 5000 K, and exposed for the middle settings.
_SHUTTERS_S = {1: 1 / 50, 2: 1 / 100, 3: 1 / 200}
_GAINS = {1: 0.5, 2: 1.0, 3: 2.0}
_NOISE_LEVELS = {1: 3.0, 2: 4.0, 3: 5.7}
_BALANCES = {1: (0.65, 1.0, 1.8), 2: (1.12, 1.0, 0.82), 3: (1.0, 1.0, 1.0)}
_OVERWRITTEN_BYTES = 16


class Viewpoint(NamedTuple):
    """A camera in the room, at the time of its middle row. Signs are those of AnView."""

    x: float
    y: float
    yaw: float
    tilt: float = math.radians(18)
    height: float = 0.23
    roll: float = 0.0
    yaw_rate: float = 0.0
    tilt_rate: float = 0.0


@dataclass
class Camera:
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    shutter: int = 2
    gain: int = 2
    white_balance: int = 3
    light: float | tuple[float, float, float] = 1.0  # against the room's own, or in R, G and B
    covered: bool = False
    frames: int = 0
    fov: float = FOV

    def frame(self, room: Room, viewpoint: Viewpoint) -> NDArray[np.uint8]:
        """Return a frame as OPEN-R lays it out: rows by Y, Cr, Cb by columns."""
        bands = self._shoot(room, viewpoint, as_aibo=True)
        counter = (self.frames & 0xFFFF).to_bytes(2, "little").ljust(_OVERWRITTEN_BYTES, b"\0")
        bands[-1, 0, :_OVERWRITTEN_BYTES] = np.frombuffer(counter, np.uint8)
        return bands

    def rgb(self, room: Room, viewpoint: Viewpoint) -> NDArray[np.uint8]:
        """Return a frame as rows by columns by R, G, B."""
        return _interleaved(self._shoot(room, viewpoint, as_aibo=False))

    def _shoot(self, room: Room, viewpoint: Viewpoint, as_aibo: bool) -> NDArray[np.uint8]:
        self.frames += 1
        exposure_s = _SHUTTERS_S[self.shutter]
        gain = 0.0 if self.covered else _GAINS[self.gain] * exposure_s / _SHUTTERS_S[2]
        height = viewpoint.height + room.floor_height(viewpoint.x, viewpoint.y)
        return room.scene.shoot(
            **_aim(viewpoint._replace(height=height)),
            fov=self.fov,
            width=WIDTH,
            height=HEIGHT,
            readout_s=READOUT_S,
            exposure_s=exposure_s,
            gains=gain * np.multiply(self.light, _BALANCES[self.white_balance]),
            vignette=VIGNETTE,
            noise=_NOISE_LEVELS[self.gain],
            seed=int(self.rng.integers(1 << 32)),
            as_aibo=as_aibo,
        )


def clean_picture(
    room: Room, viewpoint: Viewpoint, fov: float, width: int, height: int
) -> NDArray[np.uint8]:
    """Return an RGB picture without faults. From outside, the nearer walls are not drawn."""
    bands = room.scene.shoot(
        **_aim(viewpoint),
        fov=fov,
        width=width,
        height=height,
        readout_s=0,
        exposure_s=0,
        gains=(1, 1, 1),
        vignette=[(0, 0)] * 3,
        noise=0,
        seed=0,
        as_aibo=False,
    )
    return _interleaved(bands)


def frame_to_rgb(frame: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Return what `Camera.frame` gave as rows by columns by R, G, B."""
    luma, red, blue = frame[:, 0], 2.0 * frame[:, 1] - 256, 2.0 * frame[:, 2] - 256
    colours = np.dstack([luma + red, luma - 0.51 * red - 0.19 * blue, luma + blue])
    return colours.round().clip(0, 255).astype(np.uint8)


def _aim(viewpoint: Viewpoint) -> dict[str, object]:
    x, y, yaw, tilt, height, roll, yaw_rate, tilt_rate = viewpoint
    rates = {"yaw_rate": yaw_rate, "tilt_rate": tilt_rate}
    return {"eye": (x, y, height), "yaw": yaw, "tilt": tilt, "roll": roll, **rates}


def _interleaved(bands: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.ascontiguousarray(bands.transpose(0, 2, 1))
