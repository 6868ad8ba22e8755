"""Tables as spreadsheets and people save them.

Commas, semicolons, tabs, bars or spaces may part the cells. Titles above the header, empty rows,
`#` comments and repeated headers are passed over. `Pan (deg)` is the column `pan_deg`, and `x_cm`
serves as `x_m`. A row or a column of values that is not read is reported.
"""

import csv
import itertools
import math
import re
from array import array
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.rows import is_value, split_line, split_rows
from aibonav.formats.text import MEGABYTE, lines_of, read_text
from aibonav.formats.units import column_name, conversion, resembles, split_unit
from aibonav.inputs import report_unread
from aibonav.native.errors import AibonavError

_SEPARATORS = ",;\t| "
_HEADER_WITHIN_LINES = 100
_MOST_CELLS = 100_000_000  # short rows under a wide header take more time than their bytes suggest
_BLOCK_ROWS = 4096
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_NUMBER = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?")
_NOT_PLAIN = re.compile(r"[^-+.0-9eE\0]")
_HAS_NUMBER = re.compile(r"(^|\0)[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)? ?[^\d\s\0]{0,5}($|\0)")
_WITH_UNIT = re.compile(r"(.*\d\.?)\s*([^\d\s.,][^\d.,]*)")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}(?P<group>[.,])\d{3}((?P=group)\d{3})*(?!(?P=group))([.,]\d*)?")
_GROUPING_MARK = re.compile(r"(?<=\d)[\u00a0\u202f'’](?=\d{3}(?!\d))")
_HASH_CELL = re.compile(r"#\d\S*\.[A-Za-z]+|#[¡¿]?[A-ZÀ-Þ][A-ZÀ-Þ/0_]*[!?]|#N/?[AVD]|###+")
_TYPESET_MINUS = str.maketrans("−–", "--")


