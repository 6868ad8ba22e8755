"""The robot's program on a stick: compiled for this computer, or as it ships, in the emulator."""

import socket
import time
from pathlib import Path
from typing import Protocol

from aibonav.aibo.link.wires import SocketWire, wait_for_peers
from aibonav.aibo.stick.worker import Worker
from aibonav.robot.binding import lib
from aibonav.sim.runtime import Runtime, StickWorker
from aibonav.toolchain.sdk import find_sdk

_BLOCKED_PAUSE_S = 0.002  # a worker that waits for its stick must not keep this computer busy


class Program(Protocol):
    """What a Simulation needs, and the link around it."""

    @property
    def runtime(self) -> Runtime: ...

    @property
    def worker(self) -> StickWorker: ...

    def serve_until(self, due: float, time_ms: int) -> None:
        """Wait for `due` on time.monotonic(), while the robot's own clock stays at `time_ms`."""

    def pause_link(self, is_paused: bool) -> None:
        """While it is paused, what peers send has to wait."""

    def close(self) -> None:
        """Close the stick's files, and hang up."""


class HostProgram:
    def __init__(self, stick: Path, listener: socket.socket | None = None) -> None:
        self._wires = [SocketWire(listener) for _ in range(lib.AN_WIRES)] if listener else []
        self.runtime, self.worker = Runtime(), Worker(stick, self._wires)

    def serve_until(self, due: float, time_ms: int) -> None:
        while (left := due - time.monotonic()) > 0 and wait_for_peers(self._wires, left):
            if not self.worker.step(time_ms):
                time.sleep(min(left, _BLOCKED_PAUSE_S))

    def pause_link(self, is_paused: bool) -> None:
        for wire in self._wires:
            wire.is_paused = is_paused

    def close(self) -> None:
        self.worker.flush()
        for wire in self._wires:
            wire.hang_up()


def load_program(stick: Path, sdk: Path | None, listener: socket.socket | None = None) -> Program:
    """With an SDK's folder, it runs in the emulator. Peers that call `listener` reach its link."""
    if sdk is None:
        return HostProgram(stick, listener)
    from aibonav.sim.emulated import EmulatedProgram  # needs the extra `mips`

    return EmulatedProgram(stick, find_sdk(sdk), listener)
