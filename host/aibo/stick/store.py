"""The robot's own store and service code, run on a stick's folder."""

import secrets
from pathlib import Path
from typing import Any

from aibonav.aibo.stick.files import FolderFiles
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import ffi, lib


class Store:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.files = FolderFiles(root)
        self._stick = ffi.new("AnStick *", {"files": self.files.struct[0]})
        self._shared = ffi.new("AnShared *")
        self._scratch = ffi.addressof(self._shared.outbox)
        self._service = ffi.new("AnService *", (self._stick, self._shared, True))
        self._reply = ffi.new("uint8_t[]", lib.AN_MESSAGE_BYTES)

    def answer(self, request: bytes) -> bytes:
        """Serve one request of the link."""
        reply = ffi.new("AnPacker *", lib.an_packer(self._reply, len(self._reply)))
        self._call(lib.an_service_answer, self._service, request, len(request), reply)
        return ffi.buffer(self._reply, reply.size)[:]

    def load(self, item: int, room: int) -> tuple[bytes, bytes] | None:
        """Return an item's content and metadata, if it has a whole copy."""
        transfer = self._scratch
        transfer.item, transfer.room = item, room
        if self._call(lib.an_store_load, self._stick, transfer).state != lib.AN_COPY_WHOLE:
            return None
        metadata = ffi.buffer(transfer.metadata, transfer.metadata_size)[:]
        return ffi.buffer(transfer.bytes, transfer.size)[:], metadata

    def save(self, item: int, room: int, content: bytes, metadata: bytes) -> None:
        transfer = self._scratch
        transfer.item, transfer.room = item, room
        transfer.size, transfer.metadata_size = len(content), len(metadata)
        ffi.buffer(transfer.bytes)[: len(content)] = content
        ffi.buffer(transfer.metadata)[: len(metadata)] = metadata
        if not self._call(lib.an_store_save, self._stick, transfer):
            raise AibonavError(f"{self.root} is full, locked or failing{self.cause()}")

    def key(self) -> bytes | None:
        identity = ffi.new("AnIdentity *")
        is_stored = self._call(lib.an_identity_load, self._stick, self._scratch, identity)
        return bytes(identity.key) if is_stored else None

    def ensure_key(self) -> bytes:
        """Return the stick's key, which is made if there is none."""
        if key := self.key():
            return key
        key = secrets.token_bytes(lib.AN_KEY_BYTES)
        identity = ffi.new("AnIdentity *", {"key": key})
        if not self._call(lib.an_identity_save, self._stick, self._scratch, identity):
            raise AibonavError(f"{self.root}: the key could not be written{self.cause()}")
        return key

    def cause(self) -> str:
        """What the system said of the latest failure, to end a message with."""
        error = self.files.last_error
        return f" ({error.strerror})" if error else ""

    def _call(self, function: Any, *arguments: Any) -> Any:
        self.files.last_error = None
        result = function(*arguments)
        self.files.reraise()
        return result
