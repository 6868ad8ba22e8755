"""Moves files and the store's items to and from a robot, piece by piece."""

import zlib
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from aibonav.aibo.link.robot import RefusalError, Robot, new_id
from aibonav.aibo.link.session import Fields
from aibonav.progress import Progress, silent
from aibonav.robot.binding import lib

_ATTEMPTS = 3
_SLOWEST_STICK_BYTES_PER_S = 10_000


class Stored(NamedTuple):
    content: bytes
    is_fallback: bool  # a copy that may have been newer is damaged


def pieces(robot: Robot, name: str, start: int, end: int) -> Iterator[bytes]:
    def request(offset: int, size: int) -> Fields:
        return {"ask": "read", "name": name, "offset": offset, "size": min(size, end - offset)}

    while start < end:
        data = robot.ask_piece(partial(request, start))["data"]
        yield data
        start += len(data)


def agreeing(robot: Robot, name: str, content: bytes | bytearray, start: int = 0) -> bool:
    """Whether the robot's file, read afresh, has this content from `start` on."""
    for offset in range(0, len(content), lib.AN_SUM_BYTES):
        part = content[offset : offset + lib.AN_SUM_BYTES]
        fields = {"name": name, "offset": start + offset, "size": len(part)}
        if robot.ask("sum", _work_s(len(part)), **fields)["crc"] != zlib.crc32(part):
            return False
    return True


def remove(robot: Robot, name: str, content: bytes) -> None:
    """The robot removes the file only if it ends where and as this content does."""
    tail = content[-lib.AN_CHUNK_BYTES :]
    offset = len(content) - len(tail)
    robot.ask("remove", name=name, offset=offset, size=len(tail), crc=zlib.crc32(tail))


def fetch(robot: Robot, kind: int, room: int = 0, known: bytes = b"") -> Stored | None:
    """Return the item in force, if there is one. If it equals `known`, it is not moved again."""
    for _ in range(_ATTEMPTS):
        try:
            copy = _find(robot, kind, room)
        except RefusalError as refusal:
            if refusal.code == "absent":
                return None
            raise
        name, start, size = copy["name"], copy["offset"], copy["size"]
        if len(known) == size and agreeing(robot, name, known, start):
            return Stored(known, bool(copy["fallback"]))
        content = b"".join(pieces(robot, name, start, start + size))
        # The robot may have saved over this copy meanwhile.
        if agreeing(robot, name, content, start) and _find(robot, kind, room) == copy:
            return Stored(content, bool(copy["fallback"]))
    raise RefusalError("changed", "")


def send(robot: Robot, kind: int, room: int, content: bytes, progress: Progress = silent) -> None:
    """Returns only once the robot has read the item back from its stick."""
    for attempts_left in reversed(range(_ATTEMPTS)):
        try:
            return _send_once(robot, kind, room, content, progress)
        except RefusalError as refusal:
            if refusal.code != "interrupted" or not attempts_left:
                raise


def _send_once(robot: Robot, kind: int, room: int, content: bytes, progress: Progress) -> None:
    upload, done = new_id(), 0

    def request(size: int) -> Fields:
        return {"ask": "put", "id": upload, "offset": done, "data": content[done : done + size]}

    while done < len(content):
        done = robot.ask_piece(request)["size"]
        progress("sending", done, len(content))
    robot.ask("commit", _work_s(2 * done), id=upload, item=kind, room=room, size=done)


def _find(robot: Robot, kind: int, room: int) -> Fields:
    return robot.ask("find", item=kind, room=room)


def _work_s(size: int) -> float:
    return size / _SLOWEST_STICK_BYTES_PER_S
