"""Runs the real runtime in a simulated body. Only the port's structs pass between the two."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.robot.binding import ffi, lib
from aibonav.sim.body import TICK_S, Body, Pose
from aibonav.sim.camera import HEIGHT, READOUT_S, WIDTH, Camera, Viewpoint
from aibonav.sim.faults import Errors, Faults
from aibonav.sim.rooms.room import Room
from aibonav.sim.runtime import Runtime, StickWorker
from aibonav.sim.senses import Senses
from aibonav.sim.world import World

BATCH_S = lib.AN_BATCH_TICKS * TICK_S
_FRAME_S = 1 / 30
_CARRY_HEIGHT_M = 0.5
_BATTERY_LIFE_S = 90 * 60
_FINGER = 35  # what a touch adds to a button's level


class Simulation:
    """An ERS-7 that has just been switched on, lying at home. Without `faults` it is as modelled.

    A test disturbs it through `world`, `body`, `senses`, `camera`, `battery_percent` and
    `power_button`, and through the methods that stand for a person's hands.
    """

    def __init__(
        self,
        room: Room,
        worker: StickWorker,
        seed: int = 0,
        errors: Errors | None = None,
        runtime: Runtime | None = None,
        faults: Faults | None = None,
    ) -> None:
        self._errors, faults = errors or Errors(), faults or Faults()
        self._rng, *others = np.random.default_rng(seed).spawn(4)
        self.world = World(room)
        self.body = Body(self.world, faults, self._errors, others[0])
        self.senses = Senses(self.body, self.world, others[1])
        self.camera = Camera(others[2], fov=math.radians(faults.fov_deg))
        self.runtime = runtime or Runtime()
        self.battery_percent = 100.0
        self.picture: NDArray[np.uint8] = np.zeros((HEIGHT, 3, WIDTH), np.uint8)
        self.observers: list[Callable[[], None]] = []  # called after each step
        self._ticks = 0
        self._next_frame_s = _FRAME_S
        self._sensors = ffi.new("AnSensors *")
        self._sample_addresses = [
            int(ffi.cast("uintptr_t", ffi.addressof(sample))) for sample in self._sensors.samples
        ]
        self.reboot(worker)

    @property
    def time_s(self) -> float:
        return self._ticks * TICK_S

    @property
    def time_ms(self) -> int:
        return self._ticks * lib.AN_TICK_MS

    @property
    def true_pose(self) -> Pose:
        x, y, heading = self.body.pose
        return Pose(x, y, math.remainder(heading, math.tau))

    @property
    def status(self) -> Any:
        return self.runtime.status()

    @property
    def is_off(self) -> bool:
        return bool(self.actuators.shut_down)

    def reboot(self, worker: StickWorker) -> None:
        """Cut the power and start afresh where the robot is, with a new worker on the stick."""
        self.worker = worker
        self.power_button = False
        self.actuators = ffi.new("AnActuators *", {"camera": (2, 2, 3)})
        joints = np.frombuffer(ffi.buffer(self.actuators.joints), np.int32)
        self._targets = list(joints.reshape(lib.AN_BATCH_TICKS, lib.AN_JOINTS))
        self.runtime.start(worker.shared)

    def step(self) -> None:
        """Advance by one batch of sensor readings, and the frame that falls in it, if one does."""
        self._move()
        if not self.is_off:
            self.runtime.sense(self._sensors)
        # A frame arrives once its last row is read, and never before the time that it bears.
        if self._next_frame_s + max(READOUT_S / 2, self.body.faults.stamp_ms / 1000) <= self.time_s:
            if not self.is_off:
                self._show_frame(self._next_frame_s)
            self._next_frame_s += _FRAME_S
        if not self.is_off:
            self.runtime.act(self.actuators)
            self.worker.step(self.time_ms)
        for observer in self.observers:
            observer()

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Run for this long, or until the condition holds; return whether it did."""
        for _ in range(math.ceil(seconds / BATCH_S)):
            self.step()
            if until():
                return True
        return False

    def touch(self, button: int, level: float = _FINGER) -> None:
        self.senses.touches[button] = level

    def release(self, button: int) -> None:
        self.senses.touches[button] = 0

    def press(self, button: int, times: int = 1, seconds: float = 0.15) -> None:
        """Tap or hold a button, never with quite the same force."""
        for _ in range(times):
            self.touch(button, _FINGER * self._rng.uniform(0.7, 1.3))
            self.run(seconds)
            self.release(button)
            self.run(0.15)

    def lift(self) -> None:
        self.body.raised_m = _CARRY_HEIGHT_M

    def tip_over(self) -> None:
        self.body.roll = math.pi / 2

    def carry_to(self, pose: tuple[float, float, float], seconds: float = 2.0) -> None:
        """Pick the robot up, and put it down on its feet at this x, y and heading."""
        start, steps = np.array(self.body.pose), math.ceil(seconds / BATCH_S)
        way = np.subtract(pose, start)
        way[2] = math.remainder(way[2], math.tau)
        for share in np.arange(1, steps + 1) / steps:
            arc = 4 * share * (1 - share)
            self.body.put(Pose(*(start + way * share**2 * (3 - 2 * share)).tolist()))
            self.body.raised_m = _CARRY_HEIGHT_M * float(arc)
            self.body.roll = 0.15 * float(arc) * math.sin(9 * share)
            self.step()

    def _move(self) -> None:
        powered = self.actuators.motors_on and not self.is_off
        self.world.advance(BATCH_S)
        self.senses.measure_slowly()
        for address, targets in zip(self._sample_addresses, self._targets, strict=True):
            self._ticks += 1
            self.body.tick(targets if powered else None)
            self.senses.read(address, self.time_ms)
        self.battery_percent = max(self.battery_percent - 100 * BATCH_S / _BATTERY_LIFE_S, 0)
        self._sensors.battery_percent = math.ceil(self.battery_percent)
        self._sensors.power_button = self.power_button

    def _viewpoint_at(self, time_s: float) -> Viewpoint:
        """Return where the camera truly was, with the play in the neck that no sensor reports."""
        age, share = divmod((self.time_s - time_s) / TICK_S, 1)
        earlier, later = self.body.camera(int(age) + 1), self.body.camera(int(age))
        x, y, yaw, tilt, height, roll = [
            new + share * (old - new) for old, new in zip(earlier, later, strict=True)
        ]
        rates = (later[2] - earlier[2]) / TICK_S, (later[3] - earlier[3]) / TICK_S
        shake = self._errors.walking_shake * self.body.is_stepping
        play = math.hypot(self._errors.head_noise, shake)
        left, up, round_ = self._rng.standard_normal(3).tolist()
        return Viewpoint(
            x, y, yaw + play * left, tilt + play * up, height, roll + shake * round_, *rates
        )

    def _show_frame(self, time_s: float) -> None:
        camera, wanted = self.camera, self.actuators.camera
        camera.shutter, camera.gain = wanted.shutter, wanted.gain
        camera.white_balance = wanted.white_balance
        self.picture = camera.frame(self.world.visible, self._viewpoint_at(time_s))
        pixels = ffi.from_buffer("uint8_t[]", self.picture)
        planes = [(pixels + band * WIDTH, 3 * WIDTH, 1) for band in (0, 2, 1)]
        image = (planes, WIDTH, HEIGHT, lib.AN_YCBCR_AIBO)
        stamp_ms = round(time_s * 1000 + self.body.faults.stamp_ms) % 2**32
        self.runtime.see(ffi.new("AnFrame *", (image, stamp_ms, camera.frames)))
