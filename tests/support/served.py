"""A simulated robot behind the real link, on a thread of its own."""

import contextlib
import socket
import threading
import time

from aibonav.aibo.link.keys import remember_key
from aibonav.aibo.stick.layout import make_stick
from aibonav.aibo.stick.store import Store
from aibonav.robot.binding import lib
from aibonav.sim.program import load_program
from aibonav.sim.simulation import BATCH_S, Simulation


class Served(contextlib.AbstractContextManager):
    """It keeps the clock's pace while it waits or is driven, and hurries through all else."""

    def __init__(self, room, stick):
        make_stick(stick)
        Store(stick).ensure_key()
        remember_key(stick)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self.program = load_program(stick, None, self._listener)
        self.simulation = Simulation(room, self.program.worker, runtime=self.program.runtime)
        self.simulation.run(0.5)
        self.lock = threading.Lock()  # hold it to touch the simulation
        self._is_stopped = False
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def __exit__(self, *_):
        self._is_stopped = True
        self._thread.join()
        self.program.close()
        self._listener.close()

    def _run(self):
        simulation = self.simulation
        while not self._is_stopped:
            due = time.monotonic() + BATCH_S
            with self.lock:
                simulation.step()
            status = simulation.status
            is_driven = status.behaviour == lib.AN_DO_DRIVE and status.progress_percent
            if is_driven or status.behaviour == lib.AN_DO_IDLE:
                self.program.serve_until(due, simulation.time_ms)
                time.sleep(max(due - time.monotonic(), 0))


def eventually(condition, seconds=120):
    """The limit only ends a test that hangs."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result
