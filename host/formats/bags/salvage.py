"""Reads what is left of a bag's file whose recorder was killed, or whose copy was cut short.

The libraries begin at a file's index, which is written last. These readers go from the front
instead, and stop at the first record that is not whole.
"""

import bz2
import io
import mmap
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import lz4.frame
import zstandard

from aibonav.formats.bags.files import MCAP, ROS1

_LARGEST_RECORD = 1 << 29  # bytes; a larger size is damage, and would exhaust memory
_ROS1_MESSAGE, _ROS1_CHUNK, _ROS1_CONNECTION = b"\x02", b"\x05", b"\x07"
_MCAP_SCHEMA, _MCAP_CHANNEL, _MCAP_MESSAGE, _MCAP_CHUNK, _MCAP_DATA_END = 3, 4, 5, 6, 15
_SQLITE_TABLE_LEAF = 13
_SQLITE_FIXED_SIZES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)  # bytes, by a column's serial type
_DAMAGE = (EOFError, struct.error, LookupError, ValueError, RuntimeError, zstandard.ZstdError)


class Record(NamedTuple):
    topic: str
    type: str
    nanoseconds: int  # the recorder's time
    data: bytes


def salvaged(path: Path, storage: bytes) -> Iterator[Record]:
    with path.open("rb") as file:
        try:
            if storage == ROS1:
                file.readline(100)
                yield from _ros1(file, {})
            elif storage == MCAP:
                file.read(8)
                yield from _mcap(file, {}, {})
            else:
                with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as pages:
                    yield from _sqlite(pages)
        except _DAMAGE:
            return


def _take(file: IO[bytes], size: int) -> bytes:
    data = file.read(min(size, _LARGEST_RECORD))
    if len(data) < size:
        raise EOFError
    return data


def _sized(file: IO[bytes]) -> bytes:
    return _take(file, int.from_bytes(_take(file, 4), "little"))


def unpacked(compression: bytes, data: bytes) -> bytes:
    """Return as much as can be decompressed, even if the data's end is missing."""
    if compression == b"zstd":
        reader, parts = zstandard.ZstdDecompressor().stream_reader(data), bytearray()
        while len(parts) < _LARGEST_RECORD and (part := reader.read(1 << 20)):
            parts += part
        return bytes(parts)
    kinds: dict[bytes, Any] = {b"bz2": bz2.BZ2Decompressor, b"lz4": lz4.frame.LZ4FrameDecompressor}
    decompressor, parts = kinds[compression](), bytearray()
    try:
        while len(parts) < _LARGEST_RECORD and not decompressor.eof:
            part, data = decompressor.decompress(data, 1 << 20), b""
            if not part:
                break
            parts += part
    except OSError as error:  # bz2's error for bad data
        raise ValueError from error
    return bytes(parts)


def _ros1_fields(header: bytes) -> dict[bytes, bytes]:
    file, fields = io.BytesIO(header), {}
    while file.tell() < len(header):
        name, _, fields[name] = _sized(file).partition(b"=")
    return fields


def _ros1(file: IO[bytes], connections: dict[bytes, tuple[str, str]]) -> Iterator[Record]:
    while start := file.read(4):
        header = _ros1_fields(_take(file, int.from_bytes(start, "little")))
        size = int.from_bytes(_take(file, 4), "little")
        if header[b"op"] == _ROS1_CHUNK:
            # A plain chunk's records follow as if they stood outside it. The chunk that was being
            # written still has a size of zero.
            if header[b"compression"] != b"none":
                packed = file.read(min(size or _LARGEST_RECORD, _LARGEST_RECORD))
                yield from _ros1(io.BytesIO(unpacked(header[b"compression"], packed)), connections)
            continue
        data = _take(file, size)
        if header[b"op"] == _ROS1_CONNECTION:
            connections[header[b"conn"]] = (
                header[b"topic"].decode(),
                _ros1_fields(data)[b"type"].decode(),
            )
        elif header[b"op"] == _ROS1_MESSAGE:
            seconds, nanoseconds = struct.unpack("<II", header[b"time"])
            yield Record(*connections[header[b"conn"]], seconds * 10**9 + nanoseconds, data)


