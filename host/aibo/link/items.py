"""What can be pushed. A file is known by its content, and checked by the robot's own code."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aibonav.aibo.link.settings import Settings, checked_settings
from aibonav.formats.logs.reader import is_robot_log
from aibonav.formats.text import read_bytes, read_toml
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import ffi, lib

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
    if is_robot_log(path):
        raise AibonavError(f"{path} is a log; a robot takes settings, cameras, colours and maps")
    content = read_bytes(path, lib.AN_TRANSFER_BYTES)
    aligned = ffi.new("uint8_t[]", content)
    for kind in (lib.AN_ITEM_COLOURS, lib.AN_ITEM_ROOM) if content else ():
        verdict = lib.an_content_check(kind, aligned, len(content))
        if verdict == lib.AN_CONTENT_VALID:
            return Item(kind, str(path), content)
        if verdict != lib.AN_CONTENT_FOREIGN:
            fault = (
                "needs a newer aibonav"
                if verdict == lib.AN_CONTENT_NEWER
                else "is damaged or cut short"
            )
            raise AibonavError(f"{path}: this {NOUNS[kind]} {fault}")
    return _read_document(path)


def _read_document(path: Path) -> Item:
    try:
        document = read_toml(path)
    except AibonavError as error:
        if path.suffix.lower() == ".toml":
            raise
        raise AibonavError(f"{error}; nor is it a map or a colour table") from None
    if not document:
        raise AibonavError(f"{path} holds nothing to push")
    keys = {key.lower() for key in document}
    if "essid" in keys:
        raise AibonavError(f"{path} holds Wi-Fi settings; give it to deploy as --wifi")
    if "camera" not in keys:
        return settings_item(document, str(path))
    from aibonav.formats.pictures.camera_file import read_camera

    return Item(lib.AN_ITEM_CAMERA, str(path), read_camera(path).to_bytes())
