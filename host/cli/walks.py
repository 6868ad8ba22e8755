"""What `learn` does with walks."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import click
import numpy as np

from aibonav.cli.bags import bag_camera
from aibonav.cli.cameras import chosen_camera
from aibonav.cli.console import say, showing_progress, warn
from aibonav.formats.pictures.frame import Source
from aibonav.formats.tum import write_tum
from aibonav.visual.home.records import CLOSURE, read_home
from aibonav.visual.home.walk import Walk, learn_walk, open_walk
from aibonav.visual.room_map import RoomMap


def learn_walks(
    sources: Sequence[Path],
    output: Path,
    camera: tuple[str | None, float | None],
    path: Path | None,
    extend: Path | None,
    changes: Mapping[str, object],
    has_spot_options: bool,
) -> bool:
    """Return False, having done nothing, if the sources are turns. Each walk extends the last."""
    if has_spot_options and extend:
        raise click.UsageError("--at and --colours are for turns, and --extend is for a walk.")
    first = None if has_spot_options else open_walk(sources[0], extend is not None)
    if first is None:
        return False
    room = RoomMap.load(extend) if extend else None
    lens = chosen_camera(*camera, bag_camera(sources, *camera) or (room.camera if room else None))
    walks: list[Walk] = []
    with showing_progress() as progress:
        for source in [first, *(open_walk(later, True) for later in sources[1:])]:
            assert source
            walks.append(learn_walk(source, lens, room, changes, progress))
            room = walks[-1].room
    walks[-1].room.save(output)
    poses = np.concatenate([walk.poses for walk in walks])
    if path:
        write_tum(path, np.concatenate([walk.times for walk in walks]), poses)
    for warning in (text for walk in walks for text in walk.warnings):
        warn(warning)
    home = read_home(bytes(walks[-1].room))
    metres = sum(np.hypot(*np.diff(walk.poses[:, :2], axis=0).T).sum() for walk in walks)
    say(
        f"{output}: a home of {len(home.keyframes):,} keyframes, {len(home.points):,} points and "
        f"{len(home.linked(CLOSURE)):,} loop closures, after {metres:.1f} m of walking"
    )
    return True


def write_turns(path: Path, turns: Sequence[Source]) -> None:
    """Write the poses that the frames of turns were learned with."""
    frames = (frame for turn in turns for frame in turn)
    rows = np.array(
        [
            (
                number if frame.time_s is None else frame.time_s,
                *(frame.position or (0, 0)),
                frame.heading or 0,
            )
            for number, frame in enumerate(frames)
        ]
    )
    write_tum(path, rows[:, 0], rows[:, 1:])
