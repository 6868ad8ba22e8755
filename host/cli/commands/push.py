from pathlib import Path

import click

from aibonav.cli.console import showing_progress, warn
from aibonav.cli.options import EXISTING_FILE, changes_option
from aibonav.cli.robots import Connect, robot_options


@click.command("push")
@robot_options
@click.argument("files", nargs=-1, type=EXISTING_FILE, metavar="FILE...")
@click.option(
    "--room", type=click.IntRange(1, 9), help="The first map's room; else the one in use."
)
@click.option("--reset", is_flag=True, help="Start from the default settings, not the robot's.")
@changes_option
def command(
    connect: Connect,
    files: tuple[Path, ...],
    room: int | None,
    reset: bool,
    changes: dict[str, object],
) -> None:
    """Send settings, a camera, a colour table or maps to a robot.

    ROBOT is a stick's folder, socket://HOST or a serial device. All files are checked first, and
    each replaces the old one whole or not at all. Settings that a file leaves out stay as they are.
    """
    from aibonav.aibo.link.items import read_items, settings_item
    from aibonav.aibo.link.push import push

    if not (files or changes or reset):
        raise click.UsageError("Name a FILE to push, or a setting with --set.")
    items = read_items(files) + ([settings_item(changes, "--set")] if changes else [])
    with connect() as robot, showing_progress() as progress:
        for line in push(robot, items, room=room, reset=reset, warn=warn, progress=progress):
            click.echo(line)
