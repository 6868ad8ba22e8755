import contextlib
import dataclasses
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aibonav.cli.console import say
from aibonav.cli.robots import link_options
from aibonav.inputs import allow_update
from aibonav.native.errors import AibonavError

if TYPE_CHECKING:
    from aibonav.aibo.remote.robot import Robot
    from aibonav.aibo.remote.stored_places import StoredPlaces


@click.command("places")
@click.argument("source", metavar="ROBOT|MAP")
@click.option(
    "--name", "namings", type=(str, str), multiple=True, metavar="PLACE NAME", help="Name a place."
)
@click.option("--remove", "removals", multiple=True, metavar="PLACE", help="Remove a place.")
@click.option("--mark", metavar="NAME", help="Make a place of where a running robot stands.")
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
@link_options()
def command(
    source: str,
    namings: tuple[tuple[str, str], ...],
    removals: tuple[str, ...],
    mark: str | None,
    as_json: bool,
    key: Path | None,
    baud: int,
    timeout: float,
) -> None:
    """List, name and remove a home's places.

    ROBOT is socket://HOST, a serial device or a stick's folder; MAP is a map's file. A PLACE is a
    name or a number. --name and --remove may be repeated.
    """
    from aibonav.aibo.remote.places import checked_name, find_place
    from aibonav.aibo.remote.robot import Robot

    with _opened(source, key, baud, timeout) as owner:
        # Every change is tried on the list first, so that a slip in one leaves all undone.
        before = owner.places()
        gone = {find_place(before, wanted).number for wanted in removals}
        after = {place.number: place for place in before if place.number not in gone}
        renamed = []
        for wanted, name in namings:
            place = find_place([*after.values()], wanted)
            name = checked_name(name, [*after.values()], place.number)
            after[place.number] = dataclasses.replace(place, name=name)
            renamed.append((place.number, name))
        if mark is not None:
            checked_name(mark, [*after.values()])
            if not isinstance(owner, Robot):
                raise AibonavError(f"--mark needs a running robot, and {source} is none")
        for number in sorted(gone):
            owner.remove_place(number)
        for number, name in renamed:
            owner.rename_place(number, name)
        if mark is not None and isinstance(owner, Robot):
            owner.mark_place(mark)
        places = owner.places()
    rows: list[dict[str, Any]] = [
        {
            "number": place.number,
            "name": place.name,
            "x_m": round(place.pose[0], 3),
            "y_m": round(place.pose[1], 3),
            "heading_deg": round(math.degrees(place.pose[2]), 1),
        }
        for place in places
    ]
    if as_json:
        click.echo(json.dumps(rows))
    elif not rows:
        say(f"{source} has no places")
    else:
        click.echo("number     x_m     y_m  heading_deg  name")
        for row in rows:
            click.echo("{number:6} {x_m:7.2f} {y_m:7.2f} {heading_deg:12.0f}  {name}".format(**row))


@contextlib.contextmanager
def _opened(
    source: str, key: Path | None, baud: int, timeout: float
) -> Iterator["Robot | StoredPlaces"]:
    from aibonav.aibo.remote.robot import Robot
    from aibonav.aibo.remote.stored_places import StoredPlaces
    from aibonav.aibo.stick.lock import taking_turn

    path = Path(source)
    if source and path.is_dir():
        with taking_turn(path):
            yield StoredPlaces(path)
    elif path.is_file() or (path.suffix.lower() == ".map" and "://" not in source):
        allow_update(path)
        yield StoredPlaces(path)
    else:
        with Robot(source, key=key, baud=baud, timeout=timeout) as robot:
            yield robot
