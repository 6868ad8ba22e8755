"""The option `track --film`, for both kinds of log."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from aibonav.cli.console import warn
from aibonav.native.errors import AibonavError

if TYPE_CHECKING:
    from aibonav.reports.film.page import Film
    from aibonav.scores import Floats


@dataclass(frozen=True, eq=False)
class FilmOrder:
    path: Path
    source: str
    truth: "Floats | None"

    def write(self, method: str, film: "Film") -> None:
        from aibonav.reports.film.page import write_film

        if self.truth is not None:
            first, last = self.truth[:, 0].min(), self.truth[:, 0].max()
            if last < film.times[0] or first > film.times[-1]:
                warn("the true path and the log have no time in common, so the film shows no truth")
        write_film(self.path, f"{method} on {self.source}", film, self.truth)


def film_order(film: Path | None, truth: Path | None, log: Path) -> FilmOrder | None:
    if film is None:
        if truth:
            raise click.UsageError("--truth is only drawn in a --film; compare scores against it")
        return None
    if film.suffix.lower() not in (".html", ".htm"):
        raise click.UsageError(f"the film is a web page, so {film} must end in .html")
    from aibonav.formats.tum import read_path

    true_path = read_path(truth) if truth else None
    if true_path is not None and not len(true_path):
        raise AibonavError(f"{truth} has no poses")
    return FilmOrder(film, short_name(log), true_path)


def short_name(log: Path) -> str:
    """The log's name for a title; with its folder's, if the name is one that many logs have."""
    path = log.resolve()
    return f"{path.parent.name}/{path.name}" if path.stem == "log" else path.name
