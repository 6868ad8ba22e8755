"""What can be pushed. A file is known by its content, and checked by the robot's own code."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aibonav.formats.text import read_bytes, read_toml
from aibonav.link.settings import Settings, checked_settings
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import declare, ffi, lib

declare("robot/store/items.h")
declare("native/compass/map.h")
declare("native/vision/colour_file.h")

NOUNS = {
    lib.AN_ITEM_SETTINGS: "settings",
    lib.AN_ITEM_CAMERA: "camera",
    lib.AN_ITEM_COLOURS: "colour table",
    lib.AN_ITEM_ROOM: "map",
}


@dataclass(frozen=True)
class Item:
    kind: int  # an AnItem
    source: str
    content: bytes = b""
    changes: Settings = field(default_factory=dict)  # settings have these instead of content


def settings_item(document: Mapping[str, Any], source: str = "settings") -> Item:
    try:
        return Item(lib.AN_ITEM_SETTINGS, source, changes=checked_settings(document))
    except AibonavError as error:
        raise AibonavError(f"{source}: {error}") from None


def read_items(paths: Iterable[Path]) -> list[Item]:
    return [_read_item(path) for path in paths]


def _read_item(path: Path) -> Item:
    if path.suffix.lower() == ".toml":
        return _read_document(path)
    content = read_bytes(path, lib.AN_PARCEL_BYTES)
    colours = lib.an_colour_file_check(ffi.new("AnColourTable *"), content, len(content))
    if colours != lib.AN_COLOUR_FILE_FOREIGN:
        _require(path, colours == lib.AN_COLOUR_FILE_GOOD, colours == lib.AN_COLOUR_FILE_NEWER)
        return Item(lib.AN_ITEM_COLOURS, str(path), content)
    room = lib.an_map_check(ffi.new("uint8_t[]", content), len(content))
    if room != lib.AN_MAP_FOREIGN and content:
        _require(path, room == lib.AN_MAP_OK, room == lib.AN_MAP_NEWER)
        return Item(lib.AN_ITEM_ROOM, str(path), content)
    return _read_document(path)


def _require(path: Path, is_good: bool, is_newer: bool) -> None:
    if not is_good:
        fault = "needs a newer aibonav" if is_newer else "is damaged or cut short"
        raise AibonavError(f"{path} {fault}")


def _read_document(path: Path) -> Item:
    try:
        document = read_toml(path)
    except AibonavError as error:
        if path.suffix.lower() == ".toml":
            raise
        raise AibonavError(f"{error}; nor is it a map or a colour table") from None
    if not document:
        raise AibonavError(f"{path} holds nothing to push")
    if not any(key.lower() == "camera" for key in document):
        return settings_item(document, str(path))
    from aibonav.pictures.camera import read_camera

    return Item(lib.AN_ITEM_CAMERA, str(path), read_camera(path).to_bytes())
