import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from aibonav.cli.bags import bag_camera, bag_options
from aibonav.cli.cameras import camera_options, chosen_camera
from aibonav.cli.console import say, showing_progress, warn
from aibonav.cli.live import SOURCE, live_options, live_turn
from aibonav.cli.options import EXISTING_FILE, NEW_FILE, Numbers, changes_option

if TYPE_CHECKING:
    from aibonav.formats.live.feed import Feed


@click.command("learn")
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=SOURCE)
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The map to write.")
@camera_options
@bag_options
@click.option(
    "--at",
    "places",
    type=Numbers("X,Y[,DEG]"),
    multiple=True,
    help="Where a source was taken, in metres, and the way it begins; one for each source.",
)
@click.option("--colours", type=EXISTING_FILE, help="A colour table, instead of learning one.")
@click.option("--path", type=NEW_FILE, help="Write the body's pose at every frame, as TUM.")
@click.option("--extend", type=EXISTING_FILE, metavar="MAP", help="Add the walk to this map.")
@changes_option
@live_options
def command(
    sources: tuple[Path, ...],
    output: Path,
    camera: str | None,
    fov: float | None,
    places: tuple[tuple[float, ...], ...],
    colours: Path | None,
    path: Path | None,
    extend: Path | None,
    changes: dict[str, object],
    feed: "Feed | None",
) -> None:
    """Learn a room from a turn of a camera, or a home from a walk.

    SOURCE is a 360° photograph, a video of a turn, or a folder of frames. One spot gives a
    compass. Several, from x_m and y_m in frames.csv or from sources with --at, give positions too.
    A walk is a folder or a ROS bag with odometry and no places, or a robot's log with pictures.
    What --camera and --fov leave unstated is calibrated from the turn. For a 360° photograph the
    camera is a plain pinhole 56.9° wide, unless given.

    A live SOURCE is camera:0, a stream's URL, or - for a pipe. It is read until the turn is full.
    """
    from aibonav.cli.walks import learn_walks, write_turns
    from aibonav.formats.pictures.colour_table import read_colour_table
    from aibonav.formats.pictures.sources import open_source
    from aibonav.visual.learning import learn_room, placed, surest_camera, warnings_for
    from aibonav.visual.parameters import TABLE
    from aibonav.visual.turn import open_turn

    if places and len(places) != len(sources):
        raise click.UsageError(f"give --at once for each of the {len(sources)} sources.")
    TABLE.resolve(changes)
    if feed and extend:
        raise click.UsageError("--extend needs a walk with odometry, which a live source lacks.")
    is_turn = bool(places or colours or feed)
    if learn_walks(sources, output, (camera, fov), path, extend, changes, is_turn):
        return
    lens = chosen_camera(camera, fov, None if feed else bag_camera(sources, camera, fov))
    table = read_colour_table(colours) if colours else None
    for source in sources if len(sources) > 1 and not places else ():
        if next(iter(open_source(source, room=True))).position is None:
            raise click.UsageError(f"{source} has no position; give --at for each source.")
    turns = [live_turn(feed, lens)] if feed else []
    with showing_progress() as progress:
        turns = turns or [open_turn(source, lens, progress) for source in sources]
        for index, (x, y, *degrees) in enumerate(places):
            turns[index] = placed(turns[index], (x, y, *map(math.radians, degrees)))
        found, findings = surest_camera(turns, lens)
        room = learn_room(turns, found, changes, table, progress)
    room.save(output)
    if path:
        write_turns(path, turns)
    for warning in [*(text for turn in turns for text in turn.warnings), *warnings_for(room)]:
        warn(warning)
    for line in findings:
        say(line)
    spots = "1 spot" if len(room.spots) == 1 else f"{len(room.spots)} spots"
    tells = "headings and positions" if room.tells_position else "headings"
    say(f"{output}: {spots}, for {tells}, with a camera {math.degrees(room.camera.fov):.1f}° wide")
    say(str(room._check))
