from pathlib import Path

import click

from aibonav.cli.console import showing_progress, warn
from aibonav.cli.logs import log_argument, open_log
from aibonav.cli.options import NEW_FILE, changes_option
from aibonav.native.errors import AibonavError


@click.command("replay")
@log_argument
@changes_option
@click.option("-o", "--output", type=NEW_FILE, help="A .csv or .tum file for the new estimates.")
def command(path: Path, changes: dict[str, object], output: Path | None) -> None:
    """Run the recorded inputs through the robot's estimators again.

    Exits 0 when every estimate matches the recorded one, bit for bit. A log from another release
    runs through today's estimators, and need not match. With --set it also shows what the robot
    would have believed on the same walk.
    """
    from aibonav.aibo.replay import replay
    from aibonav.formats.logs import export
    from aibonav.formats.logs.wording import clock, counted
    from aibonav.native.sources import version
    from aibonav.reports.run import what_if

    changes = replay.checked_changes(changes)
    if output:
        export.check_suffix(output, (".csv", ".tum"))
    log = open_log(path, output)
    with showing_progress() as progress:
        result = replay.replay(log, changes, progress)
    for warning in result.warnings:
        warn(warning)
    estimates = counted(result.checked, "estimate")
    if result.other_release:
        click.echo(
            f"aibonav {result.other_release} recorded this log; it was replayed with today's "
            f"estimators, of {version()}. {result.checked - len(result.differing_s):,} of "
            f"{estimates} match the log, bit for bit."
        )
        for line in what_if.against_log(log, result.recorded):
            click.echo(line)
    elif result.differing_s:
        raise AibonavError(
            f"{len(result.differing_s):,} of {estimates} differ from those in {path}, first at "
            f"{clock(result.differing_s[0])}; a changed build of aibonav may have recorded it"
        )
    elif result.checked:
        click.echo(f"All {estimates} match the log, bit for bit.")
    if result.changed:
        click.echo("\n".join(what_if.comparison(log, result.recorded, result.changed)))
    if output:
        export.export_estimates(result.changed or result.recorded, output)
