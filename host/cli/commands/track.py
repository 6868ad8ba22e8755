from pathlib import Path
from typing import Any

import click

from aibonav.cli.console import showing_progress
from aibonav.cli.localizers import is_for_ranging, map_option, shared_options, show
from aibonav.cli.options import NEW_FILE


@click.command("track")
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The path to write, as TUM.")
@map_option
@click.option("--method", metavar="NAME", help="One of the methods above.")
@click.option("--uncertainty", type=NEW_FILE, help="Also write each row's deviations, as CSV.")
@shared_options
def command(
    log: Path,
    output: Path,
    map_path: Path | None,
    method: str | None,
    uncertainty: Path | None,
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
      odometry, and smoother, which alone uses the future too.
    Laser logs (CARMEN, ROS bag), with --map:
      hybrid (default), markov, scanmatch, scanmatch-lines, scanmatch-scans.
    """
    common: dict[str, Any] = dict(
        method=method, start=start, uncertainty=uncertainty, changes=changes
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
