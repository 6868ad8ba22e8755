"""What the `log` commands share."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from aibonav.cli.console import warn
from aibonav.cli.options import EXISTING

if TYPE_CHECKING:
    from aibonav.formats.logs.reader import Log

log_argument = click.argument("path", metavar="LOG", type=EXISTING)


def open_log(path: Path, output: Path | None = None) -> "Log":
    """Read a log and warn of what it lacks; first refuse an output that would replace it."""
    from aibonav.formats.logs.reader import read_log

    if path.is_dir():
        raise click.UsageError(
            f"{path} is a folder; name one .log file. `pull` gets a stick's logs"
        )
    if output and output.exists() and output.samefile(path):
        raise click.UsageError(f"{output} is the log itself; name another output")
    log = read_log(path)
    for warning in log.warnings:
        warn(warning)
    return log
