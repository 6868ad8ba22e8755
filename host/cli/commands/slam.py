from pathlib import Path
from typing import Any

import click

from aibonav.cli.console import showing_progress
from aibonav.cli.localizers import is_for_ranging, shared_options, show
from aibonav.cli.options import NEW_FILE


@click.command("slam")
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The path to write, as TUM.")
@click.option("--landmarks", type=NEW_FILE, help="Landmarks: the map to write, as id,x_m,y_m.")
@click.option("--grid", type=NEW_FILE, help="Laser: the ROS map to write, as YAML and a picture.")
@click.option("--method", metavar="NAME", help="One of the methods above.")
@shared_options
def command(
    log: Path,
    output: Path,
    landmarks: Path | None,
    grid: Path | None,
    method: str | None,
    start: tuple[float, ...] | None,
    robot: int | None,
    changes: dict[str, object],
    **sensor: Any,
) -> None:
    """Make a map and a path from a landmark or laser log alone.

    \b
    Landmark logs (MRCLAM folder, robot's log, CSV, Gutmann's log):
      batch (default), ekf, selfcal, fastslam1, fastslam2,
      fastslam1-stratified, fastslam2-stratified.
    Laser logs (CARMEN, ROS bag): all scans are aligned, with loop closure.
    """
    common: dict[str, Any] = dict(method=method, start=start, changes=changes)
    with showing_progress() as progress:
        if is_for_ranging(log):
            from aibonav.cli.families import ranging

            laser = ranging.Sensor(**sensor)
            outcome = ranging.slam(log, output, grid, sensor=laser, progress=progress, **common)
        else:
            from aibonav.cli.families import landmarks as commands

            common["changes"] = commands.with_mount(changes, sensor["mount"])
            outcome = commands.slam(log, output, landmarks, robot=robot, **common)
    show(*outcome)
