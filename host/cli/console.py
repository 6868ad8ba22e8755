"""Messages and progress, on standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from aibonav.progress import Progress

_PLAIN_INTERVAL_S = 3.0


def say(message: str) -> None:
    click.echo(message, err=True)


def warn(message: str) -> None:
    say(f"aibonav: warning: {message}")


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """Yield a callback that draws a bar on a terminal, and otherwise a line every few seconds."""
    if not sys.stderr.isatty():
        yield _plain_progress()
        return
    from rich import console, markup, progress

    stderr = console.Console(stderr=True)
    with progress.Progress(console=stderr, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda stage, done, total: bar.update(
            task, description=markup.escape(stage), completed=done, total=total or done + 1
        )


def _plain_progress() -> Progress:
    shown = time.monotonic()

    def show(stage: str, done: int, total: int | None) -> None:
        nonlocal shown
        if time.monotonic() - shown >= _PLAIN_INTERVAL_S:
            shown = time.monotonic()
            say(f"{stage}: {done} of {total}" if total else f"{stage}: {done}")

    return show
