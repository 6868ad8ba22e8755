"""The port's file calls, on a stick's folder."""

import errno
import os
import stat
from pathlib import Path
from typing import Any

from aibonav.aibo.stick.callbacks import Callbacks
from aibonav.aibo.stick.layout import CRASH_DUMP, DATA_FOLDER, on_stick
from aibonav.robot.binding import ffi, lib

_MODES = {
    lib.AN_OPEN_READ: os.O_RDONLY,
    lib.AN_OPEN_REPLACE: os.O_WRONLY | os.O_CREAT | os.O_TRUNC,
    lib.AN_OPEN_APPEND: os.O_WRONLY | os.O_CREAT | os.O_APPEND,
}
_LONGEST_NAME = 12


class FolderFiles(Callbacks):
    """`is_durable` makes closing a file commit it, as OPEN-R does; a simulation can do without.

    `capacity` bounds the bytes in our folder, to stand for a stick that is filling up.
    """

    def __init__(self, root: Path, *, is_durable: bool = True) -> None:
        super().__init__("AnFiles")
        self.capacity: int | None = None
        self.bytes_written = 0
        self._root, self._folder = root, on_stick(root, DATA_FOLDER)
        self._is_durable = is_durable
        self._writing: set[int] = set()
        self._listing: list[bytes] = []

    def open(self, name: Any, mode: int) -> int:
        if mode != lib.AN_OPEN_READ:
            self._folder.mkdir(parents=True, exist_ok=True)
        handle = os.open(self._path(name), _MODES[mode] | getattr(os, "O_BINARY", 0), 0o666)
        if mode != lib.AN_OPEN_READ and self._is_durable:
            self._writing.add(handle)
        return handle

    def read(self, handle: int, data: Any, size: int) -> int:
        content = os.read(handle, size)
        ffi.memmove(data, content, len(content))
        return len(content)

    def write(self, handle: int, data: Any, size: int) -> int:
        if self.capacity is not None:
            used = sum(path.stat().st_size for path in self._folder.iterdir())
            size = min(size, self.capacity - used)
            if size <= 0:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        self.bytes_written += size
        return os.write(handle, ffi.buffer(data, size))

    def seek(self, handle: int, offset: int) -> int:
        return os.lseek(handle, offset, os.SEEK_SET)

    def close(self, handle: int) -> int:
        try:
            if handle in self._writing:
                os.fsync(handle)
        finally:
            self._writing.discard(handle)
            os.close(handle)
        return 0

    def size(self, name: Any) -> int:
        return min(self._path(name).stat().st_size, 2**31 - 1)

    def remove(self, name: Any) -> int:
        self._path(name).unlink()
        return 0

    def list(self, index: int, name: Any) -> int:
        if index == 0 or not self._listing:
            names = {os.fsencode(path.name).upper() for path in self._folder.iterdir()}
            self._listing = sorted(entry for entry in names if len(entry) <= _LONGEST_NAME)
        if index >= len(self._listing):
            return -1
        ffi.memmove(name, self._listing[index] + b"\0", len(self._listing[index]) + 1)
        return 0

    def _path(self, name: Any) -> Path:
        text = ffi.string(name).decode()
        is_dump = Path(CRASH_DUMP).name == text
        path = on_stick(self._root, CRASH_DUMP) if is_dump else on_stick(self._folder, text)
        # FAT has no links or pipes; in a copy of a stick, one would lead out of our folder.
        if os.path.lexists(path) and not stat.S_ISREG(path.lstat().st_mode):
            raise OSError(errno.EPERM, f"{path.name} is not a plain file")
        return path
