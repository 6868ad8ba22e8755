"""Lets a command's SOURCE be live, and makes Ctrl-C the end of its frames."""

import functools
import re
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aibonav.cli.console import say, showing_progress, warn
from aibonav.cli.options import Number
from aibonav.formats.live.addresses import Address, Mode, live_address

if TYPE_CHECKING:
    from aibonav.formats.live.feed import Feed
    from aibonav.formats.pictures.camera import Camera
    from aibonav.formats.pictures.frame import Source


class _Source(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return live_address(str(value)) or super().convert(value, param, ctx)


class _Size(click.ParamType):
    name = "WxH"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not (sides := re.fullmatch(r"(\d{1,6}) ?[xX×] ?(\d{1,6})", value.strip())):
            self.fail(f"{value!r} is not a width and a height, such as 640x480.", param, ctx)
        return int(sides[1]), int(sides[2])


SOURCE = _Source(exists=True, path_type=Path)
_OPTIONS = [
    click.option("--size", type=_Size(), metavar="WxH", help="Of raw frames, or a camera's mode."),
    click.option("--pixel-format", metavar="NAME", help="The same, in FFmpeg's words; raw: rgb24."),
    click.option("--fps", type=Number(0.1, 1000), metavar="N", help="The same: frames a second."),
]


def live_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Pass the command a `feed` for a live SOURCE, whose label then stands in `sources`."""

    @functools.wraps(command)
    def run(
        sources: tuple[Path | Address, ...],
        size: tuple[int, int] | None,
        pixel_format: str | None,
        fps: float | None,
        **others: Any,
    ) -> None:
        mode = Mode(size, pixel_format, fps)
        address = next((source for source in sources if isinstance(source, Address)), None)
        if address is None:
            if mode != Mode():
                raise click.UsageError("--size, --pixel-format and --fps are for a live source.")
            command(sources=sources, feed=None, **others)
            return
        if len(sources) > 1:
            raise click.UsageError(f"{address.label} is live, so it must be the only source.")
        from aibonav.formats.live.feed import Feed

        feed = Feed(address, mode)
        try:
            with _stopping(feed):
                command(sources=(feed.source.path,), feed=feed, **others)
        finally:
            for loss in feed.losses():
                warn(loss)
            feed.close()
            if feed.failure:  # it is also the cause of any error that followed
                raise feed.failure

    for option in reversed(_OPTIONS):
        run = option(run)
    return run


def live_turn(feed: "Feed", camera: "Camera") -> "Source":
    """Film a turn while showing how far it has come, and work out its headings."""
    from aibonav.visual.live_turn import film_turn
    from aibonav.visual.turn import headings_from_overlap

    def show(degrees: int, is_followed: bool) -> None:
        stage = "turned" if is_followed else "lost track, so turn back slowly"
        progress(stage, degrees, 360)

    say("turn once on the spot, either way, until it is back at its start; Ctrl-C ends it sooner")
    with showing_progress() as progress:
        filmed = film_turn(feed.source, camera, show)
    feed.close()
    say(f"learning from {filmed.count} frames; the camera may stop")
    with showing_progress() as progress:
        turn = headings_from_overlap(filmed, camera, progress)
    return replace(turn, warnings=filmed.warnings + turn.warnings)


@contextmanager
def _stopping(feed: "Feed") -> Iterator[None]:
    """The first Ctrl-C or SIGTERM ends the frames, and one after their end the command."""

    def stop(*_: object) -> None:
        if feed.is_stopped:
            raise KeyboardInterrupt
        feed.stop()

    is_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    earlier = {number: signal.signal(number, stop) for number in signals}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
