import shlex
from pathlib import Path

import click

from aibonav.cli.console import say, showing_progress
from aibonav.cli.home_option import home_option, surroundings
from aibonav.cli.options import EXISTING_FILE, FOLDER, Number, body_option, changes_option
from aibonav.cli.sdk_option import emulator_option
from aibonav.native.errors import AibonavError


@click.command("demo")
@click.option(
    "--room", type=EXISTING_FILE, metavar="PHOTO", help="A 360° photograph for the walls."
)
@home_option
@click.option(
    "--errands",
    type=click.IntRange(0, 1000),
    help="With --home: how often it is sent to a place.  [default: 3]",
)
@click.option("--evening", is_flag=True, help="With --home: once it has mapped, only lamps shine.")
@click.option("--explore", is_flag=True, help="With --home: it explores, instead of being led.")
@click.option(
    "--kidnaps",
    type=click.IntRange(0, 1000),
    help="How often it is carried off.  [default: 5, or 2 with --home]",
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
    home: str | None,
    errands: int | None,
    evening: bool,
    explore: bool,
    kidnaps: int | None,
    seed: int,
    light: float,
    changes: dict[str, object],
    body: dict[str, object],
    output: Path,
    sdk: Path | None,
) -> None:
    """A simulated Aibo learns a room, is carried off, and walks home.

    With --home it is shown round a whole home, and runs errands too. Writes report.html,
    result.json and the robot's memory stick. The exit status is 1 if the robot reports that it
    failed.
    """
    from aibonav.aibo.stick.layout import DATA_FOLDER
    from aibonav.reports.demo.folder import Visit, run_demo
    from aibonav.sim.faults import draw_faults

    faults = draw_faults(seed, body)
    if home is None and (errands is not None or evening or explore):
        raise AibonavError("--errands, --evening and --explore need --home")
    visit = None if home is None else Visit(3 if errands is None else errands, evening, explore)
    if kidnaps is None:
        kidnaps = 2 if visit else 5
    with showing_progress() as progress:
        scene = surroundings(home, room, seed)
        result = run_demo(
            output, scene, kidnaps, seed, light, changes, faults, progress, sdk, visit
        )
    for name, fact in result.facts().items():
        click.echo(f"{name:<11} {fact}")
    if result.failure:
        log = shlex.quote(str(max((output / "stick" / DATA_FOLDER).glob("RUN*.LOG"))))
        raise AibonavError(
            f"the robot failed: {result.failure}. Watch it in {output / 'report.html'}; "
            f"for the reason, run: aibonav log info {log}"
        )
    say(f"Open {output / 'report.html'} to watch it.")
