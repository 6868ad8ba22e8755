"""Tables as spreadsheets and people save them.

Commas, semicolons, tabs, bars or spaces may part the cells. Titles above the header, empty rows,
`#` comments and repeated headers are passed over, and `Pan (deg)` is the column `pan_deg`.
"""

import csv
import io
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.text import MEGABYTE, read_text
from aibonav.native.errors import AibonavError

_SEPARATORS = ",;\t| "
_HEADER_WITHIN_LINES = 100
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
_NUMBER = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}(?P<group>[.,])\d{3}((?P=group)\d{3})*(?!(?P=group))([.,]\d*)?")
_HASH_CELL = re.compile(r"#\d\S*\.[A-Za-z]+|#[¡¿]?[A-ZÀ-Þ][A-ZÀ-Þ/0_]*[!?]|#N/?[AVD]|###+")
# Spaces and apostrophes that group digits, and typeset minus signs.
_TYPESET = str.maketrans({**dict.fromkeys("\u00a0\u202f'’°"), "−": "-", "–": "-"})


@dataclass
class Table:
    """Rows of text under normalised column names. `lines` holds each row's line in the file."""

    path: Path
    columns: list[str]
    rows: list[list[str]]
    lines: list[int]
    separator: str

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def error(self, row: int, message: str) -> AibonavError:
        """An error that names the file and the row's line."""
        return AibonavError(f"{self.path}, line {self.lines[row]}: {message}")

    def texts(self, column: str) -> list[str]:
        if column not in self:
            raise AibonavError(f"{self.path} has no column {column!r}")
        if self.columns.count(column) > 1:
            raise AibonavError(f"{self.path} has the column {column!r} twice")
        index = self.columns.index(column)
        return [row[index] for row in self.rows]

    def numbers(self, column: str, *, gaps: bool = False) -> NDArray[np.float64]:
        """A column's finite numbers. With `gaps`, an empty cell is NaN instead of an error."""
        cells = self.texts(column)
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if cell.lower() not in _MISSING:
                values[row] = self._number(row, column, cell)
            elif not gaps:
                raise self.error(row, f"{column} has no value")
        return values

    def _number(self, row: int, column: str, cell: str) -> float:
        text = _plain(cell).removesuffix(_unit(column)).strip()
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
        """The mark of the numbers that leave no doubt, or else the likelier one."""
        doubtful = set()
        for cell in (_plain(cell) for row in self.rows for cell in row):
            marks = [character for character in cell if character in ".,"]
            if marks and _NUMBER.fullmatch(cell) and marks.count(marks[-1]) == 1:
                if not _COULD_BE_THOUSANDS.fullmatch(cell):
                    return marks[-1]
                doubtful.add(marks[-1])
        return "," if doubtful == {","} and self.separator == ";" else "."


def column_name(text: str) -> str:
    return re.sub(r"[\W_]+", "_", text.lower().replace("°", " deg")).strip("_")


def read_table(path: Path, known: Collection[str], limit: int = 64 * MEGABYTE) -> Table:
    """Read a table whose header is the early line that names the most of the `known` columns."""
    lines = read_text(path, limit).split("\n")
    start, separator = _find_header(path, lines, known)
    records = _records(path, lines, start, separator)
    columns = [column_name(cell) for cell in next(records)[1]]
    table = Table(path, columns, [], [], separator)
    for line, cells in records:
        is_comment = cells and cells[0].startswith(("#", "```")) and not _is_data(cells, columns)
        if not any(cells) or is_comment or _is_header(cells, columns):
            continue
        table.lines.append(line)
        if any(cells[len(columns) :]):
            raise table.error(-1, f"{len(cells)} cells under a header of {len(columns)}")
        table.rows.append(cells + [""] * (len(columns) - len(cells)))
    return table


def _plain(cell: str) -> str:
    return cell if cell.isascii() and "'" not in cell else cell.translate(_TYPESET)


def _unit(column: str) -> str:
    return column.rpartition("_")[2] if "_" in column else ""


def _is_data(cells: list[str], columns: list[str]) -> bool:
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


def _find_header(path: Path, lines: list[str], known: Collection[str]) -> tuple[int, str]:
    best, found = (0, 0), None
    for start, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for separator in _SEPARATORS:
            try:
                cells = next(_records(path, [line.lstrip("# ")], 0, separator), (0, []))[1]
            except AibonavError:
                continue
            names = {column_name(cell) for cell in cells} - {""}
            # A title may hold a column's name among other words, so fewer strangers win a tie.
            score = (len(names & set(known)), -len(names - set(known)))
            if score[0] and score > best:
                best, found = score, (start, separator)
    if found is None:
        raise AibonavError(f"{path} has no header line with columns such as {', '.join(known)}")
    lines[found[0]] = lines[found[0]].lstrip("# ")
    return found


def _records(
    path: Path, lines: list[str], start: int, separator: str
) -> Iterator[tuple[int, list[str]]]:
    body = [line.strip() for line in lines[start:]] if separator == " " else lines[start:]
    reader = csv.reader(
        io.StringIO("\n".join(body)), delimiter=separator, skipinitialspace=True, strict=False
    )
    try:
        for cells in reader:
            yield start + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise AibonavError(f"{path}, line {start + reader.line_num}: {error}") from None
