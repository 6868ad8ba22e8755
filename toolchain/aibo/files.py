"""The memory stick: a folder of this computer, under the robot's rules for files."""

import errno
import functools
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from aibonav.toolchain.aibo import assumptions
from aibonav.toolchain.aibo.kernel import Kernel, system_call
from aibonav.toolchain.aibo.process import Process

_LETTER = r"[A-Z0-9$&#{}~%'()@^`!_-]"
SHORT_NAME = re.compile(rf"{_LETTER}{{1,8}}(\.{_LETTER}{{1,3}})?")
# The flags of newlib's fcntl.h, and this computer's.
_FLAGS = {1: os.O_WRONLY, 2: os.O_RDWR, 8: os.O_APPEND, 0x200: os.O_CREAT, 0x400: os.O_TRUNC}
_FLAGS |= {0x800: os.O_EXCL}
_ACCESS_MASK = 3
_MODES = ("rb", "wb", "r+b", "r+b")  # by access
_CONSOLE_DESCRIPTORS = 3
_STAT = "4xI8xI40x"  # the mode and the size in newlib's struct stat
_FILE_MODE, _FOLDER_MODE = 0o100777, 0o40777
_DIRENT = "4x13s"


@dataclass
class _OpenFile:
    file: BinaryIO
    path: Path
    writes: bool


def _require(condition: object, number: int) -> None:
    if not condition:
        raise OSError(number, os.strerror(number))


def _file_call(symbol: str, failure: int = -1) -> Callable[[Any], Any]:
    """Mark a system call that takes the stick's time, and in which an OSError sets errno."""

    def mark(method: Any) -> Any:
        @functools.wraps(method)
        def guarded(self: "Files", caller: Process, *arguments: int) -> int | None:
            self.busy_ns = assumptions.FILE_CALL_NS
            try:
                _require(not self.kernel.fails(symbol), errno.EIO)
                result: int | None = method(self, caller, *arguments)
            except OSError as error:
                if "_impure_ptr" in caller.image.symbols:  # newlib keeps errno where this points
                    caller.put("I", caller.get("I", caller.address("_impure_ptr"))[0], error.errno)
                result = failure
            self.kernel.block(caller, self.busy_ns)
            return result

        return system_call(symbol)(guarded)

    return mark


