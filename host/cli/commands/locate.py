import csv
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from aibonav.cli.bags import bag_camera, bag_options
from aibonav.cli.cameras import camera_options, chosen_camera, warn_if_turned
from aibonav.cli.live import SOURCE, live_options
from aibonav.cli.options import EXISTING_FILE, NEW_FILE, Output, changes_option

if TYPE_CHECKING:
    from aibonav.formats.live.feed import Feed
    from aibonav.visual.localizer import Estimate

_COLUMNS = ["source", "file", "time_s", "heading_deg", "spread_deg", "x_m", "y_m", "confident"]


@click.command("locate")
@click.argument("map_path", metavar="MAP", type=EXISTING_FILE)
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=SOURCE)
@click.option("--each", is_flag=True, help="Judge every frame alone.")
@click.option("--path", "tum", type=NEW_FILE, help="Write the confident poses, as TUM.")
@camera_options
@bag_options
@click.option(
    "--adapted",
    type=Output(updates="map_path"),
    help="With --set adaptation_s=S: the map to write after.",
)
@changes_option
@live_options
def command(
    map_path: Path,
    sources: tuple[Path, ...],
    each: bool,
    tum: Path | None,
    camera: str | None,
    fov: float | None,
    adapted: Path | None,
    changes: dict[str, object],
    feed: "Feed | None",
) -> None:
    """Tell each frame's heading and position in a learned room, as CSV.

    SOURCE is a picture, a video, a ROS bag or a folder of frames; each starts afresh. The camera
    is the bag's or the map's, unless given. The thesis's sensor is --set sensor=transitions.

    A live SOURCE is camera:0, a stream's URL, or - for a pipe. Ctrl-C ends it.
    """
    from aibonav.formats.pictures.sources import open_source
    from aibonav.formats.tum import tum_rows
    from aibonav.outputs import spreadsheet_text
    from aibonav.visual.localizer import Localizer
    from aibonav.visual.locating import locate_frames
    from aibonav.visual.parameters import TABLE
    from aibonav.visual.room_map import RoomMap

    values = TABLE.resolve(changes)
    if adapted and not values["adaptation_s"]:
        raise click.UsageError("--adapted needs --set adaptation_s=SECONDS.")
    room = RoomMap.load(map_path)
    recorded = None if feed else bag_camera(sources, camera, fov)
    lens = chosen_camera(camera, fov, recorded or room.camera)
    localizer = Localizer(room, lens, **{name: values[name] for name in changes})
    opened = [feed.source] if feed else [open_source(source) for source in sources]
    for source in opened:
        if not (camera or fov or recorded):
            warn_if_turned(room, source)
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(_COLUMNS)
    with tum_rows(tum) as add_pose:
        for path, source in zip(sources, opened, strict=True):
            for frame, estimate in locate_frames(localizer, source, each):
                time_s = "" if frame.time_s is None else round(frame.time_s, 4)
                add_pose(frame.time_s, _pose(estimate))
                names = map(spreadsheet_text, [str(path), frame.name])
                table.writerow([*names, time_s, *_cells(estimate)])
                if feed:
                    sys.stdout.flush()
    if adapted:
        localizer.room.save(adapted)


def _pose(estimate: "Estimate") -> tuple[float, float, float] | None:
    """TUM cannot say "unsure", and a compass's map has only the place of its spot."""
    if not estimate.confident or estimate.heading is None:
        return None
    return *(estimate.position or (0.0, 0.0)), estimate.heading


def _cells(estimate: "Estimate") -> list[str]:
    heading = ["", ""]
    if estimate.heading is not None:
        degrees = round(math.degrees(estimate.heading), 2) % 360
        heading = [f"{degrees:.2f}", f"{math.degrees(estimate.spread):.2f}"]
    position = [f"{value:z.3f}" for value in estimate.position or ()] or ["", ""]
    return [*heading, *position, str(int(estimate.confident))]
