"""The robot's own estimator, fed from a log. What comes from the file is checked on the way in."""

from collections.abc import Mapping
from typing import Any

from aibonav.native.base.parameters import read_table
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import ffi, lib

PARAMETERS = read_table("native/parameters/compass.def")
_OBSERVATION_AT = ffi.offsetof("AnEstimatorInput", "as", "frame", "observation")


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

    def load_slice(self, offset: int, data: bytes) -> None:
        """A slice that is out of place leaves a map that fails its check."""
        if offset == 0:
            self._loaded.clear()
        if offset == len(self._loaded) and offset + len(data) <= len(self._map):
            self._loaded += data

    def apply(self, data: bytes) -> bool:
        """Return False, and change nothing, for an input that the robot cannot have had."""
        size = ffi.sizeof("AnEstimatorInput")
        if len(data) > size:
            return False
        data = data.ljust(size, b"\0")
        ffi.memmove(self._input, data, size)
        kind, given = self._input.kind, getattr(self._input, "as")
        if kind == lib.AN_INPUT_FRAME and not self._take_observation(given.frame, data):
            return False
        if kind == lib.AN_INPUT_CONFIGURE and not self._take_configuration(given.configure):
            return False
        if kind == lib.AN_INPUT_USE_MAP and not self._take_map():
            return False
        lib.an_estimator_apply(self._state, self._input)
        return True

    def finish_learning(self) -> None:
        """With other parameters it may need more slices than the robot gave it."""
        while self.fix.room == lib.AN_ROOM_LEARNING:
            self.apply(lib.AN_INPUT_FINISH_SLICE.to_bytes(4, "little"))

    def _take_observation(self, frame: Any, data: bytes) -> bool:
        observation = ffi.addressof(frame, "observation")
        size = lib.an_observation_size(observation)
        return lib.an_observation_load(observation, data[_OBSERVATION_AT:], size)

    def _take_configuration(self, configure: Any) -> bool:
        parameters = ffi.addressof(configure, "parameters")
        if lib.an_parameters_check(lib.an_compass_parameter_table(), parameters) >= 0:
            return False
        if self._changes:
            stored = ffi.buffer(parameters)
            stored[:] = PARAMETERS.pack(self._changed(PARAMETERS.unpack(stored[:])))
        return lib.an_camera_is_valid(ffi.addressof(configure, "camera"))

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
