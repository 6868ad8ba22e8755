from pathlib import Path

import click

from aibonav.cli.cameras import chosen_camera
from aibonav.cli.console import showing_progress
from aibonav.cli.options import EXISTING, NEW_FILE


@click.command("colours")
@click.argument("frames", type=EXISTING)
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The colour table to write.")
@click.option("--camera", metavar="FILE", help="A camera file, or ers7, for its vignetting.")
@click.option("--classes", type=click.IntRange(2, 16), default=10, show_default=True)
@click.option("--bits", type=click.IntRange(3, 6), default=6, help="Per channel; 6 takes 256 KB.")
@click.option("--ycbcr", is_flag=True, help="The pictures' channels are an Aibo's raw Y, Cb, Cr.")
@click.option("--whole", is_flag=True, help="Take colours from below the horizon too.")
@click.option("--preview", type=NEW_FILE, help="A picture of frames beside their classes to write.")
def command(
    frames: Path,
    output: Path,
    camera: str | None,
    classes: int,
    bits: int,
    ycbcr: bool,
    whole: bool,
    preview: Path | None,
) -> None:
    """Cluster the colours of FRAMES into a colour table, and print its classes."""
    from aibonav.formats.pictures.colour_table import fit_colour_table
    from aibonav.formats.pictures.sources import open_source
    from aibonav.outputs import write_output

    model = chosen_camera(camera, None)
    source = open_source(frames)
    with showing_progress() as progress:
        table = fit_colour_table(
            source.reporting(progress, "collecting colours"),
            source.count,
            model,
            classes=classes,
            bits=bits,
            whole_picture=whole,
            ycbcr=ycbcr,
        )
    if preview:
        from aibonav.reports.figures.colours import draw_classes
        from aibonav.reports.figures.files import write_figure

        write_figure(preview, draw_classes(source, model, table, ycbcr))
    write_output(output, table.file)
    click.echo("class,red,green,blue")
    for number, (red, green, blue) in enumerate(table.colours):
        click.echo(f"{number},{red},{green},{blue}")
