"""A camera's model, and its TOML file."""

import difflib
import math
import struct
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.text import read_toml
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output

ERS7_FILE = Path(__file__).with_name("ers7.toml")
# The same limits as an_camera_is_valid has.
FOV_RANGE_DEG = (10.0, 150.0)
_MAX_READOUT_S = 0.2
_LEVEL_RANGE = (0.25, 2.0)
_VERSION = 1
_CHANNELS = ("red", "green", "blue")
_AN_CAMERA = struct.Struct("<8f")


@dataclass(frozen=True)
class Camera:
    """A pinhole camera, at any resolution.

    `fov` spans the picture's width, in radians. `readout_s` is a rolling shutter's time from the
    top row to the bottom one. `vignette` has a pair (a, b) for red, green and blue: a white wall's
    level against the centre's is 1 + a q + b q², where q is the squared distance from the centre,
    and 1 in the corners.
    """

    fov: float = math.radians(56.9)
    readout_s: float = 0.0
    vignette: tuple[tuple[float, float], ...] = ((0.0, 0.0),) * 3

    def __post_init__(self) -> None:
        narrowest, widest = FOV_RANGE_DEG
        if not narrowest <= round(math.degrees(self.fov), 4) <= widest:
            raise AibonavError(
                f"the field of view is {math.degrees(self.fov):g}°; "
                f"it must be {narrowest:g}° to {widest:g}°"
            )
        if not 0 <= round(self.readout_s, 6) <= _MAX_READOUT_S:
            raise AibonavError(f"readout_s is {self.readout_s:g}; it must be 0 to {_MAX_READOUT_S}")
        if [len(pair) for pair in self.vignette] != [2, 2, 2]:
            raise AibonavError("the vignette needs a pair of numbers for red, green and blue")
        darkest, brightest = _LEVEL_RANGE
        levels = self._levels(np.linspace(0, 1, 9)).round(6)
        if not darkest <= levels.min() <= levels.max() <= brightest:
            raise AibonavError(
                f"the vignette must keep levels within {darkest:g} to {brightest:g} of the centre's"
            )

    def focal(self, width: int) -> float:
        """The focal length in pixels, for a picture of this width."""
        return width / 2 / math.tan(self.fov / 2)

    def falloff(self, width: int, height: int) -> NDArray[np.float32]:
        """A white wall's picture, with 1 in the centre."""
        across, down = np.arange(width) - (width - 1) / 2, np.arange(height) - (height - 1) / 2
        squared = across**2 + down[:, None] ** 2
        return self._levels(squared / squared[0, 0])

    def to_bytes(self) -> bytes:
        """The C core's `AnCamera`."""
        values = np.array([self.fov, self.readout_s, *np.ravel(self.vignette)])
        return _AN_CAMERA.pack(*np.where(abs(values) < 1e-9, 0, values))  # no denormals

    @classmethod
    def from_bytes(cls, content: bytes) -> "Camera":
        fov, readout_s, *terms = _AN_CAMERA.unpack(content)
        return cls(fov, readout_s, tuple(zip(terms[::2], terms[1::2], strict=True)))

    def _levels(self, q: NDArray[np.floating]) -> NDArray[np.float32]:
        a, b = np.transpose(self.vignette)
        with np.errstate(all="ignore"):
            return (1 + q[..., None] * (a + q[..., None] * b)).astype(np.float32)


def read_camera(path: Path | str) -> Camera:
    """Read a camera file. The name `ers7`, where no such file exists, is the built-in one."""
    path = Path(path)
    if str(path).lower() in ("ers7", "ers-7") and not path.is_file():
        path = ERS7_FILE
    document = read_toml(path)
    try:
        return _from_document(document)
    except AibonavError as error:
        raise AibonavError(f"{path}: {error}") from None


def write_camera(path: Path, camera: Camera) -> None:
    pairs = zip(_CHANNELS, camera.vignette, strict=True)
    lines = [
        f"version = {_VERSION}",
        "",
        "[camera]",
        f"fov_deg = {round(math.degrees(camera.fov), 4)}  # across the picture's width",
        f"readout_s = {round(camera.readout_s, 6)}  # top row to bottom row; 0 if all at once",
        "",
        "# A white wall's level is 1 + a q + b q^2: q is the squared radius, 1 in the corners.",
        "[camera.vignette]",
        *(f"{channel} = [{a:.5f}, {b:.5f}]" for channel, (a, b) in pairs),
    ]
    write_output(path, "\n".join(lines) + "\n")


def is_camera_document(document: dict[str, Any]) -> bool:
    """Tell a camera's TOML from any other, such as the robot's settings."""
    return isinstance(_lowered(document).get("camera"), dict)


def _from_document(document: dict[str, Any]) -> Camera:
    version = _lowered(document).get("version", _VERSION)
    if _number("version", version) > _VERSION:
        raise AibonavError(f"this camera file has version {version}; it needs a newer aibonav")
    if not is_camera_document(document):
        raise AibonavError("this is not a camera file: it has no [camera] section")
    top = _section(document, "the file", ["version", "camera"])
    values = _section(top["camera"], "[camera]", ["fov_deg", "readout_s", "vignette"])
    vignette = _section(values.get("vignette", {}), "[camera.vignette]", _CHANNELS)
    return Camera(
        math.radians(_number("fov_deg", values.get("fov_deg", math.degrees(Camera.fov)))),
        _number("readout_s", values.get("readout_s", 0)),
        tuple(_pair(channel, vignette.get(channel, [0, 0])) for channel in _CHANNELS),
    )


def _lowered(section: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in section.items()}


def _section(section: object, name: str, keys: Collection[str]) -> dict[str, Any]:
    if not isinstance(section, dict):
        raise AibonavError(f"{name} must be a section with {', '.join(keys)}")
    lowered = _lowered(section)
    if len(lowered) < len(section):
        raise AibonavError(f"{name} has a key twice, in different letter case")
    for key in lowered:
        if key not in keys:
            nearest = difflib.get_close_matches(key, keys, n=1, cutoff=0.5)
            hint = f"did you mean {nearest[0]}?" if nearest else f"it takes {', '.join(keys)}"
            raise AibonavError(f"{name} has the unknown key {key!r}; {hint}")
    return lowered


def _number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not -1e9 < value < 1e9:
        raise AibonavError(f"{name} is {repr(value)[:40]}, not a usable number")
    return float(value)


def _pair(name: str, value: object) -> tuple[float, float]:
    if not isinstance(value, list) or len(value) != 2:
        raise AibonavError(f"{name} must be a pair of numbers, such as [-0.25, -0.05]")
    return _number(name, value[0]), _number(name, value[1])
