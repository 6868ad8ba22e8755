"""Finds the commands, and turns a user's mistake into one line and a non-zero exit."""

import importlib
import os
import pkgutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from aibonav.extras import naming_extras
from aibonav.native.errors import AibonavError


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
        return importlib.import_module(name).command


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
    click.echo("aibonav: " + " ".join(message.split()), err=True)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices here are small: BLAS threads only cost start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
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
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}")
    return status if isinstance(status, int) else 0


if __name__ == "__main__":
    sys.exit(main())
