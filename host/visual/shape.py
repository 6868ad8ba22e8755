"""Which way up the camera was held for a map. Its field of view spans the picture's width, so it
is another one when a phone is turned on its side."""

import math
import struct
import zlib

# See native/map/map.c, which skips this section.
_HEADER = struct.Struct("<4sIII")
_SECTION = struct.Struct("<4sI")
_SHAPE = struct.Struct("<II")
_TAG = b"SHAP"


def with_shape(file: bytes, width: int, height: int) -> bytes:
    """Return a map's bytes with the size of the pictures that it was learned from."""
    magic, version, _, _ = _HEADER.unpack_from(file)
    rest = file[_HEADER.size :] + _SECTION.pack(_TAG, _SHAPE.size) + _SHAPE.pack(width, height)
    return _HEADER.pack(magic, version, _HEADER.size + len(rest), zlib.crc32(rest)) + rest


def learned_aspect(file: bytes) -> float | None:
    """Return width over height; None for a map that a robot learned."""
    at = _HEADER.size
    while at + _SECTION.size + _SHAPE.size <= len(file):
        tag, size = _SECTION.unpack_from(file, at)
        if tag == _TAG:
            width, height = _SHAPE.unpack_from(file, at + _SECTION.size)
            return width / height if width and height else None
        at += _SECTION.size + size
    return None


def turned_warning(learned: float | None, fov: float, width: int, height: int) -> str | None:
    """Return a warning for pictures that are wide where the map's were tall, or the reverse."""
    if learned is None or (learned - 1) * (width - height) >= 0:
        return None
    turned = 2 * math.atan(math.tan(fov / 2) / learned)
    now, then = ("wide", "upright") if width > height else ("upright", "wide")
    return (
        f"the pictures are {now} and the map's were {then}, so its field of view may not hold; "
        f"the same camera, turned, is {math.degrees(turned):.1f}° wide"
    )
