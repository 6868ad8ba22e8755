"""Writes a figure in the format that its file's name asks for."""

from pathlib import Path

from matplotlib.figure import Figure

from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_figure_name(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise AibonavError(f"{path} must end in one of {', '.join(_SUFFIXES)}")


def write_figure(path: Path, figure: Figure) -> None:
    check_figure_name(path)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=120)
