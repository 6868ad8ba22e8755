"""The robot's own estimator, fed from a log. What comes from the file is checked on the way in."""

from collections.abc import Iterable, Mapping
from typing import Any

from aibonav.native.base.parameters import read_table
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import ffi, lib

PARAMETERS = read_table("native/parameters/compass.def")


def kinds_of(records: Iterable[bytes]) -> list[int | None]:
    """Return each record's AnInputKind, or None for one that cannot be read."""
    found = ffi.new("AnEstimatorInput *")
    return [
        found.kind if lib.an_input_record_read(found, record, len(record)) else None
        for record in records
    ]


class Estimator:
    """`changes` replace those parameters in every configuration that the log holds."""

    def __init__(self, changes: Mapping[str, object] | None = None) -> None:
        self._changes = changes or {}
        self._state, self._input = ffi.new("AnEstimator *"), ffi.new("AnEstimatorInput *")
        self._map = ffi.buffer(self._state.map_bytes)
        self._loaded = bytearray()  # the slices of the next map

    @property
    def fix(self) -> Any:
        return self._state.fix

    @property
    def fix_bytes(self) -> bytes:
        return ffi.buffer(ffi.addressof(self._state, "fix"))[:]

    @property
    def checksum(self) -> int:
        """The fix's CRC, as a log holds it."""
        return lib.an_fix_checksum(ffi.addressof(self._state, "fix"))

    def load_slice(self, offset: int, data: bytes) -> None:
        """A slice that is out of place leaves a map that fails its check."""
        if offset == 0:
            self._loaded.clear()
        if offset == len(self._loaded) and offset + len(data) <= len(self._map):
            self._loaded += data

    def apply(self, record: bytes) -> bool:
        """Return False, and change nothing, for an input that the robot cannot have had."""
        if not lib.an_input_record_read(self._input, record, len(record)):
            return False
        if self._input.kind == lib.AN_INPUT_USE_MAP and not self._take_map():
            return False
        if self._input.kind == lib.AN_INPUT_CONFIGURE and self._changes:
            configure = getattr(self._input, "as").configure
            parameters = ffi.buffer(ffi.addressof(configure, "parameters"))
            parameters[:] = PARAMETERS.pack(self._changed(PARAMETERS.unpack(parameters[:])))
        lib.an_estimator_apply(self._state, self._input)
        return True

    def finish_learning(self) -> None:
        """Other parameters, or another release, may need more slices than the robot gave."""
        self._input.kind = lib.AN_INPUT_FINISH_SLICE
        while self.fix.room == lib.AN_ROOM_LEARNING:
            lib.an_estimator_apply(self._state, self._input)

    def _changed(self, recorded: Mapping[str, object]) -> Mapping[str, object]:
        changed, sensor = PARAMETERS.resolve({**recorded, **self._changes}), recorded["sensor"]
        if changed["sensor"] not in ("strip", sensor):
            raise AibonavError(
                f"the frames were scanned for sensor={sensor}; only a run recorded with "
                f"sensor={changed['sensor']} holds what that needs"
            )
        return changed

    def _take_map(self) -> bool:
        loaded = ffi.new("uint8_t[]", bytes(self._loaded))
        if lib.an_map_check(loaded, len(self._loaded)) != lib.AN_MAP_OK:
            return False
        self._map[: len(self._loaded)] = self._loaded
        return True
