"""Heading and position from pictures, frame by frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.compass.arrays import as_pixels
from aibonav.compass.parameters import TABLE
from aibonav.compass.room_map import RoomMap
from aibonav.native.compass import core
from aibonav.native.errors import AibonavError
from aibonav.pictures.camera import Camera

_UNSTATED_TILT_NOISE_DEG = 7.0
_STILL = (0.0, 0.0, 0.0)
_FRAME_S = 1 / 30


@dataclass(slots=True)
class Estimate:
    """Where the body is in the map, in radians and metres. What is None is not known."""

    heading: float | None  # from -pi to pi, positive to the left
    spread: float  # the heading's standard deviation
    position: tuple[float, float] | None
    confident: bool  # whether to act on it: on the position too, where there is one
    fit: float  # how well this frame agreed with the map, from 0 (chance) to 1
    _covariance: bytes = field(repr=False)

    @property
    def covariance(self) -> NDArray[np.float64]:
        """Of x, y and heading."""
        return np.frombuffer(self._covariance, np.float32).reshape(3, 3).astype(np.float64)


class Localizer:
    """Follows one camera through a learned room.

    `camera` is the map's unless given. `parameters` are those of the manual, such as
    `sensor="transitions"`. Use one localizer from one thread at a time.
    """

    def __init__(
        self, room: RoomMap, camera: Camera | None = None, **parameters: float | str
    ) -> None:
        values = TABLE.resolve(parameters)
        self._tilt_noise_deg = float(values["tilt_noise_deg"])
        self._unstated_noise_deg = (
            self._tilt_noise_deg if "tilt_noise_deg" in parameters else _UNSTATED_TILT_NOISE_DEG
        )
        own = core.Map(bytes(room)) if values["adaptation_s"] else room._core
        self._core = core.Localizer(own, TABLE.pack(values), (camera or room.camera).to_bytes())

    def update(
        self,
        picture: ArrayLike,
        *,
        pan: float | None = None,
        tilt: float | None = None,
        roll: float = 0.0,
        step: Sequence[float] | None = None,
        seconds: float = _FRAME_S,
        neck: Sequence[float] = (0.0, 0.0),
        rates: Sequence[float] = (0.0, 0.0),
    ) -> Estimate:
        """Take in the next picture: 8-bit, rows by columns, grey or R, G, B, of any size.

        `pan` is the camera's against the body; `tilt` and `roll` are against the horizon. Without
        `tilt`, it is taken to be within about 15° of level. `step` is odometry's x, y and turn in
        the `seconds` since the last picture, in the body's frame. With `pan` and no `step` the
        body stands still; with neither, the camera may move freely. `neck` is the camera's x and y
        against the body. `rates` are its turn and nod per second, for a rolling shutter.
        """
        if len(neck) != 2 or len(rates) != 2 or (step is not None and len(step) != 3):
            raise AibonavError("step takes three numbers; neck and rates take two")
        view = (pan or 0.0, tilt or 0.0, roll, *neck, *rates)
        moved = _STILL if step is None else step
        if not math.isfinite(sum(view) + sum(moved) + seconds) or seconds < 0:
            raise AibonavError("angles, step and seconds must be finite, and seconds not negative")
        observation = self._core.scan(as_pixels(picture), view)
        if step is None and pan is None:
            self._core.wander(seconds)
        else:
            self._core.move(moved, seconds)
        noise = self._unstated_noise_deg if tilt is None else self._tilt_noise_deg
        return Estimate(*self._core.see(observation, noise))

    def reset(self) -> None:
        """Forget where the camera is, as after it was carried."""
        self._core.reset()

    @property
    def belief(self) -> NDArray[np.float32]:
        """The probability of each degree of heading, from 0 to 359."""
        return self._core.belief

    @property
    def room(self) -> RoomMap:
        """The map as it is now. It differs from the one given only with `adaptation_s`."""
        return RoomMap(self._core.map.file)
