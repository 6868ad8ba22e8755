"""The two parts of the robot's program, as the simulator calls them."""

from typing import Any, Protocol

from aibonav.robot.binding import ffi, lib


class StickWorker(Protocol):
    """The low-priority part, which owns the stick and the link."""

    shared: Any

    def step(self, time_ms: int) -> object: ...


class Runtime:
    """The frame context, compiled for this computer. An emulated one offers the same methods."""

    def start(self, shared: Any) -> None:
        self._memory = ffi.new("uint64_t[]", lib.an_runtime_size() // 8 + 1)
        self.pointer = ffi.cast("AnRuntime *", self._memory)
        lib.an_runtime_start(self.pointer, shared)

    def sense(self, sensors: Any) -> None:
        lib.an_runtime_sense(self.pointer, sensors)

    def see(self, frame: Any) -> None:
        lib.an_runtime_see(self.pointer, frame)

    def act(self, actuators: Any) -> None:
        lib.an_runtime_act(self.pointer, actuators)

    def status(self) -> Any:
        return lib.an_runtime_status(self.pointer)
