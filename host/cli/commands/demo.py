import shlex
from pathlib import Path

import click

from aibonav.cli.console import say, showing_progress
from aibonav.cli.options import EXISTING_FILE, FOLDER, Number, body_option, changes_option
from aibonav.cli.sdk_option import emulator_option
from aibonav.native.errors import AibonavError


@click.command("demo")
@click.option(
    "--room", type=EXISTING_FILE, metavar="PHOTO", help="A 360° photograph for the walls."
)
@click.option(
    "--kidnaps",
    type=click.IntRange(0, 1000),
    default=5,
    show_default=True,
    help="How often it is carried off.",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    show_default=True,
    help="Chooses the furniture, the body, the noise and the places.",
)
@click.option(
    "--light",
    type=Number(0, 100),
    default=1.0,
    help="The light after learning, against that before; 0 covers the camera.",
)
@changes_option
@body_option
@emulator_option
@click.option(
    "-o", "--output", type=FOLDER, default="demo", show_default=True, help="The folder to write."
)
def command(
    room: Path | None,
    kidnaps: int,
    seed: int,
    light: float,
    changes: dict[str, object],
    body: dict[str, object],
    output: Path,
    sdk: Path | None,
) -> None:
    """A simulated Aibo learns a room, is carried off, and walks home.

    Writes report.html, result.json and the robot's memory stick. The exit status is 1 if the robot
    reports that it failed.
    """
    from aibonav.aibo.stick.layout import DATA_FOLDER
    from aibonav.reports.demo.folder import run_demo
    from aibonav.sim.faults import Faults, changed
    from aibonav.sim.rooms.made import furnished
    from aibonav.sim.rooms.photograph import photograph

    faults = changed(Faults(), body)
    with showing_progress() as progress:
        scene = photograph(room) if room else furnished(seed)
        result = run_demo(output, scene, kidnaps, seed, light, changes, faults, progress, sdk)
    for name, fact in result.facts().items():
        click.echo(f"{name:<11} {fact}")
    if result.failure:
        log = shlex.quote(str(max((output / "stick" / DATA_FOLDER).glob("RUN*.LOG"))))
        raise AibonavError(
            f"the robot failed: {result.failure}. Watch it in {output / 'report.html'}; "
            f"for the reason, run: aibonav log info {log}"
        )
    say(f"Open {output / 'report.html'} to watch it.")
