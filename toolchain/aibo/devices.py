"""The OPENR:: calls for the joints' gains, the camera and the power."""

import struct

import numpy as np

from aibonav.toolchain.aibo.kernel import Kernel, system_call
from aibonav.toolchain.aibo.primitives import CAMERA, JOINTS, LOCATORS, ids
from aibonav.toolchain.aibo.process import Process

# Values of OStatus.
_FAIL, _INVALID_ARGUMENT, _NOT_FOUND, _INVALID_PRIMITIVE, _GAIN_DISABLED = 2, 4, 6, 4096, 4108
_UNDEFINED_PRIMITIVE = 0xFFFF_FFFF
_CAMERA_REQUESTS = {384: "white_balance", 385: "gain", 386: "shutter"}  # OPrimitiveControl.h
# Bits of the robot's status, and the message that carries it; see OPower.h.
_PAUSE, _MOTOR_POWER, _BATTERY_CONNECTED, _BATTERY_LOW = 0x1, 0x2, 0x40, 0x200
_POWER_MESSAGE, _EVERY_CHANGE = 1030, 0xFFFF
# Status, battery status, per cent, 0.1 K, mAh, mV, mA, time zone and volume.
_POWER_STATUS = "<I5HhbB2x"


class Devices:
    """What the objects have set. `outputs` holds each primitive's latest command, by its ID."""

    def __init__(self, kernel: Kernel) -> None:
        self.outputs = np.zeros(len(LOCATORS), np.int32)
        self.was_commanded = np.zeros(len(LOCATORS), bool)
        self.has_gains = np.zeros(len(LOCATORS), bool)
        self.camera = {"shutter": 2, "gain": 2, "white_balance": 3}  # Sony's defaults
        self.is_shutting_down = False
        self.hazards: set[str] = set()  # what would make a real joint jerk
        self._kernel = kernel
        self._opened: set[int] = set()
        self._enabled: set[int] = set()
        self._joint_ids = set(ids(JOINTS))
        self._status, self._battery_percent = _BATTERY_CONNECTED, 100
        self._observers: dict[tuple[int, ...], tuple[int, bool]] = {}  # bits, and the battery too

    @property
    def has_motor_power(self) -> bool:
        return bool(self._status & _MOTOR_POWER)

    def press_pause(self) -> None:
        self._change(self._status & ~_MOTOR_POWER | _PAUSE, self._battery_percent)

    def set_battery(self, percent: int) -> None:
        self._change(self._status | (_BATTERY_LOW if percent <= 0 else 0), percent)

    def _change(self, status: int, percent: int) -> None:
        changed, has_drained = status ^ self._status, percent != self._battery_percent
        self._status, self._battery_percent = status, percent
        for (oid, selector), (bits, wants_battery) in self._observers.items():
            if changed & bits or (has_drained and wants_battery):
                self._kernel.send(oid, selector, struct.pack("<I", _POWER_MESSAGE) + self._power())

    def _power(self) -> bytes:
        rest = 3000, 2200, 8000, -900, 0, 2  # a sound battery in a warm room
        return struct.pack(_POWER_STATUS, self._status, 0xC0, self._battery_percent, *rest)

    def _is_joint(self, primitive: int) -> bool:
        return primitive in self._opened and primitive in self._joint_ids

    @system_call("OPENR::OpenPrimitive", _FAIL)
    def open(self, caller: Process, name: int, out: int) -> int:
        locator = caller.text(name)
        primitive = LOCATORS.index(locator) if locator in LOCATORS else _UNDEFINED_PRIMITIVE
        caller.put("I", out, primitive)
        if primitive == _UNDEFINED_PRIMITIVE:
            return _NOT_FOUND
        self._opened.add(primitive)
        return 0

    @system_call("OPENR::ControlPrimitive", _FAIL)
    def control(self, caller: Process, primitive: int, request: int, parameter: int) -> int:
        if primitive not in self._opened or LOCATORS[primitive] != CAMERA:
            return _INVALID_PRIMITIVE
        (level,) = caller.get("I", parameter)
        if request not in _CAMERA_REQUESTS or level not in (1, 2, 3):
            return _INVALID_ARGUMENT
        self.camera[_CAMERA_REQUESTS[request]] = level
        return 0

    @system_call("OPENR::EnableJointGain", _FAIL)
    def enable_gains(self, caller: Process, primitive: int) -> int:
        if not self._is_joint(primitive):
            return _INVALID_PRIMITIVE
        self._enabled.add(primitive)
        return 0

    @system_call("OPENR::DisableJointGain", _FAIL)
    def disable_gains(self, caller: Process, primitive: int) -> int:
        if not self._is_joint(primitive):
            return _INVALID_PRIMITIVE
        self._enabled.discard(primitive)
        self.has_gains[primitive] = False
        return 0

    @system_call("OPENR::SetJointGain", _FAIL)
    def set_gains(self, caller: Process, primitive: int, proportional: int) -> int:
        if not self._is_joint(primitive):
            return _INVALID_PRIMITIVE
        if primitive not in self._enabled:
            return _GAIN_DISABLED
        if not self.was_commanded[primitive]:
            self.hazards.add("a joint got its gains before any command")
        self.has_gains[primitive] = proportional & 0xFFFF != 0
        return 0

    @system_call("OPENR::SetMotorPower", _FAIL)
    def set_motor_power(self, caller: Process, is_on: int) -> None:
        power = _MOTOR_POWER if is_on & 0xFF and not self._status & _PAUSE else 0
        if power and not self.has_motor_power and self.has_gains.any():
            self.hazards.add("the motors got power after their gains")
        self._change(self._status & ~_MOTOR_POWER | power, self._battery_percent)

    @system_call("OPENR::GetPowerStatus", _FAIL)
    def get_power(self, caller: Process, out: int) -> None:
        caller.write(out, self._power())

    @system_call("OPENR::ObservePowerStatus", _FAIL)
    def observe_power(self, caller: Process, wanted: int, entry: int) -> None:
        bits, capacity = caller.get("I2xH", wanted)
        self._observers[caller.get("II", entry)] = bits, capacity == _EVERY_CHANGE

    @system_call("OPENR::UnobservePowerStatus", _FAIL)
    def unobserve_power(self, caller: Process, entry: int) -> int:
        return 0 if self._observers.pop(caller.get("II", entry), None) else _NOT_FOUND

    @system_call("OPENR::Shutdown", _FAIL)
    def shut_down(self, caller: Process) -> None:
        self.is_shutting_down = True
