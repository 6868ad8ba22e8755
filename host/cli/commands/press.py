import click

from aibonav.cli.console import showing_progress
from aibonav.cli.robots import Connect, robot_options
from aibonav.native.errors import AibonavError


@click.command("press")
@robot_options
@click.argument("behaviours", nargs=-1, required=True, metavar="BEHAVIOUR...")
@click.option("--wait", is_flag=True, help="Also wait for the last one, and fail if it does.")
def command(connect: Connect, behaviours: tuple[str, ...], wait: bool) -> None:
    """Work a running robot's buttons from afar.

    ROBOT is socket://HOST or a serial device. Each behaviour starts once the one before is done.

    \b
    stop, reset, calibrate, learn-spot, learn-room, localize, hold-heading,
    teach-heading, go-home, teach-place, go-to-place, save, load,
    save-frames, beacons, follow-me, explore, start-map, mark-place, end-map,
    choose-place, patrol, and those that other commands use: go-to,
    edit-place, drive
    """
    from aibonav.aibo.link import status

    codes = [status.behaviour_code(name) for name in behaviours]
    with connect() as robot, showing_progress() as progress:
        status.require_live(robot)
        for code in codes if wait else codes[:-1]:
            outcome = status.perform(robot, code, progress)
            if outcome != "done":
                raise AibonavError(f"{status.PRESSES[code]} ended as {outcome}")
            click.echo(f"{status.PRESSES[code]}: done")
        if not wait:
            status.press(robot, codes[-1])
            click.echo(f"{status.PRESSES[codes[-1]]}: pressed")
