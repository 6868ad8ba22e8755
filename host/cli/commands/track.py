from pathlib import Path
from typing import Any

import click

from aibonav.cli.console import showing_progress
from aibonav.cli.films import film_order
from aibonav.cli.localizers import is_for_ranging, map_option, shared_options, show
from aibonav.cli.options import EXISTING_FILE, NEW_FILE


@click.command("track")
@click.option("-o", "--output", type=NEW_FILE, help="The path to write, as TUM.")
@map_option
@click.option("--method", metavar="NAME", help="One of the methods above.")
@click.option("--uncertainty", type=NEW_FILE, help="Also write each row's deviations, as CSV.")
@click.option("--film", type=NEW_FILE, help="Also write a page that plays the belief, as HTML.")
@click.option("--truth", type=EXISTING_FILE, help="A true path, only to be drawn in the film.")
@shared_options
def command(
    log: Path,
    output: Path | None,
    map_path: Path | None,
    method: str | None,
    uncertainty: Path | None,
    film: Path | None,
    truth: Path | None,
    start: tuple[float, ...] | None,
    robot: int | None,
    changes: dict[str, object],
    **sensor: Any,
) -> None:
    """Localize a robot on a known map, from a landmark or laser log.

    Without --start it finds itself.

    \b
    Landmark logs (MRCLAM folder, robot's log, CSV, Gutmann's log):
      selfcal (default), ekf, mhl, markov-kalman, srl, mixture-mcl, amcl,
      odometry, and smoother, which alone uses the future too;
      textbook-ekf, textbook-ukf, textbook-mcl, or your own as module:Class.
    Laser logs (CARMEN, ROS bag), with --map:
      hybrid (default), markov, scanmatch, scanmatch-lines, scanmatch-scans.
    """
    if not (output or film):
        raise click.UsageError("Missing option '-o' / '--output', or else --film.")
    filming = film_order(film, truth, log)
    common: dict[str, Any] = dict(
        method=method, start=start, uncertainty=uncertainty, film=filming, changes=changes
    )
    with showing_progress() as progress:
        if is_for_ranging(log):
            from aibonav.cli.families import ranging

            laser = ranging.Sensor(**sensor)
            outcome = ranging.track(
                log, map_path, output, sensor=laser, progress=progress, **common
            )
        else:
            from aibonav.cli.families import landmarks as commands

            common["changes"] = commands.with_mount(changes, sensor["mount"])
            outcome = commands.track(log, map_path, output, robot=robot, **common)
    show(*outcome)