class Files:
    def __init__(self, root: Path, kernel: Kernel, print_text: Callable[[bytes], None]) -> None:
        self.kernel = kernel
        self.busy_ns = 0  # how long the call in hand takes
        used = sum(path.stat().st_size for path in root.rglob("*") if path.is_file())
        self.free_bytes = assumptions.STICK_BYTES - used
        self._root, self._print = root, print_text
        self._open: dict[int, _OpenFile] = {}
        self._listings: dict[int, list[str]] = {}  # the names still to come, by DIR pointer
        self._descriptors = count(_CONSOLE_DESCRIPTORS)

    def path(self, name: str) -> Path:
        """Return where a path that starts with /MS/ lies. FAT ignores case; a folder may not."""
        parts = name.upper().rstrip("/").split("/")
        _require(parts[:2] == ["", "MS"], errno.EINVAL)
        _require(all(map(SHORT_NAME.fullmatch, parts[2:])), errno.EINVAL)
        path = self._root
        for part in parts[2:]:
            exact = path / part
            others = path.iterdir() if not exact.exists() and path.is_dir() else ()
            path = next((other for other in others if other.name.upper() == part), exact)
        return path

    def close_all(self) -> None:
        while self._open:
            self._open.popitem()[1].file.close()

    def _file(self, descriptor: int) -> BinaryIO:
        _require(descriptor in self._open, errno.EBADF)
        return self._open[descriptor].file

    def _require_closed(self, path: Path, writes: bool = True) -> None:
        clashes = (o.path == path and (writes or o.writes) for o in self._open.values())
        _require(not any(clashes), errno.EACCES)

    @_file_call("open")
    def open(self, caller: Process, name: int, flags: int) -> int:
        path, access = self.path(caller.text(name)), flags & _ACCESS_MASK
        self._require_closed(path, bool(access))
        _require(not path.is_dir(), errno.EISDIR)
        size = path.stat().st_size if path.exists() else 0
        own_flags = sum(own for flag, own in _FLAGS.items() if flags & flag)
        handle = os.open(path, own_flags | getattr(os, "O_BINARY", 0), 0o666)
        self.free_bytes += size - os.fstat(handle).st_size
        descriptor = next(self._descriptors)
        file: Any = os.fdopen(handle, _MODES[access], buffering=0)
        if own_flags & os.O_APPEND:
            file.seek(0, os.SEEK_END)
        self._open[descriptor] = _OpenFile(file, path, bool(access))
        return descriptor

    @_file_call("close")
    def close(self, caller: Process, descriptor: int) -> None:
        self._file(descriptor).close()
        del self._open[descriptor]

    @_file_call("read")
    def read(self, caller: Process, descriptor: int, out: int, size: int) -> int:
        _require(self._file(descriptor).readable(), errno.EBADF)
        content = self._file(descriptor).read(min(size, assumptions.STICK_BYTES))
        caller.write(out, content)
        self.busy_ns += len(content) * assumptions.READ_NS_PER_BYTE
        return len(content)

    @_file_call("write")
    def write(self, caller: Process, descriptor: int, data: int, size: int) -> int:
        if descriptor < _CONSOLE_DESCRIPTORS:
            self._print(caller.read(data, size))
            return size
        file = self._file(descriptor)
        _require(file.writable(), errno.EBADF)
        overwritten = os.fstat(file.fileno()).st_size - file.tell()
        fitting = min(size, self.free_bytes + overwritten)
        _require(fitting > 0 or not size, errno.ENOSPC)
        written = file.write(caller.read(data, max(fitting, 0)))
        self.free_bytes -= max(written - overwritten, 0)
        self.busy_ns += written * assumptions.WRITE_NS_PER_BYTE
        return written

    @_file_call("lseek")
    def seek(self, caller: Process, descriptor: int, offset: int, whence: int) -> int:
        _require(whence <= os.SEEK_END, errno.EINVAL)
        return self._file(descriptor).seek(offset - (offset >> 31 << 32), whence)

    @_file_call("stat")
    def stat(self, caller: Process, name: int, out: int) -> None:
        path = self.path(caller.text(name))
        caller.put(_STAT, out, _FOLDER_MODE if path.is_dir() else _FILE_MODE, path.stat().st_size)

    @_file_call("fstat")
    def stat_open(self, caller: Process, descriptor: int, out: int) -> None:
        caller.put(_STAT, out, _FILE_MODE, os.fstat(self._file(descriptor).fileno()).st_size)

    @_file_call("unlink")
    def unlink(self, caller: Process, name: int) -> None:
        path = self.path(caller.text(name))
        self._require_closed(path)
        size = path.stat().st_size
        path.unlink()
        self.free_bytes += size

    @_file_call("rename")
    def rename(self, caller: Process, old: int, new: int) -> None:
        _require(not self.path(caller.text(new)).exists(), errno.EEXIST)
        self.path(caller.text(old)).rename(self.path(caller.text(new)))

    @_file_call("mkdir")
    def make_folder(self, caller: Process, name: int) -> None:
        self.path(caller.text(name)).mkdir()

    @_file_call("rmdir")
    def remove_folder(self, caller: Process, name: int) -> None:
        self.path(caller.text(name)).rmdir()

    @_file_call("opendir", failure=0)
    def open_folder(self, caller: Process, name: int) -> int:
        names = sorted(path.name.upper() for path in self.path(caller.text(name)).iterdir())
        # One region serves as the DIR and as the dirent that readdir returns.
        region = self.kernel.memory.allocate(1, "listing", caller.oid)
        if not region:
            raise OSError(errno.ENOMEM, os.strerror(errno.ENOMEM))
        short = list(filter(SHORT_NAME.fullmatch, names))
        self._listings[region.address] = short[: assumptions.LISTED_FILES]
        return region.address

    @system_call("readdir")
    def read_folder(self, caller: Process, folder: int) -> int:
        if not self._listings.get(folder):
            return 0
        caller.put(_DIRENT, folder, self._listings[folder].pop(0).encode())
        return folder

    @system_call("closedir")
    def close_folder(self, caller: Process, folder: int) -> int:
        region = self.kernel.memory.region_at(folder)
        if self._listings.pop(folder, None) is None or not region:
            return -1
        self.kernel.memory.free(region)
        return 0
