"""One connection to a robot, for several threads."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from aibonav.aibo.link.robot import Robot as Link
from aibonav.aibo.link.session import Request
from aibonav.native.errors import AibonavError


class Turns:
    """A lock that the thread which has just left it cannot take again while another one waits."""

    def __init__(self) -> None:
        self._next, self._present = threading.Lock(), threading.Lock()

    @contextmanager
    def taken(self) -> Iterator[None]:
        with self._next:
            self._present.acquire()
        try:
            yield
        finally:
            self._present.release()


class SharedLink(Link):
    """Threads take turns by the message, so a stop need not wait for a whole picture."""

    def __init__(self, link: Link) -> None:
        self.name, self._link, self._turns = link.name, link, Turns()
        self.is_closed = False  # the port would open itself again

    def _exchange(self, request: Request, work_s: float) -> bytes:
        with self._turns.taken():
            if self.is_closed:
                raise AibonavError(f"the connection to {self.name} has been closed")
            return self._link._exchange(request, work_s)
