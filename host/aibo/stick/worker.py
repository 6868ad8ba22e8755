"""The robot's stick worker, compiled for this computer, on a folder."""

from collections.abc import Sequence
from pathlib import Path

from aibonav.aibo.stick.callbacks import Callbacks
from aibonav.aibo.stick.files import FolderFiles
from aibonav.aibo.stick.layout import make_stick
from aibonav.robot.binding import ffi, lib

_ASSUMED_BYTES_PER_S = 200_000  # no measurement of an Aibo's stick is known


class Worker:
    """One boot. Dropping it is a power cut; a new one on the same folder is the next boot.

    After writing, it stays blocked for the time that the stick would have taken.
    """

    def __init__(
        self,
        stick: Path,
        wires: Sequence[Callbacks] = (),
        bytes_per_s: float = _ASSUMED_BYTES_PER_S,
    ) -> None:
        make_stick(stick)
        self.files = FolderFiles(stick, is_durable=False)
        self.shared = ffi.new("AnShared *")
        self._ports = [self.files, *wires]
        self._bytes_per_s = bytes_per_s
        self._time_ms = self._blocked_until_ms = 0
        self._memory = ffi.new("uint64_t[]", lib.an_worker_size() // 8 + 1)
        self._worker = ffi.cast("AnWorker *", self._memory)
        structs = ffi.new("AnWire[]", [wire.struct[0] for wire in wires])
        lib.an_worker_start(self._worker, self.shared, self.files.struct, structs, len(wires))

    def step(self, time_ms: int) -> bool:
        """Return whether it did something."""
        self._time_ms = time_ms
        if time_ms < self._blocked_until_ms:
            return False
        before = self.files.bytes_written
        has_worked = lib.an_worker_step(self._worker, time_ms % 2**32)
        for port in self._ports:
            port.reraise()
        written = self.files.bytes_written - before
        self._blocked_until_ms = time_ms + int(1000 * written / self._bytes_per_s)
        return has_worked

    def flush(self) -> None:
        """Write out the log and any save at once, without ending the run."""
        was_closing, self.shared.closing = self.shared.closing, 1
        self._blocked_until_ms = 0
        self.step(self._time_ms)
        self.shared.closing = was_closing
