"""The argument ROBOT, and the options that go with it."""

import functools
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aibonav.cli.options import EXISTING, Number

if TYPE_CHECKING:
    from aibonav.aibo.link.robot import Robot

Connect = Callable[[], AbstractContextManager["Robot"]]


def link_options(timeout_s: float = 20) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give the command `key`, `baud` and `timeout`."""
    key = click.option(
        "--key", type=EXISTING, help="A key file, or the robot's stick; else deploy's."
    )
    baud = click.option(
        "--baud",
        type=click.IntRange(300, 12_000_000),
        default=115200,
        show_default=True,
        help="A serial device's speed.",
    )
    timeout = click.option(
        "--timeout",
        type=Number(0.1, 3600),
        default=timeout_s,
        show_default=True,
        metavar="SECONDS",
        help="Give up on a robot that is silent for this long.",
    )
    return lambda command: key(baud(timeout(command)))


def robot_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give the command `connect`, to call once it has checked all else."""

    @click.argument("robot")
    @link_options()
    @functools.wraps(command)
    def wrapped(robot: str, key: Path | None, baud: int, timeout: float, **rest: Any) -> None:
        from aibonav.aibo.link.robot import open_robot

        command(connect=lambda: open_robot(robot, key, baud, timeout), **rest)

    return wrapped
