"""Writes files to a stick so that a failure leaves it as it was, and verifies them."""

import contextlib
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from aibonav.aibo.stick.layout import on_stick
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output

_LETTER = r"[A-Z0-9$&#{}~%'()@^`!_-]"
_SHORT_NAME = re.compile(rf"{_LETTER}{{1,8}}(\.{_LETTER}{{1,3}})?")
_LARGEST_CLUSTER = 16384


@dataclass(frozen=True)
class Change:
    name: str
    content: bytes
    replaces: bool


def plan_changes(stick: Path, files: Mapping[str, bytes]) -> list[Change]:
    """Return what differs from the stick, once names and space have been checked."""
    changes = []
    for name, content in files.items():
        if not all(_SHORT_NAME.fullmatch(part) for part in name.split("/")):
            raise AibonavError(f"the robot cannot read {name}: its names must fit 8.3")
        path = on_stick(stick, name)
        if path.is_dir() or any(folder.is_file() for folder in path.parents):
            raise AibonavError(f"{path} cannot be written: a file or folder is in its way")
        if not path.exists() or path.read_bytes() != content:
            changes.append(Change(name, content, path.exists()))
    _check_space(stick, changes)
    return changes


def _check_space(stick: Path, changes: Sequence[Change]) -> None:
    """New files lie beside the old ones until all are verified, so the old ones free nothing."""
    cluster = os.statvfs(stick).f_frsize if hasattr(os, "statvfs") else _LARGEST_CLUSTER
    clusters = sum(-(-len(change.content) // cluster) for change in changes)
    needed = (clusters + len(_new_folders(stick, changes))) * cluster
    free = shutil.disk_usage(stick).free
    if needed > free:
        raise AibonavError(
            f"{stick} has {free // 1024:,} KB free and {-(-needed // 1024):,} KB are needed; "
            "pull its logs and remove them"
        )


def _new_folders(stick: Path, changes: Sequence[Change]) -> list[Path]:
    folders = {folder for change in changes for folder in on_stick(stick, change.name).parents}
    return sorted(folder for folder in folders if not folder.exists())


def back_up(stick: Path, changes: Sequence[Change], folder: Path) -> None:
    for change in changes:
        if change.replaces:
            write_output(folder / change.name, on_stick(stick, change.name).read_bytes())


def apply_changes(stick: Path, changes: Sequence[Change]) -> None:
    folders = _new_folders(stick, changes)
    targets = [on_stick(stick, change.name) for change in changes]
    drafts = [target.with_name(f"~AN{number}.TMP") for number, target in enumerate(targets)]
    try:
        for folder in folders:
            folder.mkdir()
        for change, draft, target in zip(changes, drafts, targets, strict=True):
            _write_verified(draft, change.content, target)
    except BaseException:
        for remove in [*(d.unlink for d in drafts), *(f.rmdir for f in reversed(folders))]:
            with contextlib.suppress(OSError):
                remove()
        raise
    for draft, target in zip(drafts, targets, strict=True):
        draft.replace(target)
    if os.name == "posix":
        for folder in {target.parent for target in targets} | {new.parent for new in folders}:
            _flush_folder(folder)


def _write_verified(draft: Path, content: bytes, target: Path) -> None:
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            if hasattr(os, "posix_fadvise"):  # so that the stick is read, not the PC's cache
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    except OSError as error:
        raise AibonavError(f"{target}: {error.strerror}; the stick is as it was") from None
    if draft.read_bytes() != content:
        raise AibonavError(f"{target} did not read back as written: the stick or its reader is bad")


def _flush_folder(folder: Path) -> None:
    if os.name == "nt":  # Windows cannot open a folder as a file
        return
    handle = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # some file systems cannot
            os.fsync(handle)
    finally:
        os.close(handle)
