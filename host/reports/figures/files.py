"""Writes a figure in the format that its file's name asks for."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.text import Text

from aibonav.native.errors import AibonavError
from aibonav.outputs import printable, write_output

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_figure_name(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise AibonavError(f"{path} must end in one of {', '.join(_SUFFIXES)}")


def rendered(figure: Figure, kind: str, dpi: int) -> bytes:
    for text in figure.findobj(Text):  # no font has the bytes of a name that is not UTF-8
        text.set_text(printable(text.get_text()))
    # Drawn in memory, because matplotlib's PDF writer hides a full disk behind another error.
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=dpi)
    return content.getvalue()


def write_figure(path: Path, figure: Figure, dpi: int = 120) -> None:
    check_figure_name(path)
    write_output(path, rendered(figure, path.suffix[1:].lower(), dpi))
