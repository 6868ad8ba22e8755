"""Reads and writes maps as ROS's map_server has them: a YAML file and a picture."""

import os
import re
import warnings
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image

from aibonav.arguments import require
from aibonav.formats.text import read_text
from aibonav.inputs import note_inputs
from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing
from aibonav.ranging.occupancy import MOST_PIXELS, OccupancyMap

_OCCUPIED, _UNKNOWN, _FREE = 0, 205, 254  # the shades that ROS's map_saver writes
_TRUTHS = {"0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}


class _Settings:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            # Every value stays text, since YAML 1.1 would not take 5e-2 for a number.
            values = yaml.load(re.sub("[\t\u00a0]", " ", read_text(path)), yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError) as error:
            mark = getattr(error, "problem_mark", None)
            place = f"{path}, line {mark.line + 1}" if mark else path
            raise AibonavError(f"{place} is not valid YAML") from None
        if not isinstance(values, dict):
            raise AibonavError(f"{path} is not a ROS map's YAML file")
        self._values = {key.lower(): value for key, value in values.items()}

    def text(self, key: str, default: str | None = None) -> str:
        value = self._get(key, default)
        if not isinstance(value, str):
            raise AibonavError(f"{self._path}: {key} must be a single value")
        return value

    def number(self, key: str, default: str | None = None) -> float:
        return self._as_number(key, self.text(key, default))

    def origin(self) -> list[float]:
        values = self._get("origin", None)
        if not isinstance(values, list) or len(values) != 3:
            raise AibonavError(f"{self._path}: origin must be [x, y, yaw]")
        return [self._as_number("origin", value) for value in values]

    def choice(self, key: str, default: str, allowed: Any) -> str:
        value = self.text(key, default).lower()
        if value not in allowed:
            raise AibonavError(f"{self._path}: {key} must be one of {', '.join(allowed)}")
        return value

    def _get(self, key: str, default: str | None) -> Any:
        value = self._values.get(key) or default
        if value is None:
            raise AibonavError(f"{self._path} has no {key!r}")
        return value

    def _as_number(self, key: str, value: Any) -> float:
        try:
            return float(value)
        except (TypeError, ValueError):
            shown = repr(value[:40]) if isinstance(value, str) else "a list"
            raise AibonavError(f"{self._path}: {key} has {shown}, not a number") from None


def read_ros_map(path: str | os.PathLike[str]) -> OccupancyMap:
    """Read a ROS map, given its YAML file."""
    path = Path(path)
    settings = _Settings(path)
    resolution, origin = settings.number("resolution"), settings.origin()
    mode = settings.choice("mode", "trinary", ("trinary", "scale", "raw"))
    is_negated = _TRUTHS[settings.choice("negate", "0", _TRUTHS)]
    high, low = settings.number("occupied_thresh", "0.65"), settings.number("free_thresh", "0.196")
    if not 0 <= low <= high <= 1:
        raise AibonavError(f"{path} must have 0 <= free_thresh <= occupied_thresh <= 1")
    shades = np.arange(256)
    darkness = shades if is_negated else 255 - shades
    occupancy = np.where(shades <= 100, shades / 100, np.nan) if mode == "raw" else darkness / 255
    is_free = occupancy < low
    pixels, is_opaque = _read_picture(_picture_path(path, settings.text("image")))
    # ROS 2 saved maps with a free_thresh under which its own unknown grey loads as free.
    grey = darkness == 255 - _UNKNOWN
    if mode == "trinary" and (is_free & ~grey)[pixels].any():
        is_free &= ~grey
    occupied, free = (occupancy > high)[pixels] & is_opaque, is_free[pixels] & is_opaque
    try:
        return OccupancyMap(occupied[::-1], free[::-1], resolution, origin)
    except AibonavError as error:
        raise AibonavError(f"{path}: {error}") from None


def _picture_path(path: Path, name: str) -> Path:
    """A map that was moved still names its picture's old place, so look beside it too."""
    for candidate in (path.parent / name, path.parent / PureWindowsPath(name).name):
        if candidate.is_file():
            return candidate
    raise AibonavError(f"{path} names the picture {name!r}, which is not there")


def _read_picture(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.bool_] | bool]:
    """Return the mean of the colours, as ROS takes it, and where the picture is opaque."""
    note_inputs(path)
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as picture:
            if picture.width * picture.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            if picture.mode.startswith("I"):
                return (np.asarray(picture) >> 8).astype(np.uint8), True
            if picture.mode in ("L", "1") and not picture.has_transparency_data:
                return np.asarray(picture.convert("L")), True
            colours = picture if picture.mode == "RGBA" else picture.convert("RGBA")
            mean = colours.convert("RGB").convert("L", (1 / 3, 1 / 3, 1 / 3, 0))
            return np.asarray(mean), np.asarray(colours.getchannel("A")) >= 128
    except Image.DecompressionBombError:
        raise AibonavError(f"{path} has over {MOST_PIXELS:,} pixels") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise AibonavError(f"{path} cannot be read as a picture: {error}") from None


def picture_of(path: Path) -> Path:
    """Return where the picture of a map's YAML file is written."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise AibonavError(f"a ROS map's name ends in .yaml, and {path} does not")
    return path.with_suffix(".pgm")


def write_ros_map(path: str | os.PathLike[str], map: OccupancyMap) -> None:
    """Write a YAML file, and a PGM picture of the same name beside it."""
    require("map", map, OccupancyMap, "map_scans(log).map")
    path = Path(path)
    picture = picture_of(path)
    pixels = np.full(map.free.shape, _UNKNOWN, np.uint8)
    pixels[map.free], pixels[map.occupied] = _FREE, _OCCUPIED
    settings = {
        "image": picture.name,
        "resolution": map.resolution,
        "origin": [round(value, 9) for value in map.origin.tolist()],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    text = yaml.safe_dump(settings, sort_keys=False, default_flow_style=None, allow_unicode=True)
    with replacing(path) as new_settings, replacing(picture) as new_picture:
        new_settings.write_text(text, encoding="utf-8")
        Image.fromarray(pixels[::-1]).save(new_picture)
