"""Signed requests over a port, repeated until they are answered; see robot/services/link/link.h."""

import hmac
import secrets
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import msgpack

from aibonav.aibo.link.keys import key_name, key_path, read_key
from aibonav.aibo.link.port import Port
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import lib

Fields = dict[str, Any]
# Makes a request that moves at most so many bytes of a file.
Request = Callable[[int], Fields]

_REQUEST, _ANSWER, _STALE, _STRANGER = b"QASK"
_KIND, _TICKET, _BODY = 1, slice(2, 10), slice(10, -lib.AN_MAC_BYTES)
_SMALLEST_PIECE = 64
_FIRST_ROUND_TRIP_S = 0.1
_LEAST_WAIT_S, _LONGEST_WAIT_S = 0.02, 2.0
_REFUSALS_BELIEVED = 3  # one that we cannot verify may only be damaged


class SilenceError(AibonavError):
    """The robot has not answered in time. It may still have carried the request out."""


class _Attempt(NamedTuple):
    sent: float
    piece: int


class Session:
    """Without `key`, the one that the robot names is looked for among this computer's."""

    def __init__(self, name: str, port: Port, key: bytes | None, patience_s: float) -> None:
        self._name, self._port, self._patience_s = name, port, patience_s
        self._key, self._is_key_given = key or bytes(lib.AN_KEY_BYTES), key is not None
        self._ticket = bytes(_TICKET.stop - _TICKET.start)
        self._piece = lib.AN_CHUNK_BYTES
        self._round_trip_s = _FIRST_ROUND_TRIP_S
        self._refusals: Counter[bytes] = Counter()

    def exchange(self, request: Request, work_s: float) -> bytes:
        """Return the answer's body. `work_s` is how long the robot may need to make it."""
        started = time.monotonic()
        deadline = started + self._patience_s + work_s
        wait_s = min(max(3 * self._round_trip_s, _LEAST_WAIT_S), _LONGEST_WAIT_S)
        piece = self._piece
        attempts: dict[bytes, _Attempt] = {}  # by their MAC: a late answer to any will do
        while (now := time.monotonic()) < deadline:
            message = self._signed({**request(piece), "nonce": secrets.token_bytes(16)})
            attempts[message[-lib.AN_MAC_BYTES :]] = _Attempt(now, piece)
            self._port.send(message)
            reply = self._await(attempts, wait_s, deadline)
            if not reply:
                piece = max(piece // 2, _SMALLEST_PIECE)  # short messages survive a noisy line
                wait_s = min(wait_s * 1.5, _LONGEST_WAIT_S)
            elif reply[_KIND] == _ANSWER and (attempt := self._answered(reply, attempts)):
                self._round_trip_s += (time.monotonic() - attempt.sent - self._round_trip_s) / 4
                self._piece = min(attempt.piece * 5 // 4, lib.AN_CHUNK_BYTES)
                return reply[_BODY]
        raise SilenceError(f"{self._name} has not answered for {deadline - started:.0f} s")

    def close(self) -> None:
        self._port.close()

    def _signed(self, fields: Fields) -> bytes:
        message = bytes([lib.AN_LINK_VERSION, _REQUEST]) + self._ticket + msgpack.packb(fields)
        return message + hmac.digest(self._key, message, "sha256")

    def _await(
        self, attempts: dict[bytes, _Attempt], wait_s: float, deadline: float
    ) -> bytes | None:
        """Return the answer, or a reply that has brought a new ticket or key."""
        while (reply := self._port.receive(wait_s, deadline)) is not None:
            if len(reply) <= _BODY.start + lib.AN_MAC_BYTES:
                continue
            if reply[_KIND] == _STRANGER:
                if self._heed_refusal(reply[_BODY]):
                    return reply
            elif reply[_KIND] in (_ANSWER, _STALE) and self._answered(reply, attempts):
                if reply[0] != lib.AN_LINK_VERSION:
                    raise AibonavError(
                        f"{self._name} speaks version {reply[0]} of the link and this program "
                        f"version {lib.AN_LINK_VERSION}; run `aibonav deploy` again"
                    )
                is_news = reply[_KIND] == _ANSWER or reply[_TICKET] != self._ticket
                self._ticket = reply[_TICKET]
                self._refusals.clear()
                if is_news:
                    return reply
        return None

    def _answered(self, reply: bytes, attempts: dict[bytes, _Attempt]) -> _Attempt | None:
        """Return the attempt that this is an authentic reply to."""
        signed, mac = reply[: -lib.AN_MAC_BYTES], reply[-lib.AN_MAC_BYTES :]
        for ours, attempt in reversed(attempts.items()):
            if hmac.compare_digest(mac, hmac.digest(self._key, signed + ours, "sha256")):
                return attempt
        return None

    def _heed_refusal(self, body: bytes) -> bool:
        """Return whether we have changed to the key that the robot names."""
        try:
            name = msgpack.unpackb(body)["key"]
        except (ValueError, TypeError, KeyError):
            return False
        if not isinstance(name, bytes) or len(name) not in (0, lib.AN_KEY_NAME_BYTES):
            return False
        if name == key_name(self._key):
            return False  # the request was damaged on its way
        path = key_path(name)
        if not self._is_key_given and path.is_file() and key_name(key := read_key(path)) == name:
            # Once only, so that one robot's session cannot be turned to another.
            self._key, self._is_key_given = key, True
            return True
        self._refusals[name] += 1
        if self._refusals[name] < _REFUSALS_BELIEVED:
            return False
        if not name:
            raise AibonavError(f"{self._name} has no key on its stick; run `aibonav deploy`")
        if self._is_key_given:
            raise AibonavError(f"{self._name} refuses this key; it wants {path.name}")
        raise AibonavError(
            f"{self._name} wants the key {path.name}, which is not in {path.parent}; "
            "copy it from the computer that ran `aibonav deploy`, or use --key"
        )
