"""OVirtualRobotComm: sensor readings and pictures to the objects, and commands from them.

The messages are those of ObjcommMessages.h, and the data vectors those of ODataFormats.h.
"""

import struct
from collections import Counter, deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aibonav.toolchain.aibo import primitives
from aibonav.toolchain.aibo.devices import Devices
from aibonav.toolchain.aibo.errors import CrashError
from aibonav.toolchain.aibo.kernel import Kernel
from aibonav.toolchain.aibo.memory import EVERYBODY, READ, Region

Entry = tuple[int, int]  # an object's OID, and the selector of one of its handlers

_CONTROL, _CONTROL_REPLY, _READY, _NOTIFY = 12, 13, 261, 262
_ASSERT_READY, _ADD_OBSERVER = 3, 7
_READY_BYTES = 72
_JOINT_COMMAND, _SWITCH_COMMAND, _DIM_COMMAND = 259, 260, 263
_SENSOR_VECTOR, _PICTURE_VECTOR = 1025, 1027
_THREE_BANDS, _COLOUR_CLASSES, _SIX_BANDS = 19, 20, 24
_HEADER_BYTES, _INFO_BYTES, _COUNT_AT = 192, 32, 32
_MOST_FRAMES = 16  # in a vector of commands or of readings
_READING_WORDS = 4  # a reading, and what else an OSensorValue holds
_NO_DETAIL = 128  # the value of the three bands that sharpen the luma, in a flat picture
_COUNTER_BYTES = 16  # that the system overwrites in a layer's last row


class _Subject:
    """Publishes data vectors in shared regions, each of which is lent until it is returned."""

    def __init__(self, kernel: Kernel, name: str) -> None:
        self.missed = 0  # vectors for which no observer was ready
        self._kernel = kernel
        self._ready: set[Entry] = set()
        self._regions: list[Region] = []
        self._lent: Counter[int] = Counter()
        self.oid = kernel.add_server(name, self._serve)

    def _serve(self, message: bytes) -> bytes:
        kind, command, oid, selector, count = struct.unpack_from("<5I", message)
        if kind == _READY:
            self._lent.subtract(struct.unpack_from(f"<{count}I", message, 20))
            change = self._ready.add if command == _ASSERT_READY else self._ready.discard
            change((oid, selector))
        return struct.pack("<5I", _CONTROL_REPLY, 0, self.oid, 0, 0)

    def _publish(self, kind: int, count: int, body: bytes) -> None:
        """`body` holds the `count` infos, and then their data."""
        size = _HEADER_BYTES + len(body)
        free = (r for r in self._regions if self._lent[r.id] <= 0 and r.size >= size)
        region = next(free, None) or self._new_region(size)
        sizes = size, kind, _HEADER_BYTES, _INFO_BYTES, count, count
        content = struct.pack("<I8x6Ii152x", region.id, *sizes, -1) + body
        self._kernel.memory.view(region.address, size)[:] = content
        # The region's ID also serves as the token by which an observer returns it.
        notice = struct.pack("<3I2H4I", _NOTIFY, self.oid, 0, 1, 1, region.id, region.id, 0, size)
        for observer in sorted(self._ready):
            self._lent[region.id] += 1
            self._kernel.send(*observer, notice)
        self._ready.clear()

    def _new_region(self, size: int) -> Region:
        region = self._kernel.memory.allocate(size, "shared", self.oid)
        if not region:
            raise CrashError("the system has no memory left for its sensors and pictures")
        region.allowed[EVERYBODY] = READ
        self._regions.append(region)
        return region


