"""A camera's TOML file."""

import difflib
import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.text import read_text, read_toml
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output

ERS7_FILE = Path(__file__).with_name("ers7.toml")
_VERSION = 2  # version 1 has no lens, mount or spread
_CHANNELS = ("red", "green", "blue")
_MODELS = ("pinhole", "fisheye")
_LENS_KEYS = ("model", "radial", "tangential", "centre", "stretch")
_MOUNT_KEYS = ("tilt_deg", "roll_deg")


def read_camera(path: Path | str) -> Camera:
    """Read a camera file, or the calibration YAML of OpenCV or ROS.

    The name `ers7`, where no such file exists, is the built-in camera.
    """
    path = Path(path)
    if str(path).lower() in ("ers7", "ers-7") and not path.is_file():
        path = ERS7_FILE
    if is_calibration_yaml(path):
        from aibonav.formats.pictures.calibration_yaml import read_calibration

        return read_calibration(path)
    document = read_toml(path)
    try:
        return _from_document(document, is_built_in=path == ERS7_FILE)
    except AibonavError as error:
        raise AibonavError(f"{path}: {error}") from None


def is_calibration_yaml(path: Path) -> bool:
    if path.suffix.lower() in (".yaml", ".yml"):
        return True
    if path.suffix.lower() == ".toml" or not path.is_file():
        return False
    return read_text(path).lstrip().startswith(("%YAML", "image_width:"))


def write_camera(path: Path, camera: Camera) -> None:
    """Write only the parts that the camera has, so that a plain one stays a file of version 1."""
    pairs = zip(_CHANNELS, camera.vignette, strict=True)
    spread = [f"fov_spread_deg = {_degrees(camera.fov_spread)}  # its standard deviation"]
    later = [*_lens_lines(camera), *_mount_lines(camera)]
    lines = [
        f"version = {_VERSION if later or camera.fov_spread else 1}",
        "",
        "[camera]",
        f"fov_deg = {_degrees(camera.fov)}  # across the picture's width",
        *(spread if camera.fov_spread else []),
        f"readout_s = {round(camera.readout_s, 6)}  # top row to bottom row; 0 if all at once",
        "",
        "# A white wall's level is 1 + a q + b q^2: q is the squared radius, 1 in the corners.",
        "[camera.vignette]",
        *(f"{channel} = [{a:.5f}, {b:.5f}]" for channel, (a, b) in pairs),
        *later,
    ]
    write_output(path, "\n".join(lines) + "\n")


def is_camera_document(document: dict[str, Any]) -> bool:
    """Tell a camera's TOML from any other, such as the robot's settings."""
    return isinstance(_lowered(document).get("camera"), dict)


def _degrees(angle: float) -> float:
    return round(math.degrees(angle), 4)


def _lens_lines(camera: Camera) -> list[str]:
    def listed(values: Collection[float]) -> str:
        return f"[{', '.join(f'{value:.9g}' for value in values)}]"

    optional = {
        f"tangential = {listed(camera.tangential)}  # OpenCV's p1, p2": any(camera.tangential),
        f"centre = {listed(camera.centre)}  # right and down, in widths": any(camera.centre),
        f"stretch = {camera.stretch:.9g}  # fy / fx - 1": camera.stretch,
    }
    if not (camera.fisheye or "distortion" in camera._stated or any(optional.values())):
        return []
    return [
        "",
        "[camera.lens]",
        f'model = "{_MODELS[camera.fisheye]}"',
        f"radial = {listed(camera.radial)}  # OpenCV's k1, k2, ...",
        *(line for line, is_set in optional.items() if is_set),
    ]


def _mount_lines(camera: Camera) -> list[str]:
    tilt, roll = map(_degrees, camera.mount)
    lines = ["", "[camera.mount]  # for pictures that state no tilt or roll"]
    return [*lines, f"tilt_deg = {tilt}", f"roll_deg = {roll}"] if tilt or roll else []


def _from_document(document: dict[str, Any], is_built_in: bool) -> Camera:
    version = _lowered(document).get("version", _VERSION)
    if _number("version", version) > _VERSION:
        raise AibonavError(f"this camera file has version {version}; it needs a newer aibonav")
    if not is_camera_document(document):
        raise AibonavError("this is not a camera file: it has no [camera] section")
    top = _section(document, "the file", ["version", "camera"])
    keys = ["fov_deg", "fov_spread_deg", "readout_s", "vignette", "lens", "mount"]
    values = _section(top["camera"], "[camera]", keys)
    vignette = _section(values.get("vignette", {}), "[camera.vignette]", _CHANNELS)
    lens = _section(values.get("lens", {}), "[camera.lens]", _LENS_KEYS)
    mount = _section(values.get("mount", {}), "[camera.mount]", _MOUNT_KEYS)
    model, radial = str(lens.get("model", _MODELS[0])).lower(), lens.get("radial", [])
    if model not in _MODELS:
        raise AibonavError(f"the lens's model is {model[:40]!r}; it must be pinhole or fisheye")
    if not isinstance(radial, list):
        raise AibonavError("radial must be a list of numbers, such as [-0.25, 0.05]")
    tilt, roll = (math.radians(_number(key, mount.get(key, 0))) for key in _MOUNT_KEYS)
    # `calibrate vignette` writes the default field of view when it was given none, so in a user's
    # file that one value is no statement.
    given = {"fov": is_built_in, "distortion": is_built_in or "radial" in lens, "mount": mount}
    return Camera(
        math.radians(_number("fov_deg", values.get("fov_deg", math.degrees(Camera.fov)))),
        _number("readout_s", values.get("readout_s", 0)),
        tuple(_pair(channel, vignette.get(channel, [0, 0])) for channel in _CHANNELS),
        fisheye=model == "fisheye",
        radial=tuple(_number("radial", term) for term in radial),
        tangential=_pair("tangential", lens.get("tangential", [0, 0])),
        centre=_pair("centre", lens.get("centre", [0, 0])),
        stretch=_number("stretch", lens.get("stretch", 0)),
        mount=(tilt, math.remainder(roll, math.tau)),
        fov_spread=math.radians(_number("fov_spread_deg", values.get("fov_spread_deg", 0))),
        _given=frozenset(part for part, is_given in given.items() if is_given),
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
