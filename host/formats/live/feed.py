"""A live source's frames, decoded on a thread of their own. Needs the extra `video`."""

import math
import os
import stat
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import av
from av.video.reformatter import VideoReformatter

from aibonav.formats.live.addresses import Address, Mode
from aibonav.formats.live.decoding import Decoder
from aibonav.formats.live.handover import Handover, Schedule
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.video import upright_pixels
from aibonav.native.errors import AibonavError

_PIPE_FPS = 30.0  # of frames without stamps, unless stated or they come more slowly
_CLOSING_S = 0.2  # a thread that waits for a silent source is left to end with the program


class _Label(type(Path())):  # type: ignore[misc]
    """A source's name where a path is expected. A plain path would merge a URL's two slashes."""

    def __str__(self) -> str:
        return super().__str__().replace(":/", "://", 1)


class Feed:
    """Frames are named by their number in the source, which shows where some were dropped."""

    def __init__(self, address: Address, mode: Mode) -> None:
        self._label, self._is_file = address.label, False
        if address.target == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise AibonavError("- reads frames from a pipe, and nothing is piped in")
            self._is_file = stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
        self._decoder = Decoder(address, mode)
        self._schedule = Schedule(mode.fps or (_PIPE_FPS if address.kind == "pipe" else None))
        self._handover: Handover[tuple[av.VideoFrame, int, float]] = Handover()
        self._thread = threading.Thread(target=self._decode, daemon=True)
        self._scaler, self._path = VideoReformatter(), _Label(address.label)
        self._current: Frame | None = None
        self.taken = 0
        # What broke the frames off. They end as usual, so that the work so far is not lost.
        self.failure: AibonavError | None = None

    @property
    def source(self) -> Source:
        """Unlike a file's, each pass goes on from the frame at which the last one stopped."""
        return Source(self._path, None, (), self._frames)

    @property
    def is_stopped(self) -> bool:
        return self._handover.is_stopped

    def stop(self) -> None:
        """End the frames as if the source had. Safe in a signal handler."""
        self._handover.is_stopped = True

    def close(self) -> None:
        self.stop()
        if self._thread.is_alive():
            self._thread.join(_CLOSING_S)

    def losses(self) -> Iterator[str]:
        if dropped := self._handover.dropped:
            yield f"{self._label}: dropped {dropped:,} late frames of {self.taken + dropped:,}"
        if not self._decoder.is_raw and (damaged := self._decoder.damaged):
            yield f"{self._label}: passed over {damaged:,} damaged frames"
        elif self._decoder.damaged and self.taken and not self.is_stopped:
            yield f"{self._label} ends within a frame; check --size and --pixel-format"

    def _frames(self) -> Iterator[Frame]:
        if self._thread.ident is None:
            self._thread.start()
        self._current = self._current or self._next()
        while self._current:
            yield self._current
            self._current = self._next()

    def _next(self) -> Frame | None:
        try:
            held = self._handover.take()
        except AibonavError as error:
            if not self.taken:
                raise
            held, self.failure = None, error
        if held is None:
            if not self.taken and not self.is_stopped:
                advice = "; check --size and --pixel-format" * self._decoder.is_raw
                raise AibonavError(f"{self._label} ended before its first whole frame{advice}")
            return None
        decoded, number, time_s = held
        self.taken += 1
        pixels = upright_pixels(decoded, self._scaler, self._path, self._decoder.stretch)
        return Frame(pixels, str(number), time_s)

    def _decode(self) -> None:
        try:
            asked = time.monotonic()
            for number, (frame, stamp) in enumerate(self._decoder.frames()):
                time_s, due = self._schedule.place(number, stamp, asked, time.monotonic())
                self._handover.put((frame, number, time_s), math.inf if self._is_file else due)
                if self.is_stopped:
                    break
                asked = time.monotonic()
        except BaseException as error:
            self._handover.end(error)
        else:
            self._handover.end()
