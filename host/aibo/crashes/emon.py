"""Reads EMON.LOG, which Aperios writes when a processor exception stops the robot."""

import re
from dataclasses import dataclass
from pathlib import Path

from aibonav.formats.logs.reader import is_robot_log
from aibonav.formats.text import read_text
from aibonav.native.errors import AibonavError

_WORD = r"0x([0-9a-f]{8})"
_REGISTERS = {
    "cause": r"cause: ?\$13:",
    "badvaddr": r"badvaddr: ?\$ ?8:",
    "epc": r"epc: ?\$14:",
    "context": r"(?<!last )context:",
    "gp": r"gp: ?r28:",
    "sp": r"sp: ?r29:",
    "ra": r"ra: ?r31:",
}
_NEEDED = ("cause", "badvaddr", "epc")


@dataclass(frozen=True)
class Dump:
    """A dump that was cut short lacks the later parts."""

    registers: dict[str, int]
    object_name: str | None
    stack_area: tuple[int, int] | None
    stack: list[int]  # the words from the stack pointer upward


def read_dump(path: Path) -> Dump:
    if is_robot_log(path):
        raise AibonavError(
            f"{path} is a run's log, for `log info`; its crash dump ends in .emon.txt"
        )
    # Dumps come through mail and forums too, which quote lines and break them anywhere.
    text = " ".join(word for word in read_text(path).split() if word.strip("|>"))
    text = re.sub(r"(?<= )[|>]+", "", text)
    if len(re.findall(_REGISTERS["epc"], text, re.IGNORECASE)) > 1:
        raise AibonavError(f"{path} holds several crash dumps; give one at a time")
    registers = {
        name: int(match[1], 16)
        for name, label in _REGISTERS.items()
        if (match := _find(f"{label} ?{_WORD}", text))
    }
    if missing := [name for name in _NEEDED if name not in registers]:
        raise AibonavError(f"{path} is not an EMON.LOG, or is cut before the register {missing[0]}")
    area = _find(f"area: ?{_WORD} ?- ?{_WORD}", text)
    return Dump(
        registers,
        _object_name(text, registers.get("context")),
        (int(area[1], 16), int(area[2], 16)) if area else None,
        _stack(text, registers.get("sp", 0)),
    )


def _find(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text, re.IGNORECASE)


def _object_name(text: str, context: int | None) -> str | None:
    """The list's columns are name, context, thread and more. `name(1)` is a second thread."""
    if context is None:
        return None
    row = _find(rf" ([a-z_][\w.-]{{0,63}})(?:\(\d+\))? 0x{context:08x} 0x", text)
    return row[1] if row else None


def _stack(text: str, pointer: int) -> list[int]:
    rows = re.findall(r" ([0-9a-f]{8}):((?: [0-9a-f]{8}){4})", text, re.IGNORECASE)
    return [
        int(word, 16)
        for address, words in rows
        for index, word in enumerate(words.split())
        if int(address, 16) + 4 * index >= pointer
    ]
