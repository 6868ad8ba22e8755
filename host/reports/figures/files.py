"""Writes a figure in the format that its file's name asks for."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_figure_name(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise AibonavError(f"{path} must end in one of {', '.join(_SUFFIXES)}")


def write_figure(path: Path, figure: Figure, dpi: int = 120) -> None:
    check_figure_name(path)
    # Drawn in memory, because matplotlib's PDF writer hides a full disk behind another error.
    content = io.BytesIO()
    figure.savefig(content, format=path.suffix[1:].lower(), dpi=dpi)
    write_output(path, content.getvalue())
