from dataclasses import replace
from pathlib import Path

import click

from aibonav.cli.cameras import camera_options, chosen_camera
from aibonav.cli.console import say, showing_progress
from aibonav.cli.options import EXISTING, Output


@click.command("vignette")
@click.argument("frames", type=EXISTING)
@click.option(
    "-o", "--output", type=Output(updates="camera"), required=True, help="The camera file to write."
)
@camera_options
def command(frames: Path, output: Path, camera: str | None, fov: float | None) -> None:
    """Fit a camera's vignetting to FRAMES of a white wall: a folder, video or picture.

    All else in the camera file comes from --camera and --fov, or is a plain pinhole 56.9° wide.
    """
    from aibonav.calib.vignette import fit_vignette
    from aibonav.formats.pictures.camera_file import write_camera
    from aibonav.formats.pictures.sources import open_source

    model = chosen_camera(camera, fov)
    source = open_source(frames)
    with showing_progress() as progress:
        pairs = fit_vignette(frame.pixels for frame in source.reporting(progress, "reading frames"))
    write_camera(output, replace(model, vignette=pairs))
    red, green, blue = (1 + a + b for a, b in pairs)
    say(f"{output}: the corners keep {red:.0%} of red, {green:.0%} of green and {blue:.0%} of blue")
