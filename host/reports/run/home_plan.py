"""Finds the plan of the home in which a run took place, and draws it under the path."""

from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from aibonav.aibo.remote.floor import CELL_M, Floor
from aibonav.aibo.remote.places import Place
from aibonav.aibo.remote.stored_places import StoredPlaces
from aibonav.aibo.stick.layout import DATA_FOLDER
from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import Log, plain_settings
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import lib

_UNKNOWN, _FREE, _OCCUPIED, _PLACE = "#e3e5e8", "#ffffff", "#4a525c", "#14753f"
_LEAST_FREE_SHARE = 0.8  # of the confident path; on its own map, nearly all of it is on free floor
_MARGIN_M = 0.3
_MAPPING = ("follow-me", "explore", "start-map")


@dataclass(frozen=True)
class Plan:
    floor: Floor
    places: list[Place]


def find_plan(log: Log, given: Path | None) -> tuple[Plan | None, str]:
    """Return the plan, if there is one, and what the reader should know about it.

    A log does not name its map, and the one that is stored may have been made since. So a plan
    that was not `given` is drawn only if the path fits it.
    """
    room = _last_room(log)
    source = given or _beside(log.path, room)
    if not source:
        return None, ""
    try:
        stored = StoredPlaces(source, room)
    except AibonavError as error:
        if given:
            raise
        return None, f"There is no plan: {error}." if source.is_file() else ""
    if (floor := stored.floor()) is None:
        if given:
            raise AibonavError(f"{given} has no floor; only a robot's map of a home has one")
        return None, ""
    plan, name = Plan(floor, stored.places()), source.name
    if source.is_dir():
        name = f"room {room} on the stick"
    pose = log["pose"]
    sure = (pose["confident"] > 0) & (pose["spots"] > 1)
    if (later := sure & ~while_mapping(log)).any():
        sure = later
    if not sure.any():
        if not given and not (pose["spots"] > 1).any():
            return None, ""
        return plan, f"The plan is that of {name}. No pose was confident, to check it against."
    share = np.mean(floor.at(pose["x_m"][sure], pose["y_m"][sure]) == lib.AN_FLOOR_FREE)
    if share >= _LEAST_FREE_SHARE:
        return plan, f"The plan is that of {name}."
    doubt = f"Only {share:.0%} of the confident path lies on the free floor of {name}"
    if given:
        return plan, f"{doubt}: it may be another map than the robot had."
    return None, f"{doubt}, so that plan is not drawn. Name the run's map with --map."


def while_mapping(log: Log) -> NDArray[np.bool_]:
    """Select the poses of walks that mapped a home. They drift until a loop is closed."""
    times = log["pose"]["time_s"]
    ends = [row["time_s"] for row in log.rows("event") if row["name"] == "home_mapped"]
    selected = np.zeros(len(times), bool)
    for episode in timeline.episodes(log):
        if episode.behaviour in _MAPPING:
            end = min((end for end in ends if end > episode.from_s), default=episode.to_s)
            selected |= (times >= episode.from_s) & (times <= end)
    return selected


def _last_room(log: Log) -> int:
    """A robot that looks for itself in its stored maps loads each in turn, and keeps the last."""
    marks = [
        (row["time_s"], plain_settings(row["values"]).get("room"))
        for row in log.rows("settings")
        if row["group"] == "robot"
    ]
    marks += [(r["time_s"], r["number"]) for r in log.rows("event") if r["name"] == "room_loaded"]
    marks.sort(key=lambda mark: mark[0])
    rooms = [int(room) for _, room in marks if room and room in range(1, lib.AN_ROOMS + 1)]
    return rooms[-1] if rooms else 1


def _beside(log: Path, room: int) -> Path | None:
    """The stick that holds the log, or the map that `pull` put beside it."""
    folder, parts = log.absolute().parent, PurePosixPath(DATA_FOLDER).parts
    if tuple(part.upper() for part in folder.parts[-len(parts) :]) == parts:
        return folder.parents[len(parts) - 1]
    pulled = log.with_name(f"room{room}.map")
    return pulled if pulled.is_file() else None


def draw_plan(axes: Axes, plan: Plan) -> None:
    first_x, first_y, cells = plan.floor
    axes.set_facecolor(_UNKNOWN)
    rows, columns = np.nonzero(cells)
    if len(rows):
        known = cells[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
        x = CELL_M * (first_x + columns.min() - 0.5 + np.arange(known.shape[1] + 1))
        y = CELL_M * (first_y + rows.min() - 0.5 + np.arange(known.shape[0] + 1))
        colours = ListedColormap([_UNKNOWN, _FREE, _OCCUPIED, _UNKNOWN])
        axes.pcolormesh(x, y, known, cmap=colours, vmin=0, vmax=3, zorder=0)
        axes.update_datalim(
            [(x[0] - _MARGIN_M, y[0] - _MARGIN_M), (x[-1] + _MARGIN_M, y[-1] + _MARGIN_M)]
        )
    for label, colour in [("free floor", _FREE), ("obstacle", _OCCUPIED)]:
        axes.plot([], [], "s", color=colour, mec=_OCCUPIED, mew=0.5, ms=9, label=label)
    if plan.places:
        x, y, _ = np.transpose([place.pose for place in plan.places])
        axes.plot(x, y, "D", color=_PLACE, mfc="none", ms=9, label="place")
    for place in plan.places:
        axes.annotate(
            _drawable(place),
            place.pose[:2],
            (0, 9),
            textcoords="offset points",
            ha="center",
            color=_PLACE,
            parse_math=False,
            path_effects=[withStroke(linewidth=3, foreground=_FREE)],
        )


def _drawable(place: Place) -> str:
    """The name, or the number where the figure's font lacks one of its letters."""
    font = get_font(findfont(FontProperties()))
    is_drawable = all(font.get_char_index(ord(letter)) for letter in place.name)
    return place.name if is_drawable else f"place {place.number}"
