"""Turns the camera frames that a log holds into folders that `calibrate` and `learn` read."""

import csv
import io
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from aibonav.formats.logs.reader import Log, read_log
from aibonav.outputs import replacing, write_output

_AIBO, _JPEG, _RGB = range(3)  # AnEncoding in native/camera/image.h
_AIBO_TO_RGB = np.array([[1, 0, 2], [1, -2 * 0.19, -2 * 0.51], [1, 2, 0]])
_ANGLES = ["pan", "tilt", "roll", "odom_heading"]
_COLUMNS = ["file", "time_s", "odom_x_m", "odom_y_m", *(f"{angle}_deg" for angle in _ANGLES)]


def unpack_frames(source: Path, folder: Path) -> int:
    """Write the frames of the log at `source`, if it has any, and return their count."""
    return sum(write_frames(read_log(source), folder).values())


def write_frames(log: Log, folder: Path) -> dict[Path, int]:
    """Write the first sweep to `folder` and later ones to folder-2 and so on; return the counts."""
    sweeps = defaultdict(list)
    for picture in pictures(log):
        sweeps[int(picture["sweep"])].append(picture)
    counts = {}
    for sweep, frames in sweeps.items():
        is_first = sweep == min(sweeps)
        place = folder if is_first else Path(f"{folder.absolute()}-{sweep}")
        _write_sweep(frames, place)
        counts[place] = len(frames)
    return counts


def pictures(log: Log) -> list[dict[str, Any]]:
    return [picture for picture in log.rows("picture") if _is_whole(picture)]


def to_image(picture: dict[str, Any]) -> Image.Image:
    shape = (int(picture["height"]), 3, int(picture["width"]))
    pixels = np.frombuffer(picture["pixels"], np.uint8).reshape(shape).transpose(0, 2, 1)
    if picture["encoding"] == _JPEG:
        return Image.frombytes("YCbCr", (shape[2], shape[0]), pixels.tobytes()).convert("RGB")
    if picture["encoding"] == _AIBO:
        levels = (pixels - np.array([0, 128, 128])) @ _AIBO_TO_RGB.T
        return Image.fromarray(levels.round().clip(0, 255).astype(np.uint8))
    return Image.fromarray(pixels)


def _is_whole(picture: dict[str, Any]) -> bool:
    width, height = int(picture["width"]), int(picture["height"])
    is_known = picture["encoding"] in (_AIBO, _JPEG, _RGB)
    return is_known and min(width, height) > 0 and len(picture["pixels"]) == 3 * width * height


def _write_sweep(frames: list[dict[str, Any]], folder: Path) -> None:
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for number, picture in enumerate(frames):
        name = f"{number:04d}.png"
        with replacing(folder / name) as scratch:
            to_image(picture).save(scratch, compress_level=3)
        writer.writerow(
            [
                name,
                *(f"{picture[column]:.3f}" for column in _COLUMNS[1:4]),
                *(f"{math.degrees(picture[f'{angle}_rad']):.2f}" for angle in _ANGLES),
            ]
        )
    write_output(folder / "frames.csv", table.getvalue())
