"""docs/formats.md is true: a reader that knows only its tables finds what the product does."""

import re
import struct
import zlib

import numpy as np
import pytest

import aibonav
from aibonav.formats.logs.records import known_schema
from aibonav.robot.binding import ffi, lib
from support.places import CHECKOUT, SAMPLES

TEXT = (CHECKOUT / "docs/formats.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^#+ (.*)\n((?:(?!#).*\n)*)", TEXT, re.MULTILINE))
STRUCTS = {
    "Map": "AnMapHeader",
    "ROOM": "AnRoomRecord",
    "SPOT": "AnSpotRecord",
    "HOME": "AnHomeRecord",
    "KEYF": "AnHomeKeyframe",
    "LINK": "AnHomeLink",
    "PNTS": "AnHomePoint",
    "PLAC": "AnPlaceRecord",
    "FLOR": "AnFloorRecord",
    "Camera record": "AnCamera",
}


def layout(title):
    """The section's table as a numpy type, in which each field is named by its offset."""
    rows = re.findall(r"^\| (\d+) \| `([uif])(\d+)((?:\[\d+\])*)`", SECTIONS[title], re.MULTILINE)
    return np.dtype(
        [
            (offset, f"<{kind}{int(bits) // 8}", tuple(map(int, re.findall(r"\d+", shape))))
            for offset, kind, bits, shape in rows
        ]
    )


@pytest.mark.parametrize("title", STRUCTS)
def test_a_table_leaves_no_gap_and_has_its_records_size(title):
    fields = layout(title).fields
    assert [int(name) for name in fields] == [offset for _, offset in fields.values()]
    assert layout(title).itemsize == ffi.sizeof(STRUCTS[title])


def test_a_map_is_read_by_the_tables_alone():
    content = (SAMPLES / "room-1.map").read_bytes()
    assert np.frombuffer(content, layout("Map"), 1)[0]["12"] == zlib.crc32(content[16:])
    sections, at = {}, 16
    while at < len(content):
        tag, size = struct.unpack_from("<4sI", content, at)
        sections[tag.decode()], at = content[at + 8 : at + 8 + size], at + 8 + size
    room, spots = (np.frombuffer(sections[tag], layout(tag)) for tag in ("ROOM", "SPOT"))
    opened = aibonav.RoomMap(content)
    assert spots["0"] == pytest.approx(opened.spots)
    assert room["0"][0].view("<f4")[0] == pytest.approx(opened.camera.fov)

    words = spots["4024"][0]
    edges = np.concatenate([(words >> 8 * k & 255).astype(int) - 2 for k in range(4)], axis=2)
    assert edges.any()
    assert ((edges**2).reshape(5, 8, 160).sum(axis=1) == spots["10424"][0]).all()
    classes, sectors = np.frombuffer(sections["COLR"], "<i4", 2)[1], room["40"][0]
    assert len(sections["HIST"]) == len(spots) * 4 * (((5 * classes**2 + 3) * sectors + 7) // 4)


def test_every_tag_and_every_field_of_a_log_is_listed():
    headers = "".join(path.read_text() for path in (CHECKOUT / "native").rglob("*.h"))
    tags = re.findall(r"AN_TAG\('(.)', '(.)', '(.)', '(.)'\)", headers)
    assert [tag for tag in map("".join, tags) if f"`{tag}`" not in SECTIONS["Map"]] == []
    listed = dict(re.findall(r"^\| `(\w+)` \| `([\w ]+)` \|", SECTIONS["Log"], re.MULTILINE))
    assert listed == {name: " ".join(fields[1:]) for name, fields in known_schema().items()}


def test_every_kind_of_input_and_every_item_is_listed():
    kinds = re.findall(r"^\| (\d.*?) \|", SECTIONS["Estimator input"], re.MULTILINE)
    assert set(map(int, re.findall(r"\d+", " ".join(kinds)))) == set(
        ffi.typeof("AnInputKind").elements
    )
    items = dict(re.findall(r"^\| `([A-Z]+).*?\| (\d+) \|", SECTIONS["Store"], re.MULTILINE))
    codes = ffi.typeof("AnItem").relements
    for name in codes.keys() - {"AN_ITEM_IDENTITY"}:
        assert int(items[name.removeprefix("AN_ITEM_")]) == getattr(lib, name)
