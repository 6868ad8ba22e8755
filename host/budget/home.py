"""The runtime in the largest home that a map can hold: searching, tracking and mapping on."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from aibonav.aibo.link.items import Item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.link.robot import StickRobot
from aibonav.aibo.link.transfer import fetch
from aibonav.budget.behaviours import ask_by_link, perform, switch_on
from aibonav.budget.room import busy_room
from aibonav.robot.binding import ffi, lib
from aibonav.sim import owner
from aibonav.sim.ball import Ball
from aibonav.sim.rooms.room import Room
from aibonav.sim.runtime import Runtime
from aibonav.sim.simulation import Simulation

# The walk that extends the home must find room for these, or it would not begin.
_SPARE_KEYFRAMES = 150
# The copies of the room lie round it, this far apart, and so within the floor's grid.
_APART_M = 7.0
_NEIGHBOURS = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y]
_FIRST_WALK_S, _LOADING_S = 25, 30
_LOOK_ROUND_S = 24  # with the longest that it waits for the search
_BALL_M, _BALL_HEIGHT_M = (1.2, 0.3), 0.25
SCRIPT = ("go-to", "patrol", "follow-me", "explore", "end-map")


def switch_on_at_home(runtime: Runtime, room: Room, stick: Path) -> Simulation:
    """Map the room on this computer's runtime, enlarge that map, and boot `runtime` with it."""
    first = switch_on(Runtime(), room, stick)
    owner.ask(first, "explore")
    first.run(_FIRST_WALK_S + _LOADING_S, lambda: first.status.spots > 0)
    first.run(_FIRST_WALK_S)
    owner.ask(first, "idle")
    ask_by_link(first, "mark-place")
    perform(first, "end-map")
    stored = fetch(StickRobot(stick), lib.AN_ITEM_ROOM, 1)
    assert stored, "end-map has saved it"
    push_to_stick(stick, [Item(lib.AN_ITEM_ROOM, "the largest home", enlarged(stored.content))])

    simulation = switch_on(runtime, room, stick)
    simulation.run(_LOADING_S, lambda: simulation.status.spots > 0)
    _search_in_vain(simulation)
    ball = Ball()
    ball.hold(_BALL_M, _BALL_HEIGHT_M, (0, 0))
    simulation.world.add_mover(ball)
    return simulation


def _search_in_vain(simulation: Simulation) -> None:
    """Look round a strange room. That search is the longest, since no candidate ends it."""
    room, simulation.world.room = simulation.world.room, busy_room(seed=1)
    ask_by_link(simulation, "go-to")
    simulation.run(_LOOK_ROUND_S)
    owner.ask(simulation, "idle")
    simulation.world.room = room


def enlarged(content: bytes) -> bytes:
    """Return the home with copies of itself, up to the most keyframes and points.

    Each copy's descriptors have other signs, so that it stands for another room.
    """
    source, opened = ffi.new("uint8_t[]", content), ffi.new("AnMap *")
    lib.an_map_attach(opened, source)
    keyframes, links = _repeated_graph(opened.home)
    points = _repeated_points(opened.home, keyframes)
    replaced = {b"KEYF": keyframes, b"LINK": links, b"PNTS": ffi.from_buffer(points)}

    result = ffi.new("uint8_t[]", lib.AN_TRANSFER_BYTES)
    header, section = ffi.cast("AnMapHeader *", result), ffi.NULL
    header[0] = ffi.cast("AnMapHeader *", source)[0]
    header.size = ffi.sizeof("AnMapHeader")
    while section := lib.an_map_next_section(source, section):
        new = replaced.get(section.tag.to_bytes(4, "little"))
        data = ffi.buffer(section + 1, section.size) if new is None else ffi.buffer(new)
        ffi.memmove(lib.an_map_append(result, section.tag, len(data)), data, len(data))
    lib.an_map_seal(result)
    return ffi.buffer(result, header.size)[:]


def _repeated_graph(home: Any) -> tuple[Any, Any]:
    """The copies share the points that are left among all their keyframes."""
    count = home.keyframe_count
    copies = (lib.AN_HOME_MOST_KEYFRAMES - _SPARE_KEYFRAMES) // count
    keyframes = ffi.new("AnHomeKeyframe[]", list(home.keyframes[0:count]) * copies)
    shares = np.linspace(home.point_count, lib.AN_HOME_MOST_POINTS, len(keyframes) - count + 1)
    for index, (first, end) in enumerate(pairwise(shares.astype(int)), count):
        keyframe, (x, y) = keyframes[index], _NEIGHBOURS[index // count % len(_NEIGHBOURS)]
        keyframe.pose.x += _APART_M * x
        keyframe.pose.y += _APART_M * y
        keyframe.first_point, keyframe.point_count = first, end - first
    own = [(getattr(link, "from"), link.to, link.kind) for link in home.links[0 : home.link_count]]
    starts = range(0, len(keyframes), count)
    links = [(start + a, start + b, kind) for start in starts for a, b, kind in own]
    links += [(start - 1, start, lib.AN_LINK_CLOSURE) for start in starts[1:]]
    return keyframes, ffi.new("AnHomeLink[]", links)


def _repeated_points(home: Any, keyframes: Any) -> np.ndarray:
    size = ffi.sizeof("AnHomePoint")
    own = np.frombuffer(ffi.buffer(home.points, home.point_count * size), np.int8)
    last = keyframes[len(keyframes) - 1]
    points = np.resize(own, (last.first_point + last.point_count, size))
    rng, first = np.random.default_rng(0), ffi.offsetof("AnHomePoint", "descriptor")
    for start in range(home.point_count, len(points), home.point_count):
        signs = rng.choice(np.array([-1, 1], np.int8), size - first)
        points[start : start + home.point_count, first:] *= signs
    return points
