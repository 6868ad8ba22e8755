from pathlib import Path

import click

from aibonav.cli.console import warn
from aibonav.cli.logs import log_argument, open_log
from aibonav.cli.options import NEW_FILE


@click.command("export")
@log_argument
@click.option("-o", "--output", type=NEW_FILE, required=True, help="A .csv, .tum or .mcap file.")
def command(path: Path, output: Path) -> None:
    """Write a run for a spreadsheet, evo or Foxglove.

    There is a pose from boot onward: by odometry, until there is a map.
    """
    from aibonav.formats.logs.export import check_suffix, export

    check_suffix(output)
    log = open_log(path, output)
    export(log, output)
    if not log.count("pose"):
        warn(f"{path} holds no pose, so {output} has none")
