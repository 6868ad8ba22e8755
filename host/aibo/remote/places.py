"""Named places, and the rules for their names."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from aibonav.aibo.remote.state import Pose
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import lib

HOME = "home"  # the origin, which is always there and is no place
ROOM_HAS_NO_NAMES = "the places of a single room have only numbers; those of a home have names"


@dataclass(frozen=True)
class Place:
    number: int  # from 1; it stays when the place is renamed, or others are removed
    name: str
    pose: Pose


def decode_name(stored: bytes, number: int) -> str:
    """Any bytes are safe: what a terminal would obey becomes a replacement character."""
    text = stored.partition(b"\0")[0].decode(errors="replace") or f"place {number}"
    return "".join("\ufffd" if _is_control(letter) else letter for letter in text)


def is_home(wanted: str | int) -> bool:
    return _folded(str(wanted)) == HOME


def find_place(places: Sequence[Place], wanted: str | int) -> Place:
    """Find a place by its number, or by its name in any letter case."""
    key = _folded(str(wanted))
    by_key = {_folded(place.name): place for place in reversed(places)}
    by_key |= {str(place.number): place for place in places}
    if key in by_key:
        return by_key[key]
    if close := get_close_matches(key, [_folded(place.name) for place in places], 1):
        hint = f"did you mean {by_key[close[0]].name!r}?"
    else:
        hint = "the places are " + ", ".join(p.name for p in places) if places else "there are none"
    raise AibonavError(f"there is no place {wanted!r}; {hint}")


def checked_name(name: str, places: Sequence[Place], number: int = 0) -> str:
    """Return the name as it will be stored for the place of this number, or for a new one."""
    name = " ".join(unicodedata.normalize("NFC", name).split())
    most = lib.AN_REMOTE_NAME_BYTES - 1
    if not name or any(map(_is_control, name)):
        raise AibonavError("a place's name must be printable, and not empty")
    if len(name.encode()) > most:
        raise AibonavError(f"a place's name may take {most} bytes; this takes {len(name.encode())}")
    if is_home(name) or name.isdecimal():
        meaning = "the spot where the map begins" if is_home(name) else "a place's number"
        raise AibonavError(f"{name!r} cannot be a name: it stands for {meaning}")
    for place in places:
        if place.number != number and _folded(place.name) == _folded(name):
            raise AibonavError(f"place {place.number} is already called {place.name!r}")
    return name


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _is_control(letter: str) -> bool:
    return unicodedata.category(letter) in ("Cc", "Cs")