class Table:
    """Rows of text under normalised column names. `lines` holds each row's line in the file."""

    def __init__(self, path: Path, columns: list[str], separator: str) -> None:
        self.path, self.columns, self.separator = path, columns, separator
        self.lines = array("i")
        # For each block of rows, each column's cells joined by NUL, which no text holds. A string
        # for each cell would take twenty times the file's size.
        self._blocks: list[list[str]] = []

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return self.spelling(column) is not None

    def error(self, row: int, message: str) -> AibonavError:
        """An error that names the file and the row's line."""
        return AibonavError(f"{self.path}, line {self.lines[row]}: {message}")

    def spelling(self, column: str) -> str | None:
        """The table's own name for a column, which may have another unit."""
        if column in self.columns:
            return column
        return next((name for name in self.columns if conversion(name, column)), None)

    def texts(self, column: str) -> list[str]:
        index = self._index(column)
        return [cell for block in self._blocks for cell in block[index].split("\0")]

    def numbers(self, column: str, *, gaps: bool = False) -> NDArray[np.float64]:
        """A column's finite numbers. With `gaps`, an empty cell is NaN instead of an error."""
        index, values = self._index(column), np.empty(len(self))
        name = self.columns[index]
        for first, block in zip(itertools.count(0, _BLOCK_ROWS), self._blocks):
            own = self._plain_numbers(block[index])
            if own is None:
                cells = enumerate(block[index].split("\0"), first)
                own = np.array([self._number(row, name, cell) for row, cell in cells])
            if not gaps and np.isnan(own).any():
                raise self.error(first + int(np.isnan(own).argmax()), f"{name} has no value")
            values[first : first + len(own)] = own
        return values * (conversion(name, column) or 1.0)

    def refuse_lookalike(self, column: str, known: Collection[str]) -> None:
        """For an optional column that is absent: refuse another that seems to stand for it."""
        for name in self.unread(known):
            if resembles(name, column):
                raise AibonavError(
                    f"{self.path} has the column {name}, which is not read; rename it to {column} "
                    "if it holds that (angles are positive to the left and up), or remove it"
                )

    def unread(self, known: Collection[str]) -> list[str]:
        """The columns with numbers that serve as none of the `known` ones."""
        read = {self.spelling(column) for column in known}
        return [
            name or f"number {index + 1}"
            for index, name in enumerate(self.columns)
            if name not in read and any(_HAS_NUMBER.search(own[index]) for own in self._blocks)
        ]

    def report_unread(self, known: Collection[str]) -> None:
        if names := self.unread(known):
            listed = ", ".join(names[:8]) + ", ..." * (len(names) > 8)
            report_unread(f"{self.path}: columns that are not read: {listed}")

    def _add(self, rows: Iterator[tuple[int, list[str]]]) -> None:
        width = len(self.columns)
        while block := list(itertools.islice(rows, _BLOCK_ROWS)):
            for line, cells in block:
                self.lines.append(line)
                if len(cells) != width:
                    if any(cells[width:]):
                        raise self.error(-1, f"{len(cells)} cells under a header of {width}")
                    cells[:] = cells[:width] + [""] * (width - len(cells))
            columns = zip(*(cells for _, cells in block), strict=True)
            self._blocks.append(["\0".join(cells) for cells in columns])

    def _index(self, column: str) -> int:
        if (name := self.spelling(column)) is None:
            alike = [own for own in self.columns if resembles(own, column)]
            hint = f"; if {alike[0]} holds it, rename that" if alike else ""
            names = dict.fromkeys([column.replace("_rad", "_deg"), column])
            raise AibonavError(f"{self.path} has no column {' or '.join(names)}{hint}")
        if self.columns.count(name) > 1:
            raise AibonavError(f"{self.path} has the column {name} twice")
        return self.columns.index(name)

    def _plain_numbers(self, joined: str) -> NDArray[np.float64] | None:
        """The quick way, for cells that are empty or as a program writes them; else None."""
        if _NOT_PLAIN.search(joined) or ("." in joined and self._decimal_mark != "."):
            return None
        try:
            values = np.array([float(cell or "nan") for cell in joined.split("\0")])
        except ValueError:
            return None
        return None if np.isinf(values).any() else values

    def _number(self, row: int, column: str, cell: str) -> float:
        if cell.lower() in _MISSING:
            return math.nan
        text, unit = (
            _plain(cell.removeprefix("#") if column == "id" else cell),
            split_unit(column)[1],
        )
        if unit and (stated := _WITH_UNIT.fullmatch(text)):
            if column_name(f"x {stated[2]}") != f"x_{unit}":
                raise self.error(row, f"{column} is {cell[:40]!r}, not a number in {unit}")
            text = stated[1]
        if _COULD_BE_THOUSANDS.fullmatch(text):
            if text[-4] != self._decimal_mark:
                raise self.error(
                    row,
                    f"{column} is {cell!r}, which can be read in two ways; "
                    "use one decimal mark, and none between thousands",
                )
        elif text.count(",") + text.count(".") > 1 and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped["group"], "")
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(row, f"{column} is {cell[:40]!r}, not a finite number")
        return value

    @cached_property
    def _decimal_mark(self) -> str:
        """The mark of the first number that leaves no doubt, or else the likelier one."""
        doubtful = set()
        for block in self._blocks:
            rows = zip(*(column.split("\0") for column in block), strict=True)
            for cell in (
                _plain(cell) for row in rows for cell in row if "." in cell or "," in cell
            ):
                marks = [character for character in cell if character in ".,"]
                if _NUMBER.fullmatch(cell) and marks.count(marks[-1]) == 1:
                    if not _COULD_BE_THOUSANDS.fullmatch(cell):
                        return marks[-1]
                    doubtful.add(marks[-1])
        return "," if doubtful == {","} and self.separator == ";" else "."


