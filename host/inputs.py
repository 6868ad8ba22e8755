"""Keeps a command's outputs off its inputs, and tells what was not read of them.

While a command runs, readers name their files with `note_inputs`, and writers ask `check_output`.
Outside `guarding_inputs`, as for a Python caller who loads a map and saves it again, both do
nothing.
"""

import stat
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from aibonav.native.errors import AibonavError

# A file's device and inode, which see through links and a file system that ignores case.
_Identity = tuple[int, int]


@dataclass
class _Files:
    warn: Callable[[str], None]
    reported: set[str] = field(default_factory=set)
    inputs: dict[_Identity, Path] = field(default_factory=dict)
    to_replace: dict[_Identity, Path] = field(default_factory=dict)  # outputs that exist already
    outputs: set[Path] = field(default_factory=set)
    updatable: set[Path] = field(default_factory=set)  # files and folders


_current: ContextVar[_Files | None] = ContextVar("files", default=None)


@contextmanager
def guarding_inputs(warn: Callable[[str], None] = warnings.warn) -> Iterator[None]:
    token = _current.set(_Files(warn))
    try:
        yield
    finally:
        _current.reset(token)


def note_inputs(*paths: Path) -> None:
    """Protect these files, and refuse at once if one is planned as an output."""
    if files := _current.get():
        for path in paths:
            if identity := _identity(path):
                files.inputs[identity] = path
                if output := files.to_replace.get(identity):
                    check_output(output)


def report_unread(message: str) -> None:
    """Say that a part of a file is left out: as the command's warning, or else as Python's."""
    if not (files := _current.get()):
        warnings.warn(message, stacklevel=2)
    elif message not in files.reported:
        files.reported.add(message)
        files.warn(message)


def plan_output(path: Path) -> None:
    """Announce an output before the work, so that a clash does not show only at its end."""
    if (files := _current.get()) and (path.is_file() or not path.exists()):
        check_output(path)
        identity = _identity(path)
        if path.resolve() in files.outputs or identity in files.to_replace:
            raise AibonavError(f"{path} is named twice; each output needs a file of its own")
        files.outputs.add(path.resolve())
        if identity:
            files.to_replace[identity] = path


def allow_update(path: Path) -> None:
    """Let the command read and then replace this file, or the files under this folder."""
    if files := _current.get():
        files.updatable.add(path.resolve())


def check_output(path: Path) -> None:
    files, identity = _current.get(), _identity(path)
    if not files or not identity or identity not in files.inputs:
        return
    # The inode of an input that was deleted may have gone to a new file.
    is_input = _identity(files.inputs[identity]) == identity
    if is_input and files.updatable.isdisjoint([path.resolve(), *path.resolve().parents]):
        raise AibonavError(f"{path} is an input; name another place to write")


def _identity(path: Path) -> _Identity | None:
    """None for what an output cannot replace: a missing file, a folder, a device or a pipe."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
