"""Puts checked items in force on a robot, each one whole or not at all."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from aibonav.aibo.link.items import NOUNS, Item
from aibonav.aibo.link.robot import RefusalError, Robot, StickRobot
from aibonav.aibo.link.settings import Settings, merged, pack_settings, parameters, unpack_settings
from aibonav.aibo.link.transfer import fetch, send
from aibonav.aibo.stick.layout import make_stick
from aibonav.native.errors import AibonavError
from aibonav.progress import Progress, silent
from aibonav.robot.binding import lib


def push(
    robot: Robot,
    items: Sequence[Item],
    *,
    room: int | None = None,
    reset: bool = False,
    warn: Callable[[str], None] = lambda message: None,
    progress: Progress = silent,
) -> Iterator[str]:
    """Yield a line for each item once it is in force.

    Settings change those on the robot, or with `reset` the defaults. Maps fill the rooms from
    `room` on, or from the one that the settings name.
    """
    by_kind = {kind: [item for item in items if item.kind == kind] for kind in NOUNS}
    changes, maps = by_kind.pop(lib.AN_ITEM_SETTINGS), by_kind.pop(lib.AN_ITEM_ROOM)
    for kind, rivals in by_kind.items():
        if len(rivals) > 1:
            both = " and ".join(item.source for item in rivals[:2])
            raise AibonavError(f"a robot has one {NOUNS[kind]}, not both {both}")
    settings = _stored_settings(robot, warn) if not reset and (changes or maps) else {}
    for item in changes:
        settings = merged(settings, item.changes)
    first = room or _room_of(settings)
    if first + len(maps) - 1 > lib.AN_ROOMS:
        raise AibonavError(f"{len(maps)} maps from room {first} on pass room {lib.AN_ROOMS}")

    places = [(item, 0) for found in by_kind.values() for item in found]
    places += [(item, first + index) for index, item in enumerate(maps)]
    if changes or reset:  # last, since they may name a room that has only just come
        source = ", ".join(item.source for item in changes) or "the defaults"
        places.append((Item(lib.AN_ITEM_SETTINGS, source, pack_settings(settings)), 0))
    for item, number in places:
        _send(robot, item, number, progress)
        yield f"{item.source} -> " + (f"room {number}" if number else NOUNS[item.kind])


def push_to_stick(root: Path, items: Sequence[Item]) -> None:
    """Prepare a folder for a simulated robot."""
    make_stick(root)
    list(push(StickRobot(root), items))


def room_in_use(robot: Robot) -> int:
    return _room_of(_stored_settings(robot, lambda message: None))


def _room_of(settings: Settings) -> int:
    return int(settings.get("robot", {}).get("room", parameters("robot")["room"].default))


def _stored_settings(robot: Robot, warn: Callable[[str], None]) -> Settings:
    try:
        stored = fetch(robot, lib.AN_ITEM_SETTINGS)
    except RefusalError as refusal:
        raise AibonavError(
            f"the settings on {robot.name}: {refusal}; --reset replaces them"
        ) from None
    settings, strange = unpack_settings(stored.content) if stored else ({}, [])
    if strange:
        warn(f"this version does not take these stored settings: {', '.join(strange)}")
    return settings


def _send(robot: Robot, item: Item, room: int, progress: Progress) -> None:
    noun = NOUNS[item.kind]
    try:
        send(robot, item.kind, room, item.content, progress)
    except RefusalError as refusal:
        raise AibonavError(f"{item.source} was not pushed: {refusal}") from None
    except AibonavError as error:
        raise AibonavError(f"{error}; it keeps the old {noun} unless all had arrived") from None
