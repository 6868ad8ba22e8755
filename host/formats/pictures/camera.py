"""A camera's model. The geometry itself is the C core's."""

import math
import struct
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.native.bindings.projection import Projection
from aibonav.native.errors import AibonavError

# The same limits as an_camera_is_valid has.
FOV_RANGE_DEG = (10.0, 150.0)
WIDEST_FISHEYE_DEG = 300.0
LEVEL_RANGE = (0.25, 2.0)
_MAX_READOUT_S = 0.2
_RADIAL_TERMS = 6
_SAME_VIEW_SHARE = 0.02  # two statements of one camera's view differ by less
_PARTS = {
    "distortion": ("fisheye", "radial", "tangential", "centre", "stretch"),
    "mount": ("mount",),
    "vignette": ("vignette",),
}
_RECORD = struct.Struct("<8fi14f")  # see native/camera/camera_record.c
_LEAST_RECORD_BYTES = 32


@dataclass(frozen=True)
class Camera:
    """A camera, at any resolution. With `fov` alone it is an ideal, level pinhole.

    `fov` is the true angle across the picture's width, in radians, and `fov_spread` its standard
    deviation. `readout_s` is a rolling shutter's time from the top row to the bottom one.
    `vignette` has a pair (a, b) for red, green and blue: a white wall's level against the centre's
    is 1 + a q + b q², where q is the squared distance from the centre, and 1 in the corners.

    The lens is OpenCV's: `radial` is k1 to k6 and `tangential` p1 and p2, or with `fisheye`, k1 to
    k4 of the equidistant model. `centre` is the principal point from the picture's middle, right
    and down, in picture widths. `stretch` is fy / fx - 1. `mount` is the camera's tilt and roll,
    for pictures that state none.
    """

    fov: float = math.radians(56.9)
    readout_s: float = 0.0
    vignette: tuple[tuple[float, float], ...] = ((0.0, 0.0),) * 3
    _: KW_ONLY
    fisheye: bool = False
    radial: tuple[float, ...] = ()
    tangential: tuple[float, float] = (0.0, 0.0)
    centre: tuple[float, float] = (0.0, 0.0)
    stretch: float = 0.0
    mount: tuple[float, float] = (0.0, 0.0)
    fov_spread: float = 0.0
    # Parts that a file or a flag gave, even if with their default values.
    _given: frozenset[str] = field(default=frozenset(), compare=False, repr=False)

    def __post_init__(self) -> None:
        narrowest, widest = FOV_RANGE_DEG[0], self._widest_deg
        if not narrowest <= round(math.degrees(self.fov), 4) <= widest:
            raise AibonavError(
                f"the field of view is {math.degrees(self.fov):g}°; "
                f"it must be {narrowest:g}° to {widest:g}°"
                + f", or up to {WIDEST_FISHEYE_DEG:g}° for a fisheye"
                * (not self.fisheye)
            )
        if not 0 <= round(self.readout_s, 6) <= _MAX_READOUT_S:
            raise AibonavError(f"readout_s is {self.readout_s:g}; it must be 0 to {_MAX_READOUT_S}")
        if [len(pair) for pair in self.vignette] != [2, 2, 2]:
            raise AibonavError("the vignette needs a pair of numbers for red, green and blue")
        darkest, brightest = LEVEL_RANGE
        levels = self._levels(np.linspace(0, 1, 9)).round(6)
        if not darkest <= levels.min() <= levels.max() <= brightest:
            raise AibonavError(
                f"the vignette must keep levels within {darkest:g} to {brightest:g} of the centre's"
            )
        self._check_lens()

    def focal(self, width: int) -> float:
        """The focal length in pixels, for a picture of this width."""
        if self.fisheye or self.radial:
            return width * Projection(self.to_bytes(), (1, 1)).focal
        return width / 2 / math.tan(self.fov / 2)

    def project(
        self, rays: ArrayLike, size: Sequence[int], tilt: float = 0.0, roll: float = 0.0
    ) -> NDArray[np.float64]:
        """Where directions (ahead, left, up) appear in a picture of this width and height.

        Pixels count from the top left corner, so a pixel's centre lies at a half. With `tilt` and
        `roll` the directions are level ones. What the lens cannot show is NaN.
        """
        return Projection(self.to_bytes(), size, tilt, roll).project(_rows_of(3, "rays", rays))

    def unproject(
        self, points: ArrayLike, size: Sequence[int], tilt: float = 0.0, roll: float = 0.0
    ) -> NDArray[np.float64]:
        """The unit directions that places (x, y) show; the inverse of `project`."""
        places = _rows_of(2, "points", points)
        return Projection(self.to_bytes(), size, tilt, roll).unproject(places)

    def falloff(self, width: int, height: int) -> NDArray[np.float32]:
        """A white wall's picture, with 1 in the centre."""
        across, down = np.arange(width) - (width - 1) / 2, np.arange(height) - (height - 1) / 2
        squared = across**2 + down[:, None] ** 2
        return self._levels(squared / squared[0, 0])

    def to_bytes(self) -> bytes:
        """The camera's stored record, which leaves out the zeros at its end."""
        radial = [*self.radial, *[0.0] * (_RADIAL_TERMS - len(self.radial))]
        first = [self.fov, self.readout_s, *(term for pair in self.vignette for term in pair)]
        rest = [self.stretch, *self.centre, *radial, *self.tangential, *self.mount, self.fov_spread]
        values = (0 if abs(value) < 1e-9 else value for value in [*first, int(self.fisheye), *rest])
        record = _RECORD.pack(*values)  # without denormals
        return record[: max(_LEAST_RECORD_BYTES, math.ceil(len(record.rstrip(b"\0")) / 4) * 4)]

    @classmethod
    def from_bytes(cls, content: bytes) -> "Camera":
        if not _LEAST_RECORD_BYTES <= len(content) <= _RECORD.size:
            raise AibonavError(f"{len(content)} bytes are no camera that this aibonav knows")
        values = _RECORD.unpack(bytes(content).ljust(_RECORD.size, b"\0"))
        return cls(
            values[0],
            values[1],
            (values[2:4], values[4:6], values[6:8]),
            fisheye=bool(values[8]),
            stretch=values[9],
            centre=values[10:12],
            radial=values[12 : 16 if values[8] else 18],
            tangential=values[18:20],
            mount=values[20:22],
            fov_spread=values[22],
        )

    def _completed(self, learned: "Camera") -> "Camera":
        """With what it leaves unstated taken from `learned`, if both seem to be one camera."""
        if abs(self.fov / learned.fov - 1) > _SAME_VIEW_SHARE:
            return self
        unstated = [names for part, names in _PARTS.items() if part not in self._stated]
        return replace(
            self, **{name: getattr(learned, name) for names in unstated for name in names}
        )

    @property
    def _stated(self) -> frozenset[str]:
        """Which of fov, distortion, mount and vignette a calibration must keep."""
        differs = {
            "fov": abs(self.fov - Camera.fov) > 1e-6,
            "distortion": bool(self.radial) or any(self.tangential),
            "mount": any(self.mount),
            "vignette": np.any(self.vignette),
        }
        return self._given | {part for part, is_set in differs.items() if is_set}

    @property
    def _widest_deg(self) -> float:
        return WIDEST_FISHEYE_DEG if self.fisheye else FOV_RANGE_DEG[1]

    def _check_lens(self) -> None:
        radial = _numbers("radial", self.radial, range(5 if self.fisheye else 7), 1000)
        while radial and not radial[-1]:
            radial = radial[:-1]
        values: dict[str, Any] = {
            "radial": radial,
            "tangential": _numbers("tangential", self.tangential, [2], 1),
            "centre": _numbers("centre", self.centre, [2], 0.5),
            "mount": _numbers("mount", self.mount, [2], math.pi + 1e-6),
            "fisheye": bool(self.fisheye),
        }
        for name, value in values.items():
            object.__setattr__(self, name, value)
        if self.fisheye and any(self.tangential):
            raise AibonavError("a fisheye has no tangential terms")
        if abs(self.mount[0]) > math.pi / 2 + 1e-6:
            raise AibonavError("the mount's tilt must be within a quarter turn of level")
        if not -0.5 <= self.stretch <= 1:
            raise AibonavError(f"stretch is {self.stretch:g}; it must be -0.5 to 1")
        if not 0 <= self.fov_spread <= math.pi:
            raise AibonavError("the spread of the field of view must be 0° to 180°")
        try:
            Projection(self.to_bytes(), (1, 1))
        except ValueError:
            raise AibonavError(
                f"the radial terms fold the picture back before it is "
                f"{math.degrees(self.fov):g}° wide"
            ) from None

    def _levels(self, q: NDArray[np.floating]) -> NDArray[np.float32]:
        a, b = np.transpose(self.vignette)
        with np.errstate(all="ignore"):
            return (1 + q[..., None] * (a + q[..., None] * b)).astype(np.float32)


def _numbers(name: str, values: Any, counts: Sequence[int], limit: float) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, values))
    except (TypeError, ValueError):
        numbers = (math.nan,)
    if len(numbers) not in counts or not all(abs(number) <= limit for number in numbers):
        count = f"up to {counts[-1]}" if len(counts) > 1 else counts[0]
        raise AibonavError(f"{name} must be {count} numbers within ±{limit:.4g}")
    return numbers


def _rows_of(length: int, name: str, values: ArrayLike) -> NDArray[np.float64]:
    array = np.asarray(values, np.float64)
    if array.shape[-1:] != (length,):
        raise AibonavError(f"{name} need {length} numbers along their last axis, not {array.shape}")
    return array
