"""Well-formed inputs for tests/robot/services/link/fuzz.c, from which the fuzzers start."""

import struct
import zlib

import msgpack

from aibonav.aibo.link.settings import SECTIONS, pack_settings, parameters
from aibonav.formats.pictures.camera import Camera

SETTINGS = pack_settings(
    {name: {key: row.default for key, row in parameters(name).items()} for name in SECTIONS}
)
CAMERA = Camera().to_bytes()


def colour_table(bits):
    body = struct.pack("<4sIIBB", b"ANCT", 1, 64, bits, 16).ljust(64, b"\0")
    body += bytes(at % 13 for at in range(8**bits))
    return body + struct.pack("<I", zlib.crc32(body))


COLOURS = colour_table(3)


def stored(content, metadata=b"", sequence=1, version=1):
    """A copy of an item, written from the format's description."""
    sizes = (len(metadata), len(content), zlib.crc32(metadata + content))
    head = struct.pack("<4s5I", b"ANST", version, sequence, *sizes)
    return head + struct.pack("<I", zlib.crc32(head)) + metadata + content


def _move(kind, data):
    return struct.pack("<BH", kind, len(data)) + data


def _ask(ask, **fields):
    return _move(1, msgpack.packb({"ask": ask, **fields}))


def _push(item, content):
    return (
        _ask("put", id=5, offset=0, data=content[:9])
        + _ask("put", id=5, offset=9, data=content[9:])
        + _ask("commit", id=5, item=item, size=len(content))
        + _ask("find", item=item)
    )


_WHOLE_LOG = {"name": "RUN00001.LOG", "size": 14}
_SCRIPTS = [
    _push(0, SETTINGS) + _ask("read", name="SETTINGS.A", size=40),
    _push(1, CAMERA) + _move(3, b"x") + _ask("status") * 2,
    _move(3, bytes(20)) + _push(2, COLOURS),
    _ask("list") + _ask("sum", **_WHOLE_LOG) + _ask("read", **_WHOLE_LOG),
    _ask("remove", **_WHOLE_LOG, crc=zlib.crc32(b"an earlier run")) + _ask("list", offset=1),
    _ask("read", name="IDENTITY.A", size=64) + _ask("read", name="PRIVATE.TXT", size=30),
    _ask("press", behaviour=3, id=1, nonce=[{"a": [1.5]}]) + _move(2, bytes(25)) + _ask("status"),
    _move(0, b"\xc0\x01Q" + bytes(60) + b"\xdb\xdc\xc0") + _ask("status"),
    _ask("press", behaviour=3, id=2, place=1, name="x" * 47, has_pose=1, x=-900, heading=3000),
    _ask("drive", x=100, y=-5, heading=-300) + _ask("look", pan=-900) + _ask("events", offset=2),
    _ask("snapshot", id=3, item=1, size=99) * 2
    + _ask("snapshot", id=3, item=1, offset=51000, size=999),
    _move(0, bytes(9000)) + _ask("status"),
]
_ITEMS = {0: SETTINGS, 1: CAMERA, 2: COLOURS, 3: COLOURS, 4: bytes(36)}
SEEDS = {
    "settings": [b"\0" + SETTINGS],
    "store": [bytes([1, item]) + stored(content, b"ab") for item, content in _ITEMS.items()],
    "link": [b"\2" + script for script in _SCRIPTS],
}
