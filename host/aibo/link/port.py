"""Messages over a pyserial port, framed as in SLIP. A broken connection is opened again."""

import contextlib
import select
import time
from collections import deque
from urllib.parse import urlsplit

import serial

from aibonav.native.errors import AibonavError

TCP_PORT = 59010
_END, _ESCAPE, _ESCAPED_END, _ESCAPED_ESCAPE = b"\xc0", b"\xdb", b"\xdb\xdc", b"\xdb\xdd"
_LONGEST_FRAME = 1 << 15
_BITS_PER_BYTE = 10
_POLL_S = 0.005


def framed(message: bytes) -> bytes:
    return _END + message.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END) + _END


def unframed(frame: bytes) -> bytes:
    return frame.strip(_END).replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)


class Port:
    """What cannot be sent or received is lost without a word, as on the wire itself."""

    def __init__(self, url: str, baud: int, patience_s: float) -> None:
        self._is_socket = url.lower().startswith("socket://")
        self._baud, self._patience_s = baud, patience_s
        self._partial = b""
        self._messages: deque[bytes] = deque()
        self._sent_by = 0.0  # when a serial line will have carried what it was given
        try:
            self._url = _with_port(url) if self._is_socket else url
            self._port: serial.Serial | None = self._open()
        except (OSError, ValueError) as error:
            cause = error.__context__ or error
            reason = getattr(cause, "strerror", None) or cause
            raise AibonavError(f"cannot reach {url}: {reason}") from None

    def send(self, message: bytes) -> None:
        frame = framed(message)
        try:
            self._port = self._port or self._open()
            if not self._is_socket:
                self._sent_by = time.monotonic() + len(frame) * _BITS_PER_BYTE / self._baud
            self._port.write(frame)
        except OSError:
            self.close()

    def receive(self, silence_s: float, deadline: float) -> bytes | None:
        """Return the next message, or None after this much silence or at the deadline."""
        while not self._messages:
            now = time.monotonic()
            wait_s = min(silence_s + max(self._sent_by - now, 0), deadline - now)
            if wait_s <= 0 or not (data := self._read(wait_s)):
                return None
            *frames, partial = (self._partial + data).split(_END)
            self._partial = partial[-_LONGEST_FRAME:]
            self._messages.extend(unframed(frame) for frame in frames if frame)
        return self._messages.popleft()

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with contextlib.suppress(OSError):
                port.close()

    def _open(self) -> serial.Serial:
        return serial.serial_for_url(
            self._url, baudrate=self._baud, timeout=0, write_timeout=self._patience_s
        )

    def _read(self, wait_s: float) -> bytes:
        if not self._port:
            time.sleep(wait_s)
            return b""
        until = time.monotonic() + wait_s
        try:
            while not (data := self._port.read(_LONGEST_FRAME)) and time.monotonic() < until:
                _wait_for_input(self._port, max(until - time.monotonic(), 0))
        except OSError:
            self.close()
            return b""
        return data


def _wait_for_input(port: serial.Serial, wait_s: float) -> None:
    try:
        select.select([port], [], [], wait_s)
    except OSError:  # a port without a descriptor, such as one on Windows
        time.sleep(min(wait_s, _POLL_S))


def _with_port(url: str) -> str:
    parts = urlsplit(url)
    if not parts.hostname:
        raise ValueError("it names no host")
    if parts.port is None:
        return parts._replace(netloc=f"{parts.netloc.rstrip(':')}:{TCP_PORT}").geturl()
    return url
