from pathlib import Path

import click

from aibonav.cli.logs import log_argument, open_log
from aibonav.cli.options import NEW_FILE


@click.command("report")
@log_argument
@click.option(
    "-o", "--output", type=NEW_FILE, help="The page; by default the log's name with .html."
)
def command(path: Path, output: Path | None) -> None:
    """Write one HTML page that tells and draws a run."""
    from aibonav.reports.run.report import write_report

    # Not beside the log, which may lie on a memory stick with 8.3 names and little room.
    output = output or Path(f"{path.stem}.html")
    write_report(open_log(path, output), output)
    click.echo(output)
