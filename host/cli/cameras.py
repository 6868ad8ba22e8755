"""The options that say which camera took the pictures."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from aibonav.cli.console import warn
from aibonav.cli.options import Number

if TYPE_CHECKING:
    from aibonav.formats.pictures.camera import Camera
    from aibonav.formats.pictures.frame import Source
    from aibonav.visual.room_map import RoomMap


def camera_options(command: Callable[..., Any]) -> Callable[..., Any]:
    fov = click.option(
        "--fov", type=Number(10, 150), metavar="DEG", help="The view across the picture's width."
    )
    camera = click.option("--camera", metavar="FILE", help="A camera file, or ers7.")
    return camera(fov(command))


def chosen_camera(
    file: str | None, fov_deg: float | None, default: "Camera | None" = None
) -> "Camera":
    from aibonav.formats.pictures.camera import Camera
    from aibonav.formats.pictures.camera_file import read_camera

    camera = read_camera(file) if file else default or Camera()
    return replace(camera, fov=math.radians(fov_deg)) if fov_deg else camera


def warn_if_turned(room: "RoomMap", source: "Source") -> None:
    """For a source that is about to be located with the map's own camera."""
    first = next(iter(source), None) if all(room._core.picture_size) else None
    if first and (warning := room._turned_warning(first.pixels)):
        warn(f"{source.path}: {warning}; give that or another as --fov")
