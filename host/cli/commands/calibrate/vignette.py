import math
from dataclasses import replace
from pathlib import Path

import click

from aibonav.cli.console import say, showing_progress
from aibonav.cli.options import EXISTING, NEW_FILE, Number


@click.command("vignette")
@click.argument("frames", type=EXISTING)
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The camera file to write.")
@click.option("--camera", metavar="FILE", help="A camera file, or ers7, to take all else from.")
@click.option("--fov", type=Number(10, 150), metavar="DEG", help="Across the width; default 56.9.")
def command(frames: Path, output: Path, camera: str | None, fov: float | None) -> None:
    """Fit a camera's vignetting to FRAMES of a white wall: a folder, video or picture."""
    from aibonav.calib.vignette import fit_vignette
    from aibonav.pictures.camera import Camera, read_camera, write_camera
    from aibonav.pictures.sources import open_source

    model = read_camera(camera) if camera else Camera()
    source = open_source(frames)
    source.protect(output)
    with showing_progress() as progress:
        pairs = fit_vignette(frame.pixels for frame in source.reporting(progress, "reading frames"))
    write_camera(
        output, replace(model, fov=math.radians(fov) if fov else model.fov, vignette=pairs)
    )
    red, green, blue = (1 + a + b for a, b in pairs)
    say(f"{output}: the corners keep {red:.0%} of red, {green:.0%} of green and {blue:.0%} of blue")
