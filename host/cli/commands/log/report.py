from pathlib import Path

import click

from aibonav.cli.logs import log_argument, open_log
from aibonav.cli.options import EXISTING, NEW_FILE


@click.command("report")
@log_argument
@click.option(
    "-o", "--output", type=NEW_FILE, help="The page; by default the log's name with .html."
)
@click.option(
    "--map",
    "map_source",
    type=EXISTING,
    metavar="MAP|STICK",
    help="The home's map, for its plan; else the one on the log's stick or pulled beside it.",
)
def command(path: Path, output: Path | None, map_source: Path | None) -> None:
    """Write one HTML page that tells and draws a run, in a home on its plan."""
    from aibonav.reports.run.report import write_report

    # Not beside the log, which may lie on a memory stick with 8.3 names and little room.
    output = output or Path(f"{path.stem}.html")
    write_report(open_log(path, output), output, map_source)
    click.echo(output)
