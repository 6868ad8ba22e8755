"""What a command's flags say of the camera bags that it opens, however deep down it opens them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from aibonav.formats.bags.footage import Footage


@dataclass(frozen=True)
class Choices:
    image_topic: str | None = None
    image_frame: str | None = None
    odom_topic: str | None = None
    clock: str | None = None
    # Opening a bag reads all of it, so a command does that once.
    opened: "dict[Path, Footage]" = field(default_factory=dict)


_current: ContextVar[Choices | None] = ContextVar("choices", default=None)


def current_choices() -> Choices:
    return _current.get() or Choices()


@contextmanager
def choosing(choices: Choices) -> Iterator[None]:
    token = _current.set(choices)
    try:
        yield
    finally:
        _current.reset(token)
