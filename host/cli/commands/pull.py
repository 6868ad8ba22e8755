from pathlib import Path

import click

from aibonav.cli.console import say, showing_progress, warn
from aibonav.cli.options import FOLDER
from aibonav.cli.robots import Connect, robot_options
from aibonav.inputs import allow_update
from aibonav.native.errors import AibonavError


@click.command("pull")
@robot_options
@click.option("-o", "--output", type=FOLDER, required=True, help="The folder to fill or update.")
@click.option("--remove", is_flag=True, help="Remove ended runs from the stick once verified.")
def command(connect: Connect, output: Path, remove: bool) -> None:
    """Fetch a robot's logs, saved frames, crash dumps, maps and settings.

    ROBOT is a stick's folder, socket://HOST or a serial device. A pull carries on where the last
    one stopped, and verifies what it got.
    """
    from aibonav.aibo.link.pull import Pull

    allow_update(output)
    line = None
    with connect() as robot, showing_progress() as progress:
        pull = Pull(robot, output, warn, progress)
        for line in pull.run(remove=remove):
            click.echo(line)
    if pull.failures:
        raise AibonavError("not pulled: " + "; ".join(pull.failures))
    if line is None:
        say(f"{robot.name} holds nothing to pull")
