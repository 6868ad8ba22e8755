from pathlib import Path
from typing import Any

import click

from aibonav.cli.console import showing_progress
from aibonav.cli.localizers import is_for_ranging, map_option, shared_options, show
from aibonav.cli.options import EXISTING_FILE, FOLDER
from aibonav.inputs import check_output
from aibonav.outputs import check_folder

_FOR_LANDMARKS = ["slam", "additions", "sparse", "kidnap", "gate", "particles", "paper"]
_FOR_LASERS = ["bumps", "crowd", "search"]
_EXPERIMENTS = ["track", "noise", *_FOR_LANDMARKS, *_FOR_LASERS]


@click.command("compare")
@click.option(
    "-o", "--output", type=FOLDER, default="comparison", show_default=True, help="The folder."
)
@map_option
@click.option("--truth", type=EXISTING_FILE, help="The true path: TUM, or rows of t x y theta.")
@click.option("--marks", type=EXISTING_FILE, help="Gutmann's log: its marks, as x_m,y_m.")
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="Only this; may repeat. module:Class adds your own landmark filter.",
)
@click.option(
    "--only",
    multiple=True,
    type=click.Choice(_EXPERIMENTS, case_sensitive=False),
    metavar="NAME",
    help=f"Only this experiment; may repeat: track, noise; for landmarks "
    f"{', '.join(_FOR_LANDMARKS)}; for lasers {', '.join(_FOR_LASERS)}.",
)
@click.option("--runs", type=click.IntRange(1, 1000), metavar="N", help="Runs at each setting.")
@click.option("--cluster", metavar="ADDRESS", help="Run the sweeps on this Dask scheduler.")
@shared_options
def command(
    log: Path,
    output: Path,
    map_path: Path | None,
    truth: Path | None,
    marks: Path | None,
    methods: tuple[str, ...],
    only: tuple[str, ...],
    runs: int | None,
    cluster: str | None,
    start: tuple[float, ...] | None,
    robot: int | None,
    changes: dict[str, object],
    **sensor: Any,
) -> None:
    """Run the classic methods side by side on a landmark or laser log.

    Prints a table, and writes report.html with its tables as CSV and its figures as PDF and PNG.
    Sweeps use every core and take minutes; --only track takes seconds.
    """
    check_folder(output)
    for name in only or _EXPERIMENTS:
        check_output(output / f"{name}.csv")
    common: dict[str, Any] = dict(
        truth=truth, start=start, methods=methods, runs=runs, cluster=cluster, changes=changes
    )
    with showing_progress() as progress:
        common |= {"only": only, "progress": progress}
        if is_for_ranging(log):
            from aibonav.cli.families import ranging

            laser = ranging.Sensor(**sensor)
            outcome = ranging.compare(log, map_path, output, sensor=laser, **common)
        else:
            from aibonav.cli.families import landmarks as commands

            common["changes"] = commands.with_mount(changes, sensor["mount"])
            outcome = commands.compare(log, map_path, output, robot=robot, marks=marks, **common)
    show(*outcome)