def read_table(
    path: Path, known: Collection[str], limit: int = 64 * MEGABYTE, *, reports_columns: bool = True
) -> Table:
    """Read a table whose header is the early line that names the most of the `known` columns.

    Other columns of numbers are reported, unless the caller will do so with `report_unread`.
    """
    text = read_text(path, limit)
    head = list(itertools.islice(lines_of(text), _HEADER_WITHIN_LINES))
    start, separator, columns = _find_header(path, head, known)
    if text.count("\n") * len(columns) > _MOST_CELLS:
        raise AibonavError(f"{path} has more cells than the limit of {_MOST_CELLS:,}")
    table = Table(path, columns, separator)
    above = [(number, split_line(line, separator)) for number, line in enumerate(head[:start], 1)]
    misplaced = [line for line, cells in above if len(cells) > 1 and _are_values(cells)]
    report_rows(path, misplaced, "stands above the header")
    body = itertools.islice(enumerate(lines_of(text), 1), start + 1, None)
    commented: list[tuple[int, list[str]]] = []
    table._add(_data(split_rows(path, body, separator, len(columns)), columns, commented))
    if not len(table) and columns[0] == "id":  # then they are ids such as #2, and no comments
        table._add(iter(commented))
    else:
        report_rows(path, [line for line, _ in commented], "begins with #, as a comment does")
    if reports_columns:
        table.report_unread(known)
    return table


def report_rows(path: Path, lines: list[int], reason: str) -> None:
    """Tell of lines that look like rows, but are left out."""
    if lines:
        more = f", and so are {len(lines) - 1} more like it" if len(lines) > 1 else ""
        report_unread(f"{path}, line {lines[0]}: this row {reason}, so it is left out{more}")


def _data(
    rows: Iterator[tuple[int, list[str]]],
    columns: list[str],
    commented: list[tuple[int, list[str]]],
) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that hold data. Comments that look like rows go to `commented`."""
    for row in rows:
        cells = row[1]
        if not any(cells):
            continue
        if cells[0][:1].isdigit():  # by far the commonest case
            yield row
        elif cells[0].startswith(("#", "```")) and not _is_hashed_data(cells, columns):
            if _are_values([cells[0].lstrip("# "), *cells[1:]]):
                commented.append(row)
        elif not _is_header(cells, columns):
            yield row


def _are_values(cells: list[str]) -> bool:
    """Tell a row from a title or a remark, which begins with words."""
    filled = [cell for cell in cells if cell]
    return bool(filled) and (
        (is_value(filled[0]) and (len(cells) > 1 or " " not in filled[0]))
        or 2 * sum(map(is_value, filled)) > len(filled) > 1
    )


def _plain(cell: str) -> str:
    """Without the spaces or apostrophes that group digits, and with a plain minus sign."""
    if cell.isascii() and "'" not in cell:
        return cell
    return _GROUPING_MARK.sub("", cell).translate(_TYPESET_MINUS)


def _is_hashed_data(cells: list[str], columns: list[str]) -> bool:
    """Tells a comment from a row that starts with a name such as `#1.jpg`, or with `#DIV/0!`."""
    return len(cells) == len(columns) and bool(_HASH_CELL.fullmatch(cells[0]))


def _is_header(cells: list[str], columns: list[str]) -> bool:
    """A header again, or a row of the columns' own units: `m/s` under `speed_m_s`, or a dash."""
    return (
        len(cells) == len(columns)
        and all(
            not (name := column_name(cell)) or f"_{column}".endswith(f"_{name}")
            for cell, column in zip(cells, columns, strict=True)
        )
        and any(map(column_name, cells))
    )


def _find_header(
    path: Path, lines: list[str], known: Collection[str]
) -> tuple[int, str, list[str]]:
    """Return the header's index among the lines, its separator and its names."""
    best, found = (0, 0), None
    quantities = {split_unit(name)[0] for name in known}
    for (start, line), separator in itertools.product(enumerate(lines), _SEPARATORS):
        try:
            columns = [column_name(cell) for cell in split_line(line.lstrip("# "), separator)]
        except csv.Error:
            continue
        names = set(columns) - {""}
        ours = {
            name
            for name in names
            if split_unit(name)[0] in quantities and any(conversion(name, own) for own in known)
        }
        # A title may hold a column's name among other words, so fewer strangers win a tie.
        if ours and (score := (len(ours), -len(names - ours))) > best:
            best, found = score, (start, separator, columns)
    if found is None:
        raise AibonavError(f"{path} has no header line with columns such as {', '.join(known)}")
    return found
