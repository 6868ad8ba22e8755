"""The real worker behind a loopback socket or a pseudo-terminal, on a line that can misbehave."""

import contextlib
import os
import select
import socket
import threading
import time
import tty

from aibonav.aibo.link.keys import remember_key
from aibonav.aibo.link.wires import SocketWire
from aibonav.aibo.stick.callbacks import Callbacks
from aibonav.aibo.stick.layout import DATA_FOLDER, make_stick
from aibonav.aibo.stick.store import Store
from aibonav.aibo.stick.worker import Worker
from aibonav.robot.binding import ffi, lib


class TerminalWire(Callbacks):
    def __init__(self):
        super().__init__("AnWire")
        self.near, self.far = os.openpty()
        tty.setraw(self.far)
        os.set_blocking(self.near, False)

    def fileno(self):
        return self.near

    def receive(self, data, capacity):
        with contextlib.suppress(BlockingIOError):
            return os.readv(self.near, [ffi.buffer(data, capacity)])
        return 0

    def send(self, data, size):
        with contextlib.suppress(BlockingIOError):
            return os.write(self.near, ffi.buffer(data, size))
        return 0

    def hang_up(self):
        pass


class Line(Callbacks):
    """`faults` maps places, counted over both directions, to what happens there.

    After "cut" the rest of the piece is lost, and the connection too; after "dead", everything.
    """

    def __init__(self, wire):
        super().__init__("AnWire")
        self.wire, self._incoming, self._outgoing = wire, b"", b""
        self.spoil({})

    def spoil(self, faults):
        self.faults, self.count, self.is_dead = dict(faults), 0, False

    def receive(self, data, capacity):
        self._flush()
        if not self._incoming:
            count = self.wire.receive(data, capacity)
            if count <= 0:
                return count
            self._incoming = self._carried(ffi.buffer(data, count)[:])
        piece, self._incoming = self._incoming[:capacity], self._incoming[capacity:]
        ffi.memmove(data, piece, len(piece))
        return len(piece)

    def send(self, data, size):
        self._outgoing += self._carried(ffi.buffer(data, size)[:])
        self._flush()
        return size

    def hang_up(self):
        self.wire.hang_up()

    def _flush(self):
        if self._outgoing:
            sent = self.wire.send(ffi.from_buffer(self._outgoing), len(self._outgoing))
            self._outgoing = self._outgoing[sent:] if sent >= 0 else b""

    def _carried(self, piece):
        start, self.count = self.count, self.count + len(piece)
        if self.is_dead:
            return b""
        for place in sorted((at for at in self.faults if start <= at < self.count), reverse=True):
            fault, at = self.faults.pop(place), place - start
            before, byte, after = piece[:at], piece[at : at + 1], piece[at + 1 :]
            piece = {
                "drop": before + after,
                "change": before + bytes(value ^ 1 << place % 8 for value in byte) + after,
                "repeat": before + byte + piece,
            }.get(fault, before)
            self.is_dead |= fault == "dead"
            if fault == "cut":
                self.hang_up()
        return piece


class LiveStick:
    """A worker on its own thread, whose deliveries and presses are collected."""

    def __init__(self, root, transport="socket"):
        make_stick(root)
        self.root, self.data, self.key = root, root / DATA_FOLDER, Store(root).ensure_key()
        self.key_file = remember_key(root)
        self.lock = threading.Lock()
        self._cleanup = contextlib.ExitStack()
        if transport == "socket":
            listener = self._cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
            self.address = listener.getsockname()
            self.url = "socket://{}:{}".format(*self.address)
            self._wires = [SocketWire(listener)]
        else:
            self._wires = [TerminalWire()]
            self.url = os.ttyname(self._wires[0].far)
            for end in (self._wires[0].near, self._wires[0].far):
                self._cleanup.callback(os.close, end)
        self.line = Line(self._wires[0])
        self.skipped_ms, self._is_stopped = 0, False
        self.reboot()
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def reboot(self, capacity=None):
        with self.lock:
            self.line.hang_up()
            self.delivered, self.presses = [], []
            self.worker = Worker(self.root, [self.line], bytes_per_s=float("inf"))
            self.worker.files.capacity = capacity
            while self._step():
                pass

    def record(self, data):
        with self.lock:
            assert lib.an_queue_put(ffi.addressof(self.worker.shared.log), data, len(data))
            self.worker.flush()

    def settle(self):
        """Let the worker finish with all that has been sent."""
        with self.lock:
            while self._step() or select.select(self._wires, [], [], 0)[0]:
                pass

    def close(self):
        self._is_stopped = True
        self._thread.join()
        self.line.hang_up()
        self._cleanup.close()

    def _step(self):
        shared, behaviour = self.worker.shared, ffi.new("int32_t *")
        has_worked = self.worker.step(int(time.monotonic() * 1000) + self.skipped_ms)
        if transfer := lib.an_shared_inbox(shared):
            content = ffi.buffer(transfer.bytes, transfer.size)[:]
            self.delivered.append((transfer.item, transfer.room, content))
            lib.an_shared_empty_inbox(shared)
        while lib.an_shared_take_press(shared, behaviour, ffi.NULL):
            self.presses.append(behaviour[0])
        return has_worked

    def _serve(self):
        while not self._is_stopped:
            with self.lock:
                has_worked, waiting = self._step(), self._wires[0].fileno()
            if not has_worked:
                with contextlib.suppress(OSError):
                    select.select([waiting], [], [], 0.005)
