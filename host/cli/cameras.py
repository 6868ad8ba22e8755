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
        "--fov", type=Number(10, 300), metavar="DEG", help="The view across the picture's width."
    )
    camera = click.option("--camera", metavar="FILE", help="A camera file, or ers7.")
    return camera(fov(command))


def chosen_camera(
    file: str | None, fov_deg: float | None, default: "Camera | None" = None
) -> "Camera":
    from aibonav.formats.pictures.camera import FOV_RANGE_DEG, Camera
    from aibonav.formats.pictures.camera_file import read_camera

    camera = read_camera(file) if file else default or Camera()
    if not fov_deg:
        return camera
    if not file:  # another view means another lens, on another mount
        plain = Camera(camera.fov, camera.readout_s, camera.vignette)
        # A vignette that was fitted together with a lens goes with it.
        camera = plain if plain == camera else Camera(readout_s=camera.readout_s)
    if fov_deg > FOV_RANGE_DEG[1] and not file:
        camera = replace(camera, fisheye=True)
    return replace(
        camera, fov=math.radians(fov_deg), fov_spread=0.0, _given=camera._given | {"fov"}
    )


def warn_if_turned(room: "RoomMap", source: "Source") -> None:
    """For a source that is about to be located with the map's own camera."""
    first = next(iter(source), None) if all(room._core.picture_size) else None
    if first and (warning := room._turned_warning(first.pixels)):
        warn(f"{source.path}: {warning}; give that or another as --fov")
