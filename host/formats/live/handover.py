"""Passes frames from the thread that decodes them to the one that uses them."""

import threading
import time
from typing import Generic, TypeVar

T = TypeVar("T")
_SOONEST_S = 1 / 30  # after the frame before, where nothing tells
_POLL_S = 0.1  # on Windows, only a wait that ends lets Ctrl-C through


class Handover(Generic[T]):
    """Holds one frame. The next takes its place when it is due, and the one before is dropped.

    A camera's frames are due as they arrive, so the newest wins. A recording that is piped in
    faster than it plays is held back instead, and loses nothing.
    """

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._held: T | None = None
        self._has_ended = False
        self._error: BaseException | None = None
        self.is_stopped = False  # a plain flag, so that a signal handler may set it
        self.dropped = 0

    def put(self, frame: T, due: float) -> None:
        """`due` is on the monotonic clock."""
        with self._changed:
            while self._held is not None and not self.is_stopped:
                if (wait := due - time.monotonic()) <= 0:
                    self.dropped += 1
                    break
                self._changed.wait(min(wait, _POLL_S))
            self._held = frame
            self._changed.notify()

    def end(self, error: BaseException | None = None) -> None:
        with self._changed:
            self._has_ended, self._error = True, error
            self._changed.notify()

    def take(self) -> T | None:
        """Wait for a frame. After the last, raise what ended them, or else return None."""
        with self._changed:
            while not self.is_stopped:
                if self._held is not None:
                    frame, self._held = self._held, None
                    self._changed.notify()
                    return frame
                if self._error:
                    raise self._error
                if self._has_ended:
                    break
                self._changed.wait(_POLL_S)
        return None


class Schedule:
    """Gives each frame its time in the source, and the moment at which it is due."""

    def __init__(self, fps: float | None) -> None:
        self._fps = fps
        self._start: float | None = None  # on the clock, the source's time 0
        self._first_stamp: float | None = None
        self._time_s = 0.0

    def place(
        self, number: int, stamp: float | None, asked: float, arrived: float
    ) -> tuple[float, float]:
        """The frame was `asked` for and `arrived` at these moments."""
        if self._start is None:
            self._start = arrived
        if stamp is None:
            # No sooner than the rate allows: frames in a burst were not all taken at once.
            self._time_s = max(arrived - self._start, number / self._fps if self._fps else 0.0)
            return self._time_s, self._start + self._time_s
        if self._first_stamp is None:
            # RTSP's first frame may have no stamp, and this one must come after it.
            since = max(arrived - self._start, self._time_s + _SOONEST_S) if number else 0.0
            self._first_stamp = stamp - since
        before, self._time_s = self._time_s, stamp - self._first_stamp
        # A frame that had to be waited for is fresh, even if the first came out of a backlog.
        if arrived - asked > (self._time_s - before) / 2:
            self._start = min(self._start, arrived - self._time_s)
        return self._time_s, self._start + self._time_s
