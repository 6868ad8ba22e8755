from itertools import islice
from pathlib import Path

import click

from aibonav.cli.bags import bag_camera, bag_options
from aibonav.cli.cameras import camera_options, chosen_camera, warn_if_turned
from aibonav.cli.console import showing_progress
from aibonav.cli.options import EXISTING, EXISTING_FILE, NEW_FILE, changes_option


@click.command("show")
@click.argument("map_path", metavar="MAP", type=EXISTING_FILE)
@click.argument("frames", metavar="[SOURCE]", type=EXISTING, required=False)
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The drawing: PNG, SVG or PDF.")
@click.option("--frame", type=click.IntRange(1, 10**9), metavar="N", help="From 1; else the last.")
@click.option("--each", is_flag=True, help="Judge every frame alone.")
@camera_options
@bag_options
@changes_option
def command(
    map_path: Path,
    frames: Path | None,
    output: Path,
    frame: int | None,
    each: bool,
    camera: str | None,
    fov: float | None,
    changes: dict[str, object],
) -> None:
    """Draw a map, or each stage of a frame in it.

    Alone, MAP gives its spots' panoramas, its colour classes and its floor plan. With a SOURCE, as
    for locate: a frame's grid, colour classes, likelihood and belief, and the path up to it.
    A home is drawn from above, with its walk, closures, corners and weak places, and SOURCE's path.
    """
    from aibonav.formats.pictures.sources import open_source
    from aibonav.reports.figures.files import check_figure_name, write_figure
    from aibonav.reports.figures.home import draw_located, draw_map
    from aibonav.reports.figures.stages import draw_stages, trace
    from aibonav.visual.parameters import TABLE
    from aibonav.visual.room_map import RoomMap

    check_figure_name(output)
    TABLE.resolve(changes)
    room = RoomMap.load(map_path)
    if frames is None:
        if frame or each or camera or fov or changes:
            raise click.UsageError("these options are for a frame; give a SOURCE too.")
        write_figure(output, draw_map(room, map_path.name))
        return
    source, recorded = open_source(frames), bag_camera([frames], camera, fov)
    lens = chosen_camera(camera, fov, recorded or room.camera)
    if not (camera or fov or recorded):
        warn_if_turned(room, source)
    with showing_progress() as progress:
        wanted = islice(source.reporting(progress, "locating"), frame)
        if room._is_of_walk:
            write_figure(output, draw_located(room, map_path.name, lens, wanted, changes, each))
            return
        stages = trace(room, lens, wanted, changes, each)
    if frame and len(stages.path) < frame:
        raise click.UsageError(f"{frames} has no frame {frame}; its last is {len(stages.path)}.")
    write_figure(output, draw_stages(room._core, stages))
