"""Sorts a log's bytes into what its seals vouch for, what is damaged, and the unsealed tail."""

import re
import zlib
from dataclasses import dataclass, field

import msgpack

_UINT = rb"(?:[\x00-\x7f]|\xcc.|\xcd..|\xce....)"
# [0, time_ms, "~aibo~", start, size, crc]; see robot/services/log/stream.c.
_SEAL = re.compile(rb"\x96\x00" + _UINT + rb"\xa6~aibo~" + _UINT * 3, re.DOTALL)


@dataclass(frozen=True)
class Gap:
    """Damage between two sound stretches."""

    from_s: float
    to_s: float
    size: int


@dataclass
class Stretches:
    sealed: list[memoryview] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    tail: memoryview = field(default_factory=lambda: memoryview(b""))
    starts_whole: bool = False  # the first sealed stretch is the log's first, with the header
    sealed_until_s: float = 0.0


def split(content: bytes) -> Stretches:
    view, found = memoryview(content), Stretches()
    position = 0  # after the last seal, sound or not
    sound_until = written_until = 0  # after the last sound one: in the file, and as it was written
    last_s = 0.0
    for match in _SEAL.finditer(content):
        _, time_ms, _, start, size, crc = msgpack.unpackb(match[0])
        begin, earliest = match.start() - size, position
        position, last_s = match.end(), time_ms / 1000
        stretch = view[begin : match.start()]
        if begin < earliest or start < written_until or zlib.crc32(stretch) != crc:
            continue
        if skipped := max(begin - sound_until, start - written_until):
            found.gaps.append(Gap(found.sealed_until_s, _first_time_s(stretch, last_s), skipped))
        found.starts_whole |= start == 0
        found.sealed.append(stretch)
        found.sealed_until_s = last_s
        sound_until, written_until = position, start + size + len(match[0])
    if position > sound_until:
        # The time in a seal that failed may itself be the damage.
        until_s = min(max(last_s, found.sealed_until_s), found.sealed_until_s + 1)
        found.gaps.append(Gap(found.sealed_until_s, until_s, position - sound_until))
    found.tail = view[position:]
    return found


def _first_time_s(stretch: memoryview, otherwise: float) -> float:
    match = re.match(rb"[\x92-\x9f][\x00-\x7f](" + _UINT + rb")", stretch, re.DOTALL)
    return msgpack.unpackb(match[1]) / 1000 if match else otherwise
