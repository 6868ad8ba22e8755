"""Finds the commands, and turns a user's mistake into one line and a non-zero exit."""

import copy
import importlib
import io
import os
import pkgutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from aibonav.cli.console import warn
from aibonav.cli.options import guard_files
from aibonav.extras import naming_extras
from aibonav.inputs import guarding_inputs
from aibonav.native.errors import AibonavError
from aibonav.outputs import ESCAPE, printable

_OUT_OF_MEMORY = "out of memory; close other programs, or give it a smaller input"


class _Folder(click.Group):
    """A package of commands: each module has a `command`, and each package is a group."""

    def __init__(self, package: str) -> None:
        self._package = importlib.import_module(package)
        self._members = {
            found.name: found for found in pkgutil.iter_modules(self._package.__path__)
        }
        super().__init__(package.rpartition(".")[2], help=self._package.__doc__)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(self._members)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._members:
            return None
        name = f"{self._package.__name__}.{cmd_name}"
        if self._members[cmd_name].ispkg:
            return _Folder(name)
        return _guarded(importlib.import_module(name).command)


def _guarded(command: click.Command) -> click.Command:
    """Return the command, made so that none of its outputs can replace one of its inputs."""

    def callback(**parameters: Any) -> Any:
        assert command.callback
        with guarding_inputs(warn):
            guard_files(click.get_current_context())
            return command.callback(**parameters)

    guarded = copy.copy(command)
    guarded.callback = callback
    return guarded


def program() -> click.Group:
    return click.version_option(package_name="aibonav")(_Folder("aibonav.cli.commands"))


@contextmanager
def _ending_cleanly() -> Iterator[None]:
    """Take SIGTERM as Ctrl-C, so that scratch files are removed and workers stopped."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)


def _fail(message: str, status: int = 1) -> int:
    click.echo("aibonav: " + " ".join(printable(message).split()), err=True)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices here are small: BLAS threads only cost start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=ESCAPE)
    try:
        with _ending_cleanly(), naming_extras():
            status = program().main(
                arguments, "aibonav", standalone_mode=False, help_option_names=["-h", "--help"]
            )
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return error.exit_code
    except click.ClickException as error:
        return _fail(error.format_message(), error.exit_code)
    except click.Abort:
        return _fail("interrupted", 130)
    except AibonavError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail(_OUT_OF_MEMORY)
    except ImportError as error:
        if "failed to map segment" not in str(error):  # the loader's words for a lack of memory
            raise
        return _fail(_OUT_OF_MEMORY)
    except UnicodeEncodeError as error:
        name = error.object[max(error.start - 60, 0) : error.end + 20]
        return _fail(f"the name in {name} is not valid {error.encoding.upper()}; rename the file")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}")
    return status if isinstance(status, int) else 0


if __name__ == "__main__":
    sys.exit(main())
