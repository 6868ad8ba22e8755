"""A camera from the YAML that OpenCV's calibration or ROS's camera_calibration writes."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from aibonav.formats.pictures.camera import FOV_RANGE_DEG, WIDEST_FISHEYE_DEG, Camera
from aibonav.formats.text import read_text
from aibonav.native.errors import AibonavError

# Keys without case or underscores. The short ones are those of a printed CameraInfo message.
_MATRIX = ("cameramatrix", "k", "intrinsicmatrix", "mtx")
_TERMS = ("distortioncoefficients", "distcoeffs", "distcoeff", "d", "dist", "distortion")
_WIDTH, _HEIGHT = ("imagewidth", "width"), ("imageheight", "height")
_FISHEYES = {"equidistant", "fisheye", "kannala_brandt"}
_PINHOLES = {"", "plumb_bob", "rational_polynomial", "radtan", "pinhole"}
_LARGEST_SKEW = 0.01  # of the focal length; less moves no pixel by a fifth of a degree


def read_calibration(path: Path) -> Camera:
    """The raw pictures' camera: ROS's rectification and projection matrices are not used."""
    # OpenCV's first line is no valid directive, and its old versions put no space after a colon.
    text = re.sub(r"(?m)^\s*%YAML.*$", "", re.sub("[\t\u00a0]", " ", read_text(path)))
    text = re.sub(r"(?m)^( *\w+):(?=\S)", r"\1: ", text)
    try:
        # Every value stays text, since YAML 1.1 would not take 5e-2 for a number.
        values = next(filter(None, yaml.load_all(text, yaml.BaseLoader)), None)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise AibonavError(f"{place} is not valid YAML") from None
    try:
        keys = values.items() if isinstance(values, dict) else ()
        return calibrated_camera({key.lower().replace("_", ""): value for key, value in keys})
    except AibonavError as error:
        raise AibonavError(f"{path}: {error}") from None


def calibrated_camera(values: dict[str, Any]) -> Camera:
    """`values` has the keys of a calibration, without case or underscores."""
    matrix = _numbers(values, _MATRIX, "camera_matrix", [9])
    terms = _numbers(values, _TERMS, "distortion_coefficients", [0, 4, 5, 8, 12, 14])
    [width] = _numbers(values, _WIDTH, "image_width", [1])
    [height] = _numbers(values, _HEIGHT, "image_height", [1])
    fx, skew, cx, _, fy, cy, *last_row = matrix
    if min(width, height, fx, fy) <= 0 or any(last_row[:2]):
        raise AibonavError("the size must be positive, and camera_matrix fx 0 cx, 0 fy cy, 0 0 1")
    if abs(skew) > _LARGEST_SKEW * fx or terms[8:].any():
        raise AibonavError("skew, thin prism and tilt terms are not supported; calibrate without")
    fisheye = _is_fisheye(values)
    if fisheye and terms[4:].any():
        raise AibonavError(f"a fisheye has 4 distortion_coefficients, not {len(terms)}")
    terms = np.r_[terms, np.zeros(8)]
    radial = terms[:4] if fisheye else terms[[0, 1, 4, 5, 6, 7]]
    return Camera(
        _fov(fisheye, radial, width / 2 / fx),
        fisheye=fisheye,
        radial=tuple(radial),
        tangential=(0.0, 0.0) if fisheye else (terms[2], terms[3]),
        # OpenCV puts a pixel's centre at whole numbers.
        centre=((cx + 0.5) / width - 0.5, (cy + 0.5 - height / 2) / width),
        stretch=float(fy / fx - 1),
        _given=frozenset(["fov", "distortion"]),
    )


def _is_fisheye(values: dict[str, Any]) -> bool:
    model, flag = (values.get(key, "") for key in ("distortionmodel", "fisheyemodel"))
    if not isinstance(model, str) or model.lower() not in _FISHEYES | _PINHOLES:
        raise AibonavError("distortion_model must be plumb_bob, rational_polynomial or equidistant")
    if not isinstance(flag, str) or flag.lower() not in ("", "0", "1", "false", "true"):
        raise AibonavError("fisheye_model must be 0 or 1")
    return model.lower() in _FISHEYES or flag.lower() in ("1", "true")


def _numbers(
    values: dict[str, Any], keys: tuple[str, ...], name: str, counts: list[int]
) -> NDArray[np.float64]:
    found = next((values[key] for key in keys if key in values), None)
    if found is None:
        raise AibonavError(f"it has no {name}, so it is no whole calibration of OpenCV or ROS")
    if isinstance(found, dict):
        found = {key.lower(): value for key, value in found.items()}.get("data")
    rows: list[Any] = found if isinstance(found, list) else [found]
    # One past the most that any key takes; YAML's aliases can make a short file's lists vast.
    cells = [cell for row in rows[:15] for cell in (row[:15] if isinstance(row, list) else [row])]
    try:
        numbers = np.array([float(cell) for cell in cells])
    except (TypeError, ValueError):
        numbers = np.array([math.nan])
    if len(numbers) not in counts or not (abs(numbers) < 1e9).all():
        wanted = " or ".join(str(count) for count in counts if count)
        raise AibonavError(f"{name} must be {wanted} finite number{'s' * (counts != [1])}")
    return numbers


def _fov(fisheye: bool, radial: NDArray[np.float64], edge: float) -> float:
    """The angle at which the picture's edge lies so many focal lengths from its middle."""
    low, high = np.radians([FOV_RANGE_DEG[0], WIDEST_FISHEYE_DEG if fisheye else FOV_RANGE_DEG[1]])
    Camera(low, fisheye=fisheye, radial=tuple(radial))  # names any fault of the terms themselves

    def edge_at(fov: float) -> float:
        try:
            return 0.5 / Camera(fov, fisheye=fisheye, radial=tuple(radial)).focal(1)
        except AibonavError:
            return math.inf  # past the fold

    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if edge_at(middle) < edge else (low, middle)
    if abs(edge_at(low) / edge - 1) > 1e-4:
        raise AibonavError(
            f"its lens has no ray for the picture's edge, or is not {FOV_RANGE_DEG[0]:g}° to "
            f"{FOV_RANGE_DEG[1]:g}° wide; calibrate out to the edges, or as a fisheye"
        )
    return float(low)