class SensorStream(_Subject):
    def send(self, frame_number: int, readings: NDArray[np.int32]) -> None:
        """`readings` has a row for each of primitives.SENSORS, and a column for each frame."""
        if not self._ready:
            self.missed += 1
            return
        count, frames = readings.shape
        data = np.zeros((count, _MOST_FRAMES, _READING_WORDS), "<i4")
        data[:, :frames, 0] = readings
        infos = np.zeros((count, _INFO_BYTES // 4), "<u4")
        infos[:, 1:7] = 0, frame_number % 2**32, frames, 4 * _READING_WORDS, 0, data[0].nbytes
        infos[:, 1] = range(count)
        infos[:, 5] = _HEADER_BYTES + infos.nbytes + data[0].nbytes * infos[:, 1]
        self._publish(_SENSOR_VECTOR, count, infos.tobytes() + data.tobytes())


class PictureStream(_Subject):
    _taken = 0

    def send(self, frame_number: int, picture: NDArray[np.uint8]) -> None:
        """`picture` is indexed by row, band (Y, Cr, Cb) and column."""
        self._taken += 1
        if not self._ready:
            self.missed += 1
            return
        layers = [
            (_SIX_BANDS, np.hstack([picture, np.full_like(picture, _NO_DETAIL)])),
            (_THREE_BANDS, picture[::2, :, ::2].copy()),
            (_THREE_BANDS, picture[::4, :, ::4].copy()),
            (_COLOUR_CLASSES, np.zeros_like(picture[::2, :1, ::2])),
        ]
        counter = np.frombuffer((self._taken % 2**16).to_bytes(_COUNTER_BYTES, "little"), np.uint8)
        stamp = primitives.LOCATORS.index(primitives.CAMERA), frame_number % 2**32
        at, infos = _HEADER_BYTES + len(layers) * _INFO_BYTES, []
        for kind, layer in layers:
            layer[-1, 0, :_COUNTER_BYTES] = counter
            height, _, width = layer.shape
            infos.append(struct.pack("<7I4x", kind, *stamp, at, layer.size, width, height))
            at += layer.size
        data = [layer.tobytes() for _, layer in layers]
        self._publish(_PICTURE_VECTOR, len(layers), b"".join(infos + data))


@dataclass
class _Vector:
    subject: Entry
    token: int
    primitives: NDArray[np.int32]
    values: NDArray[np.int32]  # by frame and primitive
    played: int = 0


class Effector:
    """Plays the vectors of commands that it is sent, one frame at a time."""

    def __init__(self, kernel: Kernel, devices: Devices) -> None:
        self.starved_frames = 0  # without a command, once the first has been played
        self._kernel, self._devices = kernel, devices
        self._oid = kernel.add_server("OVirtualRobotComm", self._serve)
        self._vectors: deque[_Vector] = deque()
        self._command_kinds = np.zeros(len(primitives.LOCATORS), np.int32)
        self._command_kinds[primitives.ids(primitives.JOINTS)] = _JOINT_COMMAND
        self._command_kinds[primitives.ids(primitives.SWITCHED_LIGHTS)] = _SWITCH_COMMAND
        self._command_kinds[primitives.ids(primitives.DIMMED_LIGHTS)] = _DIM_COMMAND

    def connect(self, control: Entry) -> None:
        """Become the observer of a subject of commands, with the default buffer settings."""
        request = struct.pack(
            "<7I128s", _CONTROL, _ADD_OBSERVER, self._oid, 0, 0, 1, 1, b"Effector"
        )
        self._kernel.send(
            *control, request, lambda reply: self._tell_ready(struct.unpack_from("<8xII", reply))
        )

    def play_frame(self) -> None:
        vectors, devices = self._vectors, self._devices
        if vectors and vectors[0].played == len(vectors[0].values):
            finished = vectors.popleft()
            self._tell_ready(finished.subject, finished.token)
        if not vectors:
            self.starved_frames += bool(
                devices.was_commanded.any() and not devices.is_shutting_down
            )
            return
        vector = vectors[0]
        devices.outputs[vector.primitives] = vector.values[vector.played]
        devices.was_commanded[vector.primitives] = True
        vector.played += 1

    def _tell_ready(self, subject: Entry, *returned: int) -> None:
        fields = _READY, _ASSERT_READY, self._oid, 0, len(returned), *returned
        message = struct.pack(f"<{len(fields)}I", *fields)
        self._kernel.send(*subject, message.ljust(_READY_BYTES, b"\0"))

    def _serve(self, message: bytes) -> bytes:
        oid, selector, count = struct.unpack_from("<4xIIH", message)
        for token, region_id, offset, _ in struct.iter_unpack("<4I", message[16:][: 16 * count]):
            try:
                region = self._kernel.memory.regions[region_id]
                content = self._kernel.memory.view(region.address + offset, region.size - offset)
                ids, values = self._read_commands(np.frombuffer(content, "<i4"))
            except (LookupError, ValueError):
                raise CrashError("the effector is sent a malformed vector of commands") from None
            self._vectors.append(_Vector((oid, selector), token, ids, values))
        return b""

    def _read_commands(self, words: NDArray[np.int32]) -> tuple[NDArray[np.int32], ...]:
        count = words[_COUNT_AT // 4]
        infos = words[_HEADER_BYTES // 4 :][: count * _INFO_BYTES // 4].reshape(count, -1)
        kinds, ids, _, frames, _, offsets = infos.T[:6].copy()
        if (kinds != self._command_kinds[ids]).any() or not 0 < frames.max() <= _MOST_FRAMES:
            raise ValueError
        # A primitive with fewer frames than the others keeps its last value.
        frame = np.minimum(np.arange(frames.max())[:, None], frames - 1)
        values = words[offsets // 4 + 2 * frame]
        return ids, np.where(kinds == _DIM_COMMAND, values & 0xFFFF, values)
