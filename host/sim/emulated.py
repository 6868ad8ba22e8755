"""Puts the emulated Aibo in the simulated body, in place of the runtime compiled for this computer.

The simulator's readings and pictures reach the stick's own objects as OPEN-R's messages, and what
they command comes back as the port's actuators.
"""

import socket
import time
from pathlib import Path
from typing import Any

import numpy as np

from aibonav.aibo.deploy import contents, install
from aibonav.aibo.deploy.builds import current_build
from aibonav.aibo.stick.layout import on_stick
from aibonav.robot.binding import ffi, lib
from aibonav.sim.runtime import Runtime
from aibonav.toolchain.aibo import primitives
from aibonav.toolchain.aibo.aibo import Aibo
from aibonav.toolchain.aibo.errors import CrashError
from aibonav.toolchain.aibo.primitives import ids
from aibonav.toolchain.aibo.process import V0, Process
from aibonav.toolchain.sdk import Sdk

_JOINTS = ids(primitives.NECK_PAN_NOD + primitives.LEG_JOINTS)
# Where each field of an AnSample goes among Sony's sensors, and with which sign.
_SENSORS: dict[str, tuple[list[int], Any]] = {
    "joints": (_JOINTS, 1),
    "acceleration": (ids(primitives.ACCELEROMETER), np.array([-1, 1, -1])),
    "buttons": (ids(primitives.BUTTONS), 1),
    "paws": (ids(primitives.PAWS), 1),
    "head_near": (ids(primitives.RANGES), 1),  # head_far and chest follow it
}
_STATUS_BYTES = ffi.sizeof("AnStatus")
# In the order of AnLights.
_LIGHTS = ids(primitives.DIMMED_LIGHTS + primitives.SWITCHED_LIGHTS)


class EmulatedProgram(Runtime):
    """Both objects of a stick, so it is a Program's worker as well as its runtime.

    A stick without programs gets them as from `deploy`. One that has them boots as it is.
    """

    aibo: Aibo  # the latest boot
    shared: Any = None  # the objects share their own memory

    def __init__(self, stick: Path, sdk: Sdk, listener: socket.socket | None = None) -> None:
        self._stick, self._listener, self._build = stick, listener, current_build(sdk)
        self.runtime = self.worker = self
        if not on_stick(stick, "OPEN-R/MW/CONF/OBJECT.CFG").exists():
            files = contents.system_files(sdk, has_console=False) | contents.tree_files(self._build)
            install.apply_changes(stick, install.plan_changes(stick, files))

    def start(self, shared: Any) -> None:
        if hasattr(self, "aibo"):
            self.aibo.cut_power()
        aibo = self.aibo = Aibo(self._stick, self._build, self._listener)
        runtimes: dict[Process, int] = {}  # the argument of an_runtime_start

        def note_runtime(process: Process) -> None:
            runtimes[process] = process.arguments(1)[0]

        for process in aibo.objects:
            if "an_runtime_start" in process.image.symbols:
                process.watch("an_runtime_start", note_runtime)
        aibo.boot()
        if not runtimes:
            raise CrashError(f"the stick does not start the runtime; it printed {aibo.console!r}")
        # The simulated owner reads the status from the object's memory, as a debugger would.
        process, runtime = runtimes.popitem()
        aibo.call(process, "an_runtime_status", runtime)
        self._status_memory = ffi.from_buffer(process.memory.view(process.cpu[V0], _STATUS_BYTES))
        self._clock_offset: int | None = None  # in ticks

    def sense(self, sensors: Any) -> None:
        aibo, first_ms = self.aibo, sensors.samples[0].time_ms
        if self._clock_offset is None:
            self._clock_offset = aibo.frame_number - lib.AN_BATCH_TICKS - first_ms // lib.AN_TICK_MS
        words = np.frombuffer(ffi.buffer(sensors.samples), np.int32).reshape(lib.AN_BATCH_TICKS, -1)
        readings = np.zeros((lib.AN_BATCH_TICKS, len(primitives.SENSORS)), np.int32)
        for field, (rows, signs) in _SENSORS.items():
            start = ffi.offsetof("AnSample", field) // 4
            readings[:, rows] = signs * words[:, start : start + len(rows)]
        aibo.devices.set_battery(sensors.battery_percent)
        if sensors.power_button:
            aibo.devices.press_pause()
        aibo.sensors.send(self._frame_number(first_ms), readings.T)

    def see(self, frame: Any) -> None:
        """The frame's bands must be interleaved by row, as the simulated camera makes them."""
        image = frame.image
        pixels = ffi.buffer(image.planes[0].data, 3 * image.width * image.height)
        picture = np.frombuffer(pixels, np.uint8).reshape(image.height, 3, image.width)
        self.aibo.pictures.send(self._frame_number(frame.time_ms), picture)

    def act(self, actuators: Any) -> None:
        """Let a batch's time pass, and return what the effector played meanwhile."""
        aibo, devices = self.aibo, self.aibo.devices
        for targets in actuators.joints:
            aibo.run_frame()
            targets[0 : lib.AN_JOINTS] = devices.outputs[_JOINTS].tolist()
        lights = devices.outputs[_LIGHTS].astype(np.uint8)
        ffi.memmove(ffi.addressof(actuators, "lights"), lights, lights.nbytes)
        actuators.camera = devices.camera
        actuators.motors_on = bool(devices.has_motor_power and devices.has_gains[_JOINTS].all())
        actuators.shut_down = aibo.is_off

    def status(self) -> Any:
        return ffi.cast("AnStatus *", self._status_memory)

    def step(self, time_ms: int) -> bool:
        """The worker has already had its turn, in `act`."""
        return False

    def serve_until(self, due: float, time_ms: int) -> None:
        time.sleep(max(due - time.monotonic(), 0))

    def pause_link(self, is_paused: bool) -> None:
        self.aibo.network.is_paused = is_paused

    def close(self) -> None:
        self.aibo.cut_power()

    def _frame_number(self, time_ms: int) -> int:
        return round(time_ms / lib.AN_TICK_MS) + (self._clock_offset or 0)
