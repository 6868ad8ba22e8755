from pathlib import Path

import click

from aibonav.cli.console import showing_progress
from aibonav.cli.options import EXISTING_FILE, NEW_FILE


@click.command("experiments")
@click.argument("photographs", nargs=-1, type=EXISTING_FILE)
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The plots: PNG, SVG or PDF.")
@click.option("--rooms", type=click.IntRange(1, 100), default=4, help="Made-up rooms; default 4.")
@click.option("--sweeps", type=click.IntRange(1, 100), default=8, help="Per room and setting; 8.")
def command(photographs: tuple[Path, ...], output: Path, rooms: int, sweeps: int) -> None:
    """Repeat the thesis's compass experiments for every sensor; plot them, and print CSV.

    They vary the distance from the spot, the light, the scan density, the colour count and the
    learning time. 360° PHOTOGRAPHS, cast onto a modelled room, replace the made-up rooms.
    """
    from aibonav.experiments.compass.plan import Result, run
    from aibonav.experiments.compass.plots import draw_results
    from aibonav.formats.pictures.panorama import read_panorama
    from aibonav.reports.figures.files import check_figure_name, write_figure
    from aibonav.sim.rooms.made import furnished
    from aibonav.sim.rooms.photograph import photograph

    check_figure_name(output)
    for path in photographs:
        read_panorama(path)  # a bad one should not stop the run minutes later
    places = map(photograph, photographs) if photographs else map(furnished, range(rooms))
    with showing_progress() as progress:
        results = run(places, len(photographs) or rooms, sweeps, progress)
    for row in [Result._fields, *results]:
        click.echo(",".join(map(str, row)))
    write_figure(output, draw_results(results))
