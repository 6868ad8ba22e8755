"""Turns a crash dump into the object, the function and the likely cause."""

import importlib.util
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from aibonav.aibo.crashes.emon import Dump
from aibonav.extras import needs

if TYPE_CHECKING:
    from aibonav.aibo.crashes.symbols import Symbols

_SUFFIX = ".nosnap.elf"
_CALLERS_LISTED = 6
_BUILDS_TRIED = 10
_NULL_PAGE = 0x10000

# The processor's exception codes.
_EXCEPTIONS = {
    1: "store to read-only memory",
    2: "load from unmapped memory",
    3: "store to unmapped memory",
    4: "address error in a load",
    5: "address error in a store",
    6: "bus error in fetching code",
    7: "bus error in a load or store",
    8: "system call",
    9: "break",
    10: "reserved instruction",
    11: "coprocessor unusable",
    12: "integer overflow",
    13: "trap",
    15: "floating-point exception",
}
_DIVISION = "an integer division by zero, which the compiler guards with a break or a trap"
_WRONG_CODE = "code compiled for another processor, or a jump into data"
_CAUSES = {
    1: "a write to code or to a constant",
    9: _DIVISION,
    10: _WRONG_CODE,
    11: _WRONG_CODE,
    12: "a signed addition that overflowed, or a jump into data",
    13: _DIVISION,
    15: "arithmetic on a NaN, an infinity or a denormal, or a float too large for an integer",
}


@dataclass
class Diagnosis:
    lines: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def diagnose(dump: Dump, place: Path) -> Diagnosis:
    """`place` is the crashed object's .nosnap.elf, or a folder with builds of it."""
    registers, found = dump.registers, Diagnosis()
    code = registers["cause"] >> 2 & 31
    found.lines = {
        "object": dump.object_name or "unknown",
        "function": "unknown",
        "likely cause": _likely_cause(dump, code),
        "exception": f"{code}, {_EXCEPTIONS.get(code, 'unknown')}, at {_faulting(dump):#010x}",
    }
    if dump.object_name is None:
        found.warnings.append("the dump does not list the object that crashed; it may be cut short")
    if "gp" not in registers or "ra" not in registers:
        found.warnings.append("the dump ends before the registers that locate the function")
    elif paths := _find_symbols(place, dump.object_name, found.warnings):
        if importlib.util.find_spec("elftools"):
            _name_functions(dump, _fitting_symbols(dump, paths), found)
        else:
            found.warnings.append(f"naming the function {needs('mips')}")
    return found


def _faulting(dump: Dump) -> int:
    """In a branch's delay slot, epc is the branch and the next instruction is at fault."""
    return dump.registers["epc"] + 4 * (dump.registers["cause"] >> 31)


def _is_wild_jump(dump: Dump) -> bool:
    registers = dump.registers
    return registers["cause"] >> 2 & 31 in (2, 4) and registers["epc"] == registers["badvaddr"]


def _likely_cause(dump: Dump, code: int) -> str:
    address, pointer = dump.registers["badvaddr"], dump.registers.get("sp")
    if dump.stack_area and pointer is not None:
        low, high = dump.stack_area
        if pointer < low:
            return (
                f"a stack overflow, by {low - pointer:,} bytes; the object's .ocf gave it "
                f"{high - low:,}"
            )
    if _is_wild_jump(dump):
        if address == dump.registers.get("ra"):
            return f"a return to {address:#x}: the return address was overwritten on the stack"
        kind = "null" if address < _NULL_PAGE else "bad"
        return f"a call through a {kind} function pointer ({address:#x})"
    if code in (2, 3, 4, 5):
        access = "read" if code in (2, 4) else "write"
        if address < _NULL_PAGE:
            return f"a {access} through a null pointer (address {address:#x})"
        if code in (4, 5) and address % 4:
            return f"an unaligned {access} at {address:#x}: a cast or an overwritten pointer"
        return f"a {access} through a wild pointer or far past an array (address {address:#x})"
    return _CAUSES.get(code, "unknown; a fault of the hardware or of the system is possible")


def _find_symbols(place: Path, name: str | None, warnings: list[str]) -> list[Path]:
    """The newest come first."""

    def is_named(path: Path) -> bool:
        return path.name.lower() == f"{name}{_SUFFIX}".lower()

    if place.is_file():
        if name and not is_named(place):
            warnings.append(f"{name} crashed; if {place} is not its file, the function is wrong")
        return [place]
    paths = sorted(filter(is_named, place.rglob("*")), key=lambda path: -path.stat().st_mtime)
    if not paths:
        warnings.append(
            f"{place} holds no {name or 'NAME'}{_SUFFIX}; unless the object is one of Sony's, "
            "give its build's folder with --symbols"
        )
    return paths[:_BUILDS_TRIED]


def _fitting_symbols(dump: Dump, paths: list[Path]) -> "Symbols":
    """Only in the build that ran do the dump's return addresses follow calls."""
    from aibonav.aibo.crashes.symbols import Symbols

    def returns_found(symbols: Symbols) -> tuple[bool, int]:
        shift = dump.registers["gp"] - symbols.gp
        on_stack = sum(symbols.follows_call(word - shift) for word in dump.stack)
        return symbols.follows_call(dump.registers["ra"] - shift), on_stack

    return max(map(Symbols, paths), key=returns_found)


def _name_functions(dump: Dump, symbols: "Symbols", found: Diagnosis) -> None:
    # The loader moves the whole object, and the global pointer with it.
    shift = dump.registers["gp"] - symbols.gp
    back = dump.registers["ra"] - shift
    # After a wild jump only the return address is left to say where it came from.
    address = back - 8 if _is_wild_jump(dump) else _faulting(dump) - shift
    if function := symbols.function_at(address):
        found.lines["function"] = f"{function} (link address {address:#x})"
    else:
        found.warnings.append(f"the fault lies outside the code of {symbols.path}")
    if function and not symbols.follows_call(back):
        found.warnings.append(f"{symbols.path} does not fit the dump; it may be of another build")
    returns = dict.fromkeys([back, *(word - shift for word in dump.stack)])
    callers = [
        symbols.function_at(each - 8)
        for each in returns
        if symbols.follows_call(each) and each - 8 != address
    ]
    if named := [caller for caller in callers if caller][:_CALLERS_LISTED]:
        found.lines["recent calls"] = ", ".join(named)
    found.lines["symbols"] = str(symbols.path)
