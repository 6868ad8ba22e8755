"""The options of the commands that read a camera's bag."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aibonav.cli.console import warn
from aibonav.formats.bags.choices import Choices, choosing
from aibonav.formats.bags.files import CLOCKS

if TYPE_CHECKING:
    from aibonav.formats.pictures.camera import Camera

_OPTIONS = [
    click.option("--image-topic", metavar="TOPIC", help="Bags: the topic of the pictures."),
    click.option("--image-frame", metavar="FRAME", help="Bags: the camera, if two share a topic."),
    click.option("--odom-topic", metavar="TOPIC", help="Bags: the topic of the odometry."),
    click.option(
        "--clock",
        type=click.Choice(CLOCKS, case_sensitive=False),
        help="Bags: the times to trust (default: the stamps, where they are sound).",
    ),
]


def bag_camera(sources: Sequence[Path], file: str | None, fov_deg: float | None) -> "Camera | None":
    """Return the camera of the sources' camera_info, unless the flags name another."""
    from aibonav.formats.pictures.sources import recorded_camera

    return None if file or fov_deg else recorded_camera(sources)


def bag_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command does not see these options; they hold for each bag that it opens."""

    @functools.wraps(command)
    def run(**others: Any) -> None:
        names = "image_topic", "image_frame", "odom_topic", "clock"
        given = {name: value for name in names if (value := others.pop(name)) is not None}
        with choosing(choices := Choices(**given)):
            command(**others)
        if given and not choices.opened:
            warn(f"--{next(iter(given)).replace('_', '-')} is for a bag, and none was read")

    for option in reversed(_OPTIONS):
        run = option(run)
    return run
