"""Writes a comparison: one page, a CSV per table, and each figure as PDF and PNG for slides."""

import csv
import io
import math
import re
from collections.abc import Sequence
from pathlib import Path

from aibonav.experiments.sections import Cell, Comparison, Row
from aibonav.experiments.slides import TYPE_POINTS
from aibonav.inputs import check_output
from aibonav.outputs import spreadsheet_text, write_output
from aibonav.progress import Progress
from aibonav.reports.figures.files import write_figure
from aibonav.reports.page import write_page

PAGE = "report.html"
_FIGURE_SUFFIXES = ("pdf", "png")


def write_comparison(folder: Path, comparison: Comparison, progress: Progress) -> list[str]:
    """Return a warning if files of an earlier comparison remain."""
    page = folder / PAGE
    earlier = (
        re.findall(r'<h2 id="([\w-]+)"', page.read_text("utf-8", "replace"))
        if page.is_file()
        else []
    )
    for section in comparison.sections:  # all are checked before the first is written
        drawn = [f"{stem}.{suffix}" for stem in section.figures for suffix in _FIGURE_SUFFIXES]
        for name in [f"{section.name}.csv"] * bool(section.rows) + drawn:
            check_output(folder / name)
    for done, section in enumerate(comparison.sections):
        progress("drawing", done, len(comparison.sections))
        if section.rows:
            write_output(folder / f"{section.name}.csv", _as_csv(section.rows))
        for stem, figure in section.figures.items():
            heading = f"{section.title}\n{comparison.source}"
            figure.suptitle(heading, fontsize=TYPE_POINTS + 2, parse_math=False)
            for suffix in _FIGURE_SUFFIXES:
                write_figure(folder / f"{stem}.{suffix}", figure, dpi=160)
    template = Path(__file__).with_name("comparison.html")
    write_page(page, template, comparison.title, comparison=comparison, shown=shown)
    written = {section.name for section in comparison.sections}
    left = ", ".join(name for name in earlier if name not in written)
    return [f"{folder} also holds an earlier comparison's {left}"] if left else []


def shown(cell: Cell) -> str:
    """Return a cell for people: three significant digits, and a dash for what is unknown."""
    if not isinstance(cell, float):
        return str(cell)
    if math.isnan(cell):
        return "-"
    return f"{cell:.0f}" if abs(cell) >= 100 else f"{cell:.3g}"


def as_text(rows: Sequence[Row]) -> str:
    """Return a table in aligned columns."""
    lines = [list(rows[0]), *([shown(cell) for cell in row.values()] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in lines
    )


def _as_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows([_for_spreadsheet(cell) for cell in row.values()] for row in rows)
    return text.getvalue()


def _for_spreadsheet(cell: Cell) -> str:
    if isinstance(cell, str):
        return spreadsheet_text(cell)
    return "" if math.isnan(cell) else f"{cell:.6g}"
