"""The options that say which camera took the pictures."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from aibonav.cli.options import Number

if TYPE_CHECKING:
    from aibonav.pictures.camera import Camera


def camera_options(command: Callable[..., Any]) -> Callable[..., Any]:
    fov = click.option(
        "--fov", type=Number(10, 150), metavar="DEG", help="The view across the picture's width."
    )
    camera = click.option("--camera", metavar="FILE", help="A camera file, or ers7.")
    return camera(fov(command))


def chosen_camera(
    file: str | None, fov_deg: float | None, default: "Camera | None" = None
) -> "Camera":
    from aibonav.pictures.camera import Camera, read_camera

    camera = read_camera(file) if file else default or Camera()
    return replace(camera, fov=math.radians(fov_deg)) if fov_deg else camera
