from pathlib import Path

import click

from aibonav.cli.cameras import camera_options, chosen_camera
from aibonav.cli.console import say, showing_progress, warn
from aibonav.cli.options import EXISTING, Output


@click.command("camera")
@click.argument("source", type=EXISTING)
@click.option(
    "-o", "--output", type=Output(updates="camera"), required=True, help="The camera file to write."
)
@camera_options
def command(source: Path, output: Path, camera: str | None, fov: float | None) -> None:
    """Fit a camera's lens, mount and vignetting to SOURCE: a video or folder of a turn.

    What --camera and --fov state is kept. A full turn on the spot gives the best result.
    """
    from aibonav.formats.pictures.camera_file import write_camera
    from aibonav.formats.pictures.sources import open_source
    from aibonav.visual.turn import calibrate_camera

    given = chosen_camera(camera, fov)
    with showing_progress() as progress:
        found, findings, warnings = calibrate_camera(
            open_source(source, room=True), given, progress
        )
    write_camera(output, found)
    for warning in warnings:
        warn(warning)
    for line in [*findings, f"{output}: a camera for learn and locate, as --camera"]:
        say(line)
