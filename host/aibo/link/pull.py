"""Copies a robot's logs, crash dumps and stored items to a folder, and overwrites nothing."""

import itertools
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from aibonav.aibo.link import transfer
from aibonav.aibo.link.robot import RefusalError, Robot, StickRobot
from aibonav.aibo.link.settings import settings_text, unpack_settings
from aibonav.aibo.stick.layout import CRASH_DUMP, on_stick
from aibonav.formats.text import MEGABYTE, read_bytes
from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing, write_output
from aibonav.progress import Progress, silent
from aibonav.robot.binding import lib

_RUN_FILE = re.compile(r"RUN(\d{5})\.(LOG|EMN)")
_SUFFIXES = {"LOG": ".log", "EMN": ".emon.txt"}
_LARGEST_FILE = 128 * MEGABYTE
_ITEMS = {
    "settings.toml": (lib.AN_ITEM_SETTINGS, 0),
    "camera.toml": (lib.AN_ITEM_CAMERA, 0),
    "colours.tab": (lib.AN_ITEM_COLOURS, 0),
    **{f"room{room}.map": (lib.AN_ITEM_ROOM, room) for room in range(1, lib.AN_ROOMS + 1)},
}


class Pull:
    """`failures` gets a line for each file that the robot could not give; the rest still come."""

    def __init__(
        self, robot: Robot, folder: Path, warn: Callable[[str], None], progress: Progress = silent
    ) -> None:
        self.failures: list[str] = []
        self._robot, self._folder, self._warn, self._progress = robot, folder, warn, progress

    def run(self, *, remove: bool = False) -> Iterator[str]:
        """Yield a line for each file. `remove` takes the verified runs off the stick."""
        self._folder.mkdir(parents=True, exist_ok=True)
        running, sizes = self._listing()
        for name, (kind, room) in _ITEMS.items():
            yield from self._attempt(name, self._item(self._folder / name, kind, room))
        runs = {name: match for name in sizes if (match := _RUN_FILE.fullmatch(name))}
        for name, match in sorted(runs.items(), reverse=True):  # the latest is the most wanted
            is_running = running > 0 and int(match[1]) == running
            path = self._folder / f"run{match[1]}{_SUFFIXES[match[2]]}"
            steps = self._run_file(name, sizes[name], path, is_running, remove and not is_running)
            yield from self._attempt(name, steps)
        if isinstance(self._robot, StickRobot):
            latest = max((match[1] for match in runs.values()), default="00000")
            yield from self._fresh_crash_dump(self._robot.store.root, latest)

    def _attempt(self, name: str, steps: Iterator[str]) -> Iterator[str]:
        try:
            yield from steps
        except RefusalError as refusal:
            self.failures.append(f"{name}: {refusal}")

    def _listing(self) -> tuple[int, dict[str, int]]:
        page = self._robot.ask("list")
        sizes = page["files"]
        while page["next"]:
            page = self._robot.ask("list", offset=page["next"])
            sizes |= page["files"]
        return page["run"], sizes

    def _item(self, path: Path, kind: int, room: int) -> Iterator[str]:
        old = read_bytes(path, _LARGEST_FILE) if path.is_file() else None
        stored = transfer.fetch(self._robot, kind, room, old or b"")
        if not stored:
            return
        if stored.is_fallback:
            self._warn(f"one of the two copies of {path.name} is damaged; this is the other")
        with replacing(path) as scratch:
            self._write_item(scratch, kind, stored.content)
            is_new = scratch.read_bytes() != old
            if is_new and old is not None:
                earlier = path.with_stem(f"{path.stem}-{zlib.crc32(old):08x}").name
                write_output(self._folder / "earlier" / earlier, old)
        yield f"{path}: {'new' if old is None else 'updated' if is_new else 'up to date'}"

    def _write_item(self, path: Path, kind: int, content: bytes) -> None:
        if kind == lib.AN_ITEM_SETTINGS:
            settings, strange = unpack_settings(content)
            if strange:
                self._warn(f"this version does not take these settings: {', '.join(strange)}")
            path.write_text(settings_text(settings), encoding="utf-8")
        elif kind == lib.AN_ITEM_CAMERA:
            from aibonav.formats.pictures.camera import Camera
            from aibonav.formats.pictures.camera_file import write_camera

            write_camera(path, Camera.from_bytes(content))
        else:
            path.write_bytes(content)

    def _run_file(
        self, name: str, size: int, wanted: Path, is_running: bool, remove: bool
    ) -> Iterator[str]:
        if not 0 <= size <= _LARGEST_FILE:
            raise RefusalError("unreadable", "")
        path, old = self._own_copy(name, size, wanted)
        is_new = len(old) < size or not path.exists()
        content = self._download(name, size, path, old) if is_new else old[:size]
        notes = [f"{size} bytes" if is_new else "up to date"]
        if is_running:
            notes.append("still being written")
        if remove:
            transfer.remove(self._robot, name, content)
            notes.append("removed from the stick")
        yield f"{path}: {', '.join(notes)}"
        frames = path.with_name(f"{path.stem}-frames")
        if path.suffix == ".log" and (is_new or not (frames / "frames.csv").exists()):
            yield from self._frames(path, frames)

    def _own_copy(self, name: str, size: int, wanted: Path) -> tuple[Path, bytes]:
        """Return the file that an earlier pull began, or a free name: another stick's runs stay."""
        for path in _alternatives(wanted):
            if not path.exists():
                break
            old = read_bytes(path, _LARGEST_FILE)
            if transfer.agreeing(self._robot, name, old[:size]):
                return path, old
        return path, b""

    def _download(self, name: str, size: int, path: Path, old: bytes) -> bytes:
        """What has arrived waits in a hidden file, from which the next pull carries on."""
        part = path.with_name(f".{path.name}.part")
        begun = read_bytes(part, _LARGEST_FILE)[:size] if part.exists() else b""
        if len(begun) <= len(old) or not transfer.agreeing(self._robot, name, begun):
            begun = old
        content = bytearray(begun)
        with part.open("wb") as file:
            file.write(begun)
            for piece in transfer.pieces(self._robot, name, len(begun), size):
                file.write(piece)
                content += piece
                self._progress(path.name, len(content), size)
        is_whole = transfer.agreeing(self._robot, name, content[len(begun) :], len(begun))
        if is_whole:
            write_output(path, bytes(content))
        part.unlink()
        if not is_whole:
            raise RefusalError("changed", "; pull again")
        return bytes(content)

    def _frames(self, log: Path, folder: Path) -> Iterator[str]:
        from aibonav.formats.logs.frames import unpack_frames

        try:
            if count := unpack_frames(log, folder):
                yield f"{folder}: {count} frames"
        except AibonavError as error:
            self._warn(str(error))

    def _fresh_crash_dump(self, root: Path, run: str) -> Iterator[str]:
        """Until its next boot, the robot has not moved the dump among the run's files."""
        dump = on_stick(root, CRASH_DUMP)
        if not dump.is_file() or dump.is_symlink() or not (content := read_bytes(dump, MEGABYTE)):
            return
        paths = _alternatives(self._folder / f"run{run}{_SUFFIXES['EMN']}")
        path = next(path for path in paths if not path.exists() or path.read_bytes() == content)
        write_output(path, content)
        yield f"{path}: {len(content)} bytes"


def _alternatives(path: Path) -> Iterator[Path]:
    stem, _, suffix = path.name.partition(".")
    yield path
    yield from (path.with_name(f"{stem}-{number}.{suffix}") for number in itertools.count(2))
