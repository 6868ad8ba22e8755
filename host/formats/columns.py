"""Tables of numbers whose columns are known by their order, as MRCLAM's and TUM's are."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.text import MEGABYTE, read_text
from aibonav.native.errors import AibonavError

LARGEST_LOG = 256 * MEGABYTE
MOST_LINES = 5_000_000

_TITLE_LINES = 20
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)")
_STARTS_WITH_NUMBER = re.compile(r"[\s\"]*[-+−]?[.,]?\d[-+\d.,eE]*([\s;\"|]|$)")


def read_columns(path: Path, widths: Collection[int]) -> NDArray[np.float64]:
    """Return a file's rows, which all have one of these numbers of cells.

    Blanks, commas, semicolons or bars part the cells. `#` comments, empty rows and lines of text
    above the numbers are passed over.
    """
    text = read_text(path, LARGEST_LOG)
    if text.count("\n") > MOST_LINES:
        raise AibonavError(f"{path} has more lines than the limit of {MOST_LINES}")
    lines = text.split("\n")
    if error := _SPREADSHEET_ERROR.search(text):  # it would pass for a comment
        raise _malformed(path, text.count("\n", 0, error.start()), lines, "numbers")
    first = next((i for i, line in enumerate(lines) if _STARTS_WITH_NUMBER.match(line)), len(lines))
    titles = [i for i in range(first) if lines[i].partition("#")[0].strip(' \t,;"|')]
    if len(titles) > _TITLE_LINES or (titles and first == len(lines)):
        raise _malformed(path, titles[0], lines, "numbers")
    if first == len(lines):
        return np.empty((0, min(widths)))
    for index in titles:  # a first row whose first cell is damaged is no title
        if len(cells := _cells(lines[index])) in widths and _numbers(cells[1:]):
            raise _malformed(path, index, lines, "numbers")
    try:
        rows = np.loadtxt(lines[first:], ndmin=2)
        if rows.shape[1] in widths and np.isfinite(rows).all():
            return rows
    except ValueError:
        pass
    return _line_by_line(path, lines, first, widths)


def _line_by_line(
    path: Path, lines: list[str], first: int, widths: Collection[int]
) -> NDArray[np.float64]:
    rows = []
    for index in range(first, len(lines)):
        if cells := _cells(lines[index]):
            numbers = _numbers(cells)
            if len(numbers) not in widths:
                expected = " or ".join(map(str, sorted(widths)))
                raise _malformed(path, index, lines, f"{expected} finite numbers")
            rows.append(numbers)
            widths = [len(numbers)]
    return np.array(rows)


def _cells(line: str) -> list[str]:
    text = line.partition("#")[0].replace('"', " ").replace("−", "-").strip(" \t,;|\u00a0")
    has_decimal_commas = "." not in text and re.search(r"[;|]|\d\s+[-+\d]", text)
    text = text.replace(",", "." if has_decimal_commas else " ")
    return text.replace(";", " ").replace("|", " ").split()


def _numbers(cells: list[str]) -> list[float]:
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return []
    return numbers if all(abs(number) < np.inf for number in numbers) else []


def _malformed(path: Path, index: int, lines: list[str], expected: str) -> AibonavError:
    found = " ".join(lines[index].split())[:60]
    return AibonavError(f"{path}, line {index + 1}: expected {expected}, not {found!r}")
