"""Heading and position from pictures, frame by frame."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.arguments import require
from aibonav.formats.pictures.camera import Camera
from aibonav.native.bindings import core
from aibonav.native.errors import AibonavError
from aibonav.visual.arrays import as_pixels
from aibonav.visual.home.locating import corner_localizer, heading_belief
from aibonav.visual.parameters import TABLE
from aibonav.visual.room_map import RoomMap

_UNSTATED_TILT_NOISE_DEG = 7.0
_STILL = (0.0, 0.0, 0.0)
_FRAME_S = 1 / 30
_STEEPEST = math.pi / 2


@dataclass(slots=True)
class Estimate:
    """Where the body is in the map, in radians and metres. What is None is not known.

    `heading` runs from -pi to pi, positive to the left, and `spread` is its standard deviation.
    `confident` says whether to act on it, and on the `position` where there is one. `fit` says how
    well this frame agreed with the map, from 0 (chance) to 1.
    """

    heading: float | None
    spread: float
    position: tuple[float, float] | None
    confident: bool
    fit: float
    _covariance: bytes = field(repr=False)

    @property
    def covariance(self) -> NDArray[np.float64]:
        """Of x, y and heading."""
        return np.frombuffer(self._covariance, np.float32).reshape(3, 3).astype(np.float64)


class Localizer:
    """Follows one camera through a learned room.

    `camera` is the map's unless given; one with the map's field of view takes from the map what it
    leaves unstated. `parameters` are those of the manual, such as
    `sensor="transitions"`. Use one localizer from one thread at a time.
    """

    def __init__(
        self, room: RoomMap, camera: Camera | None = None, **parameters: float | str
    ) -> None:
        require("room", room, RoomMap, "RoomMap.load")
        if camera is not None:
            require("camera", camera, Camera, "read_camera or Camera(fov)")
        values = TABLE.resolve(parameters)
        self._unchecked_room = None if camera else room  # until the first picture shows its shape
        self._tilt_noise_deg = float(values["tilt_noise_deg"])
        self._unstated_noise_deg = (
            self._tilt_noise_deg if "tilt_noise_deg" in parameters else _UNSTATED_TILT_NOISE_DEG
        )
        own = core.Map(bytes(room)) if values["adaptation_s"] else room._core
        camera = camera._completed(room.camera) if camera else room.camera
        self._mount = camera.mount
        lens = camera.to_bytes()
        self._room, self._corners = room, corner_localizer(room, lens, values)
        self._core = None if room._is_of_walk else core.Localizer(own, TABLE.pack(values), lens)
        self._active = self._core or self._corners

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Localizer cannot be copied or pickled, since its belief is in C memory; "
            "pass its RoomMap instead, and make another from that"
        )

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
        them they are the mount's, and the tilt may be about 15° off that. `step` is odometry's x, y
        and turn in the `seconds` since the last picture, in the body's frame. With `pan` and no
        `step` the body stands still; with neither, the camera may move freely. `neck` is the
        camera's x and y against the body. `rates` are its turn and nod per second, for a rolling
        shutter.
        """
        moved = _STILL if step is None else step
        try:
            (x, y), (turn_rate, nod_rate), (_, _, _) = neck, rates, moved
            lean = (self._mount[0] if tilt is None else tilt, roll or self._mount[1])
            view = (pan or 0.0, *lean, x, y, turn_rate, nod_rate)
            is_finite = math.isfinite(sum(view) + sum(moved) + seconds)
        except (TypeError, ValueError):
            raise AibonavError(
                "step takes three numbers, neck and rates two, the rest one"
            ) from None
        if not is_finite or seconds < 0:
            raise AibonavError("angles, step and seconds must be finite, and seconds not negative")
        if abs(view[1]) > _STEEPEST:
            raise AibonavError(f"angles are in radians, so the tilt cannot be {tilt:g}")
        pixels = as_pixels(picture)
        if self._unchecked_room:
            room, self._unchecked_room = self._unchecked_room, None
            if warning := room._turned_warning(pixels):
                warnings.warn(warning, stacklevel=2)
        is_free = step is None and pan is None
        # A camera in the hand is at no fixed height, which panoramas bear better than corners.
        active = self._active = (self._core if is_free else None) or self._corners or self._core
        assert active
        if is_free:
            active.wander(seconds)
        else:
            active.move(moved, seconds)
        noise = self._unstated_noise_deg if tilt is None else self._tilt_noise_deg
        if isinstance(active, core.HomeLocalizer):
            return Estimate(*active.see(pixels, view, math.radians(noise)))
        return Estimate(*active.see(active.scan(pixels, view), noise))

    def reset(self) -> None:
        """Forget where the camera is, as after it was carried."""
        if self._core:
            self._core.reset()
        if self._corners:
            self._corners.reset()

    @property
    def belief(self) -> NDArray[np.float32]:
        """The probability of each degree of heading, from 0 to 359."""
        if isinstance(self._active, core.Localizer):
            return self._active.belief
        assert self._active
        return heading_belief(self._active.rivals)

    @property
    def room(self) -> RoomMap:
        """The map as it is now. It differs from the one given only with `adaptation_s`."""
        return RoomMap(self._core.map.file) if self._core else self._room
