"""The kinds of record that this version knows, and their values as checked columns."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.native.sources import ROOT

# A record's name, then the names of its fields; in the order of the kinds' numbers.
Schema = dict[str, list[str]]
Columns = dict[str, NDArray[Any]]

_TEXTS = {"mark", "reason", "group", "name", "words", "behaviour", "outcome"}
_TYPES = dict.fromkeys(_TEXTS, str) | {
    "cells": bytes,
    "data": bytes,
    "pixels": bytes,
    "values": dict,
}
_NUMBERS = (int, float, bool)
_LARGEST = 2.0**32


@cache
def known_schema() -> Schema:
    """Read the table from which the robot writes its logs' headers."""
    text = (ROOT / "robot/services/log/records.def").read_text(encoding="utf-8")
    rows = re.findall(r'^AN_RECORD\(\w+,\s*"(\w+)",([^)]*)\)', text, re.MULTILINE)
    return {name: ["time_ms", *re.findall(r"\w+", fields)] for name, fields in rows}


def to_columns(name: str, fields: Sequence[str], rows: Sequence[list[Any]]) -> Columns:
    """Return the known fields of the rows in which all of them make sense, with time in seconds.

    A row is [kind, values...] in the order of `fields`. A field that the log lacks reads as empty.
    """
    columns: Columns = {}
    is_sound = np.ones(len(rows), bool)
    for field in known_schema()[name]:
        kind = _TYPES.get(field, float)
        if field in fields:
            index = 1 + fields.index(field)
            values = [row[index] for row in rows]
        else:
            values = [kind()] * len(rows)
        columns[field], fits = _numbers(values) if kind is float else _objects(values, kind)
        is_sound &= fits
    is_sound &= columns["time_ms"] >= 0
    columns["time_s"] = columns.pop("time_ms") / 1000
    return {field: column[is_sound] for field, column in columns.items()}


def printable(text: str) -> str:
    """Return text that can move no terminal's cursor and break no line."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _numbers(values: list[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    column = np.array([value if type(value) in _NUMBERS else np.nan for value in values], float)
    return column, abs(column) <= _LARGEST


def _objects(values: list[Any], kind: type) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    column = np.empty(len(values), object)
    column[:] = [printable(value) if type(value) is str else value for value in values]
    return column, np.array([type(value) is kind for value in values], bool)
