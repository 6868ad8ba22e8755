"""The port's wires on this computer's sockets, for a simulated robot."""

import select
import socket
from typing import Any

from aibonav.aibo.stick.callbacks import Callbacks
from aibonav.robot.binding import ffi


class SocketWire(Callbacks):
    """Like one of OPEN-R's endpoints, it takes the next caller once its peer has left."""

    def __init__(self, listener: socket.socket) -> None:
        super().__init__("AnWire")
        listener.setblocking(False)
        self.is_paused = False
        self._listener = listener
        self._peer: socket.socket | None = None

    def fileno(self) -> int:
        return (self._peer or self._listener).fileno()

    def receive(self, data: Any, capacity: int) -> int:
        if self.is_paused and self._peer:
            return 0
        try:
            if not self._peer:
                self._accept()
                return -1
            count = self._peer.recv_into(ffi.buffer(data, capacity))
        except BlockingIOError:
            return 0 if self._peer else -1
        except OSError:
            count = 0
        if not count:
            self.hang_up()
        return count or -1

    def send(self, data: Any, size: int) -> int:
        try:
            return self._peer.send(ffi.buffer(data, size)) if self._peer else -1
        except BlockingIOError:
            return 0
        except OSError:
            self.hang_up()
            return -1

    def hang_up(self) -> None:
        if self._peer:
            self._peer.close()
        self._peer = None

    def _accept(self) -> None:
        self._peer = self._listener.accept()[0]
        self._peer.setblocking(False)
        self._peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def wait_for_peers(wires: list[SocketWire], seconds: float) -> bool:
    return bool(select.select(wires, [], [], max(seconds, 0))[0])
