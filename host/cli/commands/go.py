from pathlib import Path

import click

from aibonav.cli.robots import link_options


@click.command("go")
@click.argument("url", metavar="ROBOT")
@click.argument("goals", nargs=-1, required=True, metavar="PLACE...")
@link_options()
def command(url: str, goals: tuple[str, ...], key: Path | None, baud: int, timeout: float) -> None:
    """Send a running robot to places, one after the other, and wait for it.

    ROBOT is socket://HOST or a serial device. A PLACE is a name or a number from `aibonav places`,
    or `home`. The exit status is 1 if the robot does not get to one. Ctrl-C stops the robot.
    """
    from aibonav.aibo.remote.places import HOME, find_place, is_home
    from aibonav.aibo.remote.robot import Robot

    with Robot(url, key=key, baud=baud, timeout=timeout) as robot:
        known = robot.places()
        places = [None if is_home(goal) else find_place(known, goal) for goal in goals]
        for place in places:
            robot.go_to(place.number if place else HOME)
            click.echo(f"{place.name if place else HOME}: done")
