"""The flag that puts the simulated robot in a whole home."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from aibonav.native.errors import AibonavError

if TYPE_CHECKING:
    from aibonav.sim.rooms.room import Room

home_option = click.option(
    "--home",
    is_flag=False,
    flag_value="",
    metavar="[FILE]",
    help="A whole home: a .glb, with its .json if there is one, or else the made-up one.",
)


def surroundings(home: str | None, room: Path | None, seed: int) -> "Room":
    """Return what --home and --room ask for."""
    from aibonav.sim.homes.home import read_home
    from aibonav.sim.homes.made import made_up_home
    from aibonav.sim.rooms.made import furnished
    from aibonav.sim.rooms.photograph import photograph

    if home is None:
        return photograph(room) if room else furnished(seed)
    if room:
        raise AibonavError("give --home or --room, not both")
    if home and not Path(home).is_file():
        raise AibonavError(f"--home: there is no file {home}")
    return read_home(Path(home)) if home else made_up_home(seed)
