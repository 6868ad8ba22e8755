"""Opens a robot's log, whole, cut or damaged."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgpack

from aibonav.formats.logs import seals
from aibonav.formats.logs.records import Columns, Schema, known_schema, printable, to_columns
from aibonav.formats.logs.wording import clock, counted
from aibonav.formats.text import MEGABYTE, read_bytes
from aibonav.native.errors import AibonavError

VERSION = 1
FIRST_RELEASE = "0.1.0"  # its header names no release
SIZE_LIMIT = 128 * MEGABYTE

_MAGIC = b"\xa6format\xabaibonav log"  # after the first byte, which counts the header's keys
_LONGEST_SILENCE_MS = 60_000  # a record in the unsealed tail that comes later than this is damage
_GAPS_TOLD = 5

Settings = dict[str, dict[str, int | float | str]]


@dataclass
class Log:
    """`log["pose"]` gives the columns of one kind of record, as listed in records.def."""

    path: Path
    size: int
    level: str  # at the start: "default" or "full"; "unknown" without the header
    release: str  # of aibonav on the robot; empty without the header
    records: dict[str, Columns]
    gaps: list[seals.Gap]
    warnings: list[str] = field(default_factory=list)

    def __getitem__(self, kind: str) -> Columns:
        return self.records[kind]

    def count(self, kind: str) -> int:
        return len(self.records[kind]["time_s"])

    def rows(self, kind: str) -> Iterator[dict[str, Any]]:
        columns = self.records[kind]
        for values in zip(*(column.tolist() for column in columns.values()), strict=True):
            yield dict(zip(columns, values, strict=True))

    @property
    def duration_s(self) -> float:
        return max(float(columns["time_s"].max(initial=0)) for columns in self.records.values())

    @property
    def settings(self) -> Settings:
        """The first values of each group, which are those of the boot."""
        groups: Settings = {}
        for row in self.rows("settings"):
            groups.setdefault(row["group"], plain_settings(row["values"]))
        return groups


def plain_settings(values: dict[Any, Any]) -> dict[str, int | float | str]:
    return {
        printable(name): printable(value) if type(value) is str else value
        for name, value in values.items()
        if type(name) is str and type(value) in (int, float, str)
    }


def is_robot_log(path: Path) -> bool:
    """Tell by its first bytes or, where those are damaged, by a sound seal soon after."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(MEGABYTE // 8)
    return start[1:].startswith(_MAGIC) or bool(seals.split(start).sealed)


def read_log(path: Path) -> Log:
    """Return all that can be trusted. `warnings` tells what is missing."""
    content = read_bytes(path, SIZE_LIMIT)
    stretches = seals.split(content)
    header = _read_header(path, content, stretches)
    schema = header.get("records", known_schema())
    rows, unreadable = _sort_rows(stretches, schema)
    records = {
        name: to_columns(name, schema.get(name, []), rows.get(name, []))
        for name in known_schema()
        if name != "seal"
    }
    level = printable(str(header.get("level", "unknown")))
    release = printable(str(header.get("release", FIRST_RELEASE)))[:40] if header else ""
    log = Log(path, len(content), level, release, records, stretches.gaps)
    unreadable += sum(len(rows.get(name, [])) - log.count(name) for name in records)
    log.warnings = [f"{path}: {text}" for text in _losses(log, unreadable, len(stretches.tail))]
    return log


def _values(stretch: bytes | memoryview) -> Iterator[Any]:
    """The values up to the end or, followed by None, up to what is not msgpack."""
    unpacker = msgpack.Unpacker(
        max_buffer_size=SIZE_LIMIT,
        read_size=4096,
        max_array_len=4096,
        max_map_len=4096,
        unicode_errors="replace",
    )
    unpacker.feed(stretch)
    try:
        yield from unpacker
    except (ValueError, msgpack.UnpackException):
        yield None


def _read_header(path: Path, content: bytes, stretches: seals.Stretches) -> dict[str, Any]:
    """Empty where the header is cut or damaged; this version's own schema then stands in."""
    if not stretches.sealed and not _MAGIC.startswith(content[1 : 1 + len(_MAGIC)]):
        raise AibonavError(f"{path} is not an aibonav log")
    first = stretches.sealed[0] if stretches.starts_whole else content[:MEGABYTE]
    header = next(_values(first), None)
    if not isinstance(header, dict) or (stretches.sealed and not stretches.starts_whole):
        return {}
    version = header.get("version")
    if isinstance(version, int) and version > VERSION:
        raise AibonavError(f"{path} is a log of version {version}; it needs a newer aibonav")
    return header if stretches.starts_whole and _is_schema(header.get("records")) else {}


def _is_schema(schema: Any) -> bool:
    return isinstance(schema, dict) and all(
        isinstance(fields, list) and fields[:1] == ["time_ms"] for fields in schema.values()
    )


def _sort_rows(stretches: seals.Stretches, schema: Schema) -> tuple[dict[str, list[Any]], int]:
    """Return the rows of each kind, and the count of sealed values that are no record."""
    lengths = [1 + len(fields) for fields in schema.values()]
    rows: list[list[Any]] = [[] for _ in lengths]

    def is_record(value: Any) -> bool:
        if type(value) is not list or len(value) < 2 or type(value[0]) is not int:
            return False
        return 0 <= value[0] < len(lengths) and len(value) == lengths[value[0]]

    unreadable = 0
    for stretch in stretches.sealed:
        for value in _values(stretch):
            if is_record(value):
                rows[value[0]].append(value)
            elif type(value) is not dict:
                unreadable += 1
    # No checksum covers the tail, so it counts only as far as it looks right.
    sealed_ms = 1000 * stretches.sealed_until_s
    for value in _values(stretches.tail):
        if not is_record(value) or type(value[1]) is not int:
            break
        if abs(value[1] - sealed_ms) > _LONGEST_SILENCE_MS:
            break
        rows[value[0]].append(value)
    return dict(zip(schema, rows, strict=True)), unreadable


def _losses(log: Log, unreadable: int, tail: int) -> Iterator[str]:
    for gap in log.gaps[:_GAPS_TOLD]:
        yield (
            f"{counted(gap.size, 'byte')} damaged or missing from {clock(gap.from_s)} to "
            f"{clock(gap.to_s)}; that part is left out"
        )
    if len(log.gaps) > _GAPS_TOLD:
        yield f"damaged in {counted(len(log.gaps) - _GAPS_TOLD, 'more place')}"
    if unreadable:
        yield f"left out {counted(unreadable, 'record')} with senseless values"
    if not log.count("end"):
        yield (
            f"the log is cut short at {clock(log.duration_s)}: the power went, the robot was still "
            "running, or the copy is incomplete"
        )
    elif tail:
        yield f"the log's last {counted(tail, 'byte')} are cut short or do not belong to it"
