"""A home's sections of a map, as arrays. native/map/home.h says what their fields mean."""

import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

KEYFRAME = np.dtype(
    [("pose", "<f4", 3), ("first_point", "<u4"), ("points", "<u2"), ("walk", "<u2")]
)
LINK = np.dtype([("ends", "<u2", 2), ("kind", "<u4")])
POINT = np.dtype(
    [
        ("place", "<i2", 2),
        *[(name, "<i2") for name in ("azimuth", "slope")],
        *[(name, "<u2") for name in ("inverse_depth", "deviation", "size", "sightings")],
        ("descriptor", "i1", 48),
    ]
)
WALKED, CLOSURE = range(2)
MOST_KEYFRAME_POINTS = 1024
# What one metre, one radian and so on is in a point's fields.
METRE, RADIAN, SLOPE, INVERSE_DEPTH, SIZE = 1024, 32768 / np.pi, 8192, 8192, 4096

_HEADER, _SECTION = struct.Struct("<4sIII"), struct.Struct("<4sI")


class Rays(NamedTuple):
    """Points in the map's axes. Places and directions are complex: x + iy."""

    start: NDArray[np.complex128]
    direction: NDArray[np.complex128]
    slope: Floats
    inverse_depth: Floats
    deviation: Floats
    size: Floats


@dataclass(frozen=True)
class Home:
    keyframes: NDArray[np.void]
    links: NDArray[np.void]
    points: NDArray[np.void]
    reach: float

    @property
    def poses(self) -> Floats:
        return self.keyframes["pose"].astype(np.float64)

    def linked(self, kind: int) -> NDArray[np.intp]:
        """Return the pairs of keyframes that links of this kind join."""
        return self.links["ends"][self.links["kind"] == kind].astype(np.intp)

    def rays(self) -> Rays:
        x, y, heading = np.repeat(self.poses, self.keyframes["points"], axis=0).T
        points = self.points
        return Rays(
            x + 1j * y + points["place"] @ (1, 1j) / METRE * np.exp(1j * heading),
            np.exp(1j * (heading + points["azimuth"] / RADIAN)),
            points["slope"] / SLOPE,
            points["inverse_depth"] / INVERSE_DEPTH,
            points["deviation"] / INVERSE_DEPTH,
            points["size"] / SIZE,
        )

    def sections(self) -> dict[bytes, bytes]:
        arrays = {b"KEYF": self.keyframes, b"LINK": self.links, b"PNTS": self.points}
        return {b"HOME": struct.pack("<f", self.reach)} | {
            tag: a.tobytes() for tag, a in arrays.items()
        }


def sections_of(file: bytes) -> dict[bytes, bytes]:
    """Return the first section of each tag, in a map that has passed its check."""
    sections: dict[bytes, bytes] = {}
    at = _HEADER.size
    while at + _SECTION.size <= len(file):
        tag, size = _SECTION.unpack_from(file, at)
        at += _SECTION.size + size
        if at > len(file) or size % 4:
            break
        sections.setdefault(tag, file[at - size : at])
    return sections


def with_sections(file: bytes, more: Mapping[bytes, bytes]) -> bytes:
    """Return the map with these sections at its end."""
    content = file[_HEADER.size :] + b"".join(
        _SECTION.pack(tag, len(part)) + part for tag, part in more.items()
    )
    magic, version, _, _ = _HEADER.unpack_from(file)
    return _HEADER.pack(magic, version, _HEADER.size + len(content), zlib.crc32(content)) + content


def read_home(file: bytes) -> Home:
    """The map must have passed its check, and hold a home."""
    sections = sections_of(file)
    return Home(
        np.frombuffer(sections[b"KEYF"], KEYFRAME),
        np.frombuffer(sections.get(b"LINK", b""), LINK),
        np.frombuffer(sections.get(b"PNTS", b""), POINT),
        *struct.unpack_from("<f", sections[b"HOME"]),
    )
