"""Splits a table's text into rows of cells, so that no stray quote can swallow a row."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from aibonav.native.errors import AibonavError

_LONGEST_CELL_LINES = 200  # a quote that stays open for longer is taken as a stray one
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_FILE_NAME = re.compile(r"\S.*\.[A-Za-z]\w{1,3}")


def is_value(cell: str) -> bool:
    """Tell a number or a file's name from prose."""
    return bool(_NUMBER.fullmatch(cell) or _FILE_NAME.fullmatch(cell))


def split_line(line: str, separator: str) -> list[str]:
    """Return the cells of one line. A quote that the line does not close is an ordinary letter."""
    if separator == " ":
        line = line.strip()
    if '"' not in line:
        cells = line.split(separator)
        return [cell.strip() for cell in cells if cell or separator != " "]
    *cells, last = _parsed(line + "\n", separator)
    if last.endswith("\n"):
        opened, *rest = split_line(last.replace('"', "'"), separator) or [""]
        return [*(cell.strip() for cell in cells), f'"{opened}', *rest]
    return [cell.strip() for cell in (*cells, last)]


def split_rows(
    path: Path, lines: Iterator[tuple[int, str]], separator: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with its line's number, under a header of `width` columns."""
    ahead: deque[tuple[int, str]] = deque()
    while numbered := ahead.popleft() if ahead else next(lines, None):
        number, line = numbered
        try:
            if '"' not in line:
                yield number, split_line(line, separator)
            else:
                yield number, _quoted_row(line, separator, width, ahead, lines)
        except csv.Error as error:
            raise AibonavError(f"{path}, line {number}: {error}") from None


def _quoted_row(
    line: str,
    separator: str,
    width: int,
    ahead: deque[tuple[int, str]],
    lines: Iterator[tuple[int, str]],
) -> list[str]:
    """Return the row that begins on `line`. The later lines that it needs leave `ahead`."""
    plain = [cell.strip() for cell in line.split(separator) if cell or separator != " "]
    has_only_dittos = all(cell == '"' for cell in plain if '"' in cell)
    if has_only_dittos and line.count('"') > 1 and len(plain) == width:
        return plain
    own = split_line(line, separator)
    if not _parsed(line + "\n", separator)[-1].endswith("\n"):
        return own
    while len(ahead) < _LONGEST_CELL_LINES and (numbered := next(lines, None)):
        ahead.append(numbered)
    following = csv.reader(
        (text + "\n" for text in [line, *(text for _, text in ahead)]),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    try:
        cells = [cell.strip() for cell in next(following)]
    except csv.Error:  # it is never closed, or only by the next stray quote
        return own
    taken = [ahead[index][1] for index in range(following.line_num - 1)]
    if any(_are_alike(own, split_line(text, separator)) for text in taken):
        if has_only_dittos:
            return own
        raise csv.Error(
            f"a quote opens here and closes on line {ahead[len(taken) - 1][0]}, with rows between; "
            "close it on this line, or remove it"
        )
    for _ in taken:
        ahead.popleft()
    return cells


def _are_alike(row: list[str], other: list[str]) -> bool:
    """Two rows have values in the same column; a row and the rest of its note do not."""
    return any(is_value(one) and is_value(two) for one, two in zip(row, other, strict=False))


def _parsed(text: str, separator: str) -> list[str]:
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
