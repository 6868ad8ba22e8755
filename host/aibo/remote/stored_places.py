"""The places in a map's file or on a stick, read and changed by the robot's own C."""

from pathlib import Path
from typing import Any

from aibonav.aibo.link.push import room_in_use
from aibonav.aibo.link.robot import StickRobot
from aibonav.aibo.remote.floor import Floor, read_floor
from aibonav.aibo.remote.places import (
    ROOM_HAS_NO_NAMES,
    Place,
    checked_name,
    decode_name,
    find_place,
)
from aibonav.formats.text import MEGABYTE, read_bytes
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output
from aibonav.robot.binding import ffi, lib

_LARGEST_MAP = 64 * MEGABYTE
_TAG = int.from_bytes(b"PLAC", "little")


class StoredPlaces:
    """It has the methods of `Robot` for places. Each change is saved at once, whole or not at all.

    A home's places lie in its map. A single room's lie beside the map, on the stick only.
    """

    def __init__(self, path: Path, room: int | None = None) -> None:
        """Of a stick's maps it takes that of `room`, or else the one that the settings name."""
        self._path, self._stick = path, StickRobot(path) if path.is_dir() else None
        if self._stick:
            self._room = room or room_in_use(self._stick)
            stored = self._stick.store.load(lib.AN_ITEM_ROOM, self._room)
            if not stored:
                raise AibonavError(f"{path} holds no whole map as room {self._room}")
            content, self._metadata = stored
        else:
            content, self._metadata = read_bytes(path, _LARGEST_MAP), b""
        self._size = len(content)
        self._bytes = ffi.new("uint32_t[]", self._size // 4 + 1)  # the map must be aligned
        ffi.memmove(self._bytes, content, self._size)
        if lib.an_map_check(self._bytes, self._size) != lib.AN_MAP_OK:
            raise AibonavError(f"{path} is no map, is damaged, or is from a newer aibonav")
        self._home = ffi.new("AnHome *")
        self._is_home = lib.an_home_attach(self._home, self._bytes)

    def places(self) -> list[Place]:
        if not self._is_home:
            room = lib.an_room_metadata_read(self._metadata, len(self._metadata))
            taught = [index for index in range(lib.AN_PLACES) if room.taught >> index & 1]
            return [_place(index, b"", room.places[index]) for index in taught]
        sound = ffi.new("AnPlaces *")
        lib.an_places_read(sound, self._bytes, self._home)
        return [
            _place(index, name, self._pose(record.anchor))
            for index, record in enumerate(sound.records)
            if (name := ffi.string(record.name))
        ]

    def floor(self) -> Floor | None:
        record = lib.an_floor_record(self._bytes)
        return read_floor(ffi.buffer(record)[:]) if record and self._is_home else None

    def rename_place(self, place: str | int, name: str) -> None:
        number = find_place(self.places(), place).number
        if not self._is_home:
            raise AibonavError(ROOM_HAS_NO_NAMES)
        self._set_name(number, checked_name(name, self.places(), number))

    def remove_place(self, place: str | int) -> None:
        number = find_place(self.places(), place).number
        if self._is_home:
            self._set_name(number, "")
            return
        room = ffi.new("AnRoomMetadata *")
        room[0] = lib.an_room_metadata_read(self._metadata, len(self._metadata))
        room.taught &= ~(1 << number - 1)
        record = ffi.new("uint8_t[]", lib.AN_METADATA_BYTES)
        self._metadata = ffi.buffer(record, lib.an_room_metadata_write(room, record))[:]
        self._save()

    def _pose(self, anchor: Any) -> Any:
        return lib.an_pose_compose(self._home.keyframes[anchor.keyframe].pose, anchor.offset)

    def _set_name(self, number: int, name: str) -> None:
        section = lib.an_map_section(self._bytes, _TAG, ffi.new("uint32_t *"))
        record = ffi.cast("AnPlaces *", section).records[number - 1]
        ffi.buffer(record.name)[:] = name.encode().ljust(lib.AN_PLACE_NAME_BYTES, b"\0")
        lib.an_map_seal(self._bytes)
        self._save()

    def _save(self) -> None:
        content = ffi.buffer(self._bytes, self._size)[:]
        if self._stick:
            self._stick.store.save(lib.AN_ITEM_ROOM, self._room, content, self._metadata)
        else:
            write_output(self._path, content)


def _place(index: int, name: bytes, pose: Any) -> Place:
    return Place(index + 1, decode_name(name, index + 1), (pose.x, pose.y, pose.heading))
