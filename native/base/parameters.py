"""Reads the .def files that declare parameters for the C code; see parameters.h."""

import ast
import difflib
import re
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from numbers import Real

from aibonav.native.errors import AibonavError
from aibonav.native.sources import ROOT

Value = int | float | str

_ROW = re.compile(r'^AN_(INT|FLOAT|CHOICE)\((\w+),(.*?")\)\s*$', re.MULTILINE | re.DOTALL)
_SMALLEST = 1e-12  # smaller magnitudes would underflow in the robot's arithmetic


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Value
    meaning: str
    low: float = 0
    high: float = 0
    choices: tuple[str, ...] = ()

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        return f"{kind} from {self.low:g} to {self.high:g}"

    def checked(self, value: object) -> Value:
        """Return the value in the parameter's own type, or raise."""
        if self.choices:
            if isinstance(value, str) and value.lower() in self.choices:
                return value.lower()
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = _as_float(value)
            if self.low <= number <= self.high:
                if isinstance(self.default, float):
                    return number if abs(number) >= _SMALLEST else 0.0
                if number.is_integer():
                    return int(number)
        raise AibonavError(f"{self.name} must be {self.allowed}, not {value!r}")


@dataclass(frozen=True)
class ParameterTable:
    rows: tuple[Parameter, ...]

    def resolve(self, changes: Mapping[str, object] | None = None) -> dict[str, Value]:
        """Return every parameter's value: its default, or its checked change."""
        by_name = {row.name: row for row in self.rows}
        values = {row.name: row.default for row in self.rows}
        for name, value in (changes or {}).items():
            if name not in by_name:
                raise unknown_name("parameter", name, by_name)
            values[name] = by_name[name].checked(value)
        return values

    def pack(self, changes: Mapping[str, object] | None = None) -> bytes:
        """Return the bytes of the C struct."""
        values = self.resolve(changes)
        words = [
            row.choices.index(str(values[row.name])) if row.choices else values[row.name]
            for row in self.rows
        ]
        return struct.pack(self._layout, *words)

    def unpack(self, data: bytes) -> dict[str, Value]:
        """Return the values in the bytes of a valid C struct."""
        words = struct.unpack(self._layout, data)
        return {
            row.name: row.choices[word] if row.choices else word
            for row, word in zip(self.rows, words, strict=True)
        }

    @property
    def _layout(self) -> str:
        return "<" + "".join("f" if isinstance(row.default, float) else "i" for row in self.rows)


def _as_float(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return float("inf")


def unknown_name(kind: str, name: str, known: Iterable[str]) -> AibonavError:
    """Return the error for a misspelt name, with the nearest known one."""
    nearest = difflib.get_close_matches(name.lower(), list(known), n=1, cutoff=0)
    hint = f"; the nearest is {nearest[0]!r}" if nearest else ""
    return AibonavError(f"unknown {kind} {name!r}{hint}")


@cache
def read_table(path: str) -> ParameterTable:
    """Read a .def file, named as C includes it."""
    rows = []
    for kind, name, rest in _ROW.findall((ROOT / path).read_text(encoding="utf-8")):
        *numbers, default, meaning = ast.literal_eval(f"({rest})")
        if kind == "CHOICE":
            choices = tuple(numbers[0].split("|"))
            rows.append(Parameter(name, choices[default], meaning, choices=choices))
        else:
            typed = float(default) if kind == "FLOAT" else int(default)
            rows.append(Parameter(name, typed, meaning, *numbers))
    return ParameterTable(tuple(rows))