def _mcap(
    file: IO[bytes], schemas: dict[bytes, str], channels: dict[bytes, tuple[str, str]]
) -> Iterator[Record]:
    while start := file.read(9):
        kind, size = struct.unpack("<BQ", start)
        if kind in (0, _MCAP_DATA_END):  # a disk that lost power may leave zeros
            return
        if kind == _MCAP_CHUNK:
            _take(file, 28)  # two times, the unpacked size and a checksum
            compression, size = _sized(file), int.from_bytes(_take(file, 8), "little")
            if compression:
                packed = file.read(min(size or _LARGEST_RECORD, _LARGEST_RECORD))
                yield from _mcap(io.BytesIO(unpacked(compression, packed)), schemas, channels)
            continue
        data = _take(file, size)
        if kind == _MCAP_SCHEMA:
            schemas[data[:2]] = _sized(io.BytesIO(data[2:])).decode()
        elif kind == _MCAP_CHANNEL:
            channels[data[:2]] = _sized(io.BytesIO(data[4:])).decode(), schemas.get(data[2:4], "")
        elif kind == _MCAP_MESSAGE:
            yield Record(*channels[data[:2]], int.from_bytes(data[6:14], "little"), data[22:])


def _sqlite(pages: mmap.mmap) -> Iterator[Record]:
    """Tell the rows of `topics` and `messages` by their shape.

    SQLite itself cannot help, since the pages that lead to the rows may be among those cut off.
    """
    topics = {
        number: (row[1].decode(), row[2].decode())
        for number, row in _sqlite_rows(pages)
        if len(row) > 3 and row[3] == b"cdr"
    }
    for _, row in _sqlite_rows(pages):
        if [type(value) for value in row[1:]] == [int, int, bytes] and row[1] in topics:
            yield Record(*topics[row[1]], row[2], row[3])


def _varint(data: Any, at: int) -> tuple[int, int]:
    """Return one of SQLite's variable-length integers, and where it ends."""
    value = 0
    for end in range(at, at + 8):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    return value << 8 | data[at + 8], at + 9


def _sqlite_rows(pages: mmap.mmap) -> Iterator[tuple[int, list[Any]]]:
    """Yield the number and the values of each whole row, of any table."""
    size = int.from_bytes(pages[16:18], "big")
    size = 65536 if size == 1 else size
    for page in range(size, len(pages) - size + 1, size):  # the first page has only the schema
        if pages[page] != _SQLITE_TABLE_LEAF:
            continue
        (count,) = struct.unpack_from(">H", pages, page + 3)
        for offset in struct.unpack_from(f">{count}H", pages, page + 8):
            length, at = _varint(pages, page + offset)
            number, at = _varint(pages, at)
            if (payload := _sqlite_payload(pages, size, at, length)) is not None:
                yield number, _sqlite_values(payload)


def _sqlite_payload(pages: mmap.mmap, size: int, at: int, length: int) -> bytes | None:
    """Join a row's bytes from its chain of overflow pages; see "Database File Format", 1.6."""
    usable = size - pages[20]
    most, least = usable - 35, (usable - 12) * 32 // 255 - 23
    if length <= most:
        return pages[at : at + length]
    if length > min(len(pages), _LARGEST_RECORD):
        return None
    local = least + (length - least) % (usable - 4)
    local = local if local <= most else least
    payload, link = bytearray(pages[at : at + local]), at + local
    while len(payload) < length:
        link = (int.from_bytes(pages[link : link + 4], "big") - 1) * size
        if not 0 < link <= len(pages) - size:
            return None
        payload += pages[link + 4 : link + usable]
    return bytes(payload[:length])


def _sqlite_values(payload: bytes) -> list[Any]:
    header_end, at = _varint(payload, 0)
    start, values = header_end, list[Any]()
    while at < header_end:
        serial, at = _varint(payload, at)
        is_text = serial >= len(_SQLITE_FIXED_SIZES)
        end = start + ((serial - 12) // 2 if is_text else _SQLITE_FIXED_SIZES[serial])
        raw, start = payload[start:end], end
        # The serial type 9 stands for the number 1.
        values.append(raw if is_text else int.from_bytes(raw, "big", signed=True) + (serial == 9))
    return values
