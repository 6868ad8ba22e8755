"""Kinds of option that several commands take."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from aibonav.inputs import allow_update, note_inputs, plan_output
from aibonav.outputs import check_folder


class Output(click.Path):
    """A file to write. It may be none of the command's inputs but the parameter `updates`."""

    def __init__(self, updates: str | None = None) -> None:
        super().__init__(dir_okay=False, path_type=Path)
        self.updates = updates


EXISTING = click.Path(exists=True, path_type=Path)
EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
NEW_FILE = Output()
FOLDER = click.Path(file_okay=False, path_type=Path)


def guard_files(context: click.Context) -> None:
    """Before a command's work, refuse an output that cannot be written or would replace a file
    that the command line names."""
    named = [
        (parameter.type, path)
        for parameter in context.command.params
        for value in [context.params.get(str(parameter.name))]
        for path in (value if isinstance(value, tuple) else [value])
        if isinstance(path, Path)
    ]
    note_inputs(*(path for kind, path in named if getattr(kind, "exists", False)))
    for kind, path in named:
        if isinstance(kind, Output):
            if updated := context.params.get(kind.updates or ""):
                allow_update(Path(updated))
            if path.is_file() or not path.exists():
                check_folder(path.resolve().parent)
            plan_output(path)


class Number(click.FloatRange):
    """A float in a range; click's own lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


class Numbers(click.ParamType):
    """Numbers with commas between, such as X,Y,DEG; in X,Y[,DEG] the last may be left out."""

    def __init__(self, shape: str) -> None:
        self.name = shape

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            numbers = tuple(float(part) for part in value.split(","))
        except ValueError:
            numbers = ()
        most = self.name.count(",") + 1
        if not most - self.name.count("[") <= len(numbers) <= most or not math.isfinite(
            sum(numbers)
        ):
            self.fail(f"{value!r} is not {self.name}, numbers with commas between.", param, ctx)
        return numbers


def _read_changes(
    ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, object]:
    changes: dict[str, object] = {}
    for pair in pairs:
        name, equals, text = (part.strip() for part in pair.partition("="))
        if not equals:
            raise click.BadParameter(f"{pair!r} is not NAME=VALUE.")
        try:
            changes[name] = float(text)
        except ValueError:
            changes[name] = text
    return changes


changes_option: Callable[[Callable[..., Any]], Callable[..., Any]] = click.option(
    "--set",
    "changes",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_read_changes,
    help="Change a parameter; may be repeated.",
)

body_option: Callable[[Callable[..., Any]], Callable[..., Any]] = click.option(
    "--body",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_read_changes,
    help="Set a lasting fault of the robot, which the seed draws otherwise; may be repeated. "
    "The names: fov_deg, tilt_deg, pan_deg, roll_deg, stamp_ms, servo_ms, rock_deg, chest_scale, "
    "stride_scale, turn_scale.",
)
