from pathlib import Path

import click

from aibonav.cli.console import warn
from aibonav.cli.options import EXISTING, EXISTING_FILE


@click.command("crash")
@click.argument("path", metavar="EMON.LOG", type=EXISTING_FILE)
@click.option(
    "--symbols",
    type=EXISTING,
    help="A folder that `build` wrote, or a .nosnap.elf; by default those that `deploy` kept.",
)
def command(path: Path, symbols: Path | None) -> None:
    """Name the object, the function and the likely cause of a crash."""
    from aibonav.aibo.crashes.crash import diagnose
    from aibonav.aibo.crashes.emon import read_dump

    deployed = Path(click.get_app_dir("aibonav")) / "builds"
    diagnosis = diagnose(read_dump(path), symbols or deployed)
    for label, value in diagnosis.lines.items():
        click.echo(f"{label + ':':<14}{value}")
    for warning in diagnosis.warnings:
        warn(warning)
