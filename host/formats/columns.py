"""Tables of numbers whose columns are known by their order, as MRCLAM's and TUM's are."""

import re
from array import array
from collections.abc import Collection, Iterator, Sequence
from itertools import islice, takewhile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.table import report_rows
from aibonav.formats.text import MEGABYTE, lines_of, read_text
from aibonav.formats.units import column_name, factor, resembles, split_unit
from aibonav.native.errors import AibonavError

LARGEST_LOG = 256 * MEGABYTE
MOST_LINES = 5_000_000

_TITLE_LINES = 20
_SPREADSHEET_ERROR = re.compile(r"#(DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)")
_STARTS_WITH_NUMBER = re.compile(r"[\s\"]*[-+−]?[.,]?\d[-+\d.,eE]*([\s;\"|]|$)")


def read_columns(
    path: Path, widths: Collection[int], layouts: Collection[Sequence[str]] = ()
) -> NDArray[np.float64]:
    """Return a file's rows, which all have one of these numbers of cells.

    Blanks, commas, semicolons or bars part the cells. `#` comments, empty rows and lines of text
    above the numbers are passed over. `layouts` names the columns, such as `x_m`, for some of the
    widths; a header that gives them in another order or unit is then obeyed.
    """
    text = read_text(path, LARGEST_LOG)
    if text.count("\n") > MOST_LINES:
        raise AibonavError(f"{path} has more lines than the limit of {MOST_LINES}")
    if error := _SPREADSHEET_ERROR.search(text):  # it would pass for a comment
        index = text.count("\n", 0, error.start())
        raise _malformed(path, index, next(islice(lines_of(text), index, None)), "numbers")
    head = list(takewhile(lambda line: not _STARTS_WITH_NUMBER.match(line), lines_of(text)))
    titles = [i for i, line in enumerate(head) if line.partition("#")[0].strip(' \t,;"|')]
    is_empty = len(head) > text.count("\n")
    if len(titles) > _TITLE_LINES or (titles and is_empty):
        raise _malformed(path, titles[0], head[titles[0]], "numbers")
    for index in titles:  # a first row whose first cell is damaged is no title
        cells = _cells(head[index])
        if any(len(cells) >= width > 1 and _numbers(cells[1 - width :]) for width in widths):
            raise _malformed(path, index, head[index], "numbers")
    if "#" in text:
        comments = ((line, own.lstrip("# \t")) for line, own in _comments(text))
        hidden = [line for line, own in comments if len(_numbers(_cells(own))) in widths]
        report_rows(path, hidden, "begins with #, as a comment does")
    if is_empty:
        return np.empty((0, min(widths)))
    rows = _body(path, text, len(head), widths)
    layout = next((own for own in layouts if len(own) == rows.shape[1]), None)
    return rows if layout is None else _as_headed(path, head, rows, layout)


def _comments(text: str) -> Iterator[tuple[int, str]]:
    last = text.count("\n", 0, text.rfind("#"))
    lines = enumerate(islice(lines_of(text), last + 1), 1)
    return ((number, line) for number, line in lines if line.lstrip().startswith("#"))


def _body(path: Path, text: str, first: int, widths: Collection[int]) -> NDArray[np.float64]:
    try:
        rows = np.loadtxt(islice(lines_of(text), first, None), ndmin=2)
        if rows.shape[1] in widths and np.isfinite(rows).all():
            return rows
    except ValueError:
        pass
    values = array("d")
    for index, line in islice(enumerate(lines_of(text)), first, None):
        if cells := _cells(line):
            numbers = _numbers(cells)
            if len(numbers) not in widths:
                expected = " or ".join(map(str, sorted(widths)))
                raise _malformed(path, index, line, f"{expected} finite numbers")
            values.extend(numbers)
            widths = [len(numbers)]
    return np.array(values).reshape(-1, min(widths))


def _as_headed(
    path: Path, head: list[str], rows: NDArray[np.float64], layout: Sequence[str]
) -> NDArray[np.float64]:
    """Return the rows in the layout's order and units, by what the header says of them."""
    for index in reversed(range(max(len(head) - _TITLE_LINES, 0), len(head))):
        names = _names(head[index], len(layout))
        meant = [[own for own in layout if resembles(name, own)] for name in names]
        if sum(map(bool, meant)) >= 2:
            break
    else:
        return rows
    # A name that we do not know keeps its place, which no other may claim.
    columns = [own[0] if own else wanted for own, wanted in zip(meant, layout, strict=True)]
    units = [(split_unit(a)[1], split_unit(b)[1]) for a, b in zip(names, columns, strict=True)]
    factors = [factor(unit or wanted, wanted) for unit, wanted in units]
    if sorted(columns) != sorted(layout) or None in factors:
        raise _malformed(path, index, head[index], f"a header of the columns {', '.join(layout)}")
    return (rows * np.array(factors))[:, [columns.index(own) for own in layout]]


def _names(line: str, count: int) -> list[str]:
    """Return a header's names if it has so many, and else none."""
    text = re.sub(r"\s+(?=[\[(#])", "_", line.strip().lstrip("#% "))  # a unit is part of its name
    for separator in (r"[,;|\t]", r"\s{2,}", r"\s+"):
        if len(names := list(filter(None, map(column_name, re.split(separator, text))))) == count:
            return names
    return []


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


def _malformed(path: Path, index: int, line: str, expected: str) -> AibonavError:
    found = " ".join(line.split())[:60]
    return AibonavError(f"{path}, line {index + 1}: expected {expected}, not {found!r}")
