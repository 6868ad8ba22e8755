"""The whole runtime, emulated, in the simulated body: every behaviour in turn."""

from pathlib import Path
from typing import Any

import numpy as np

from aibonav.aibo.link.items import read_items
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.layout import make_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.budget.core import with_detail_bands
from aibonav.budget.room import with_beacons
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import BEHAVIOURS, ffi, lib
from aibonav.sim import owner
from aibonav.sim.camera import HEIGHT, WIDTH
from aibonav.sim.rooms.room import Room
from aibonav.sim.runtime import Runtime
from aibonav.sim.simulation import BATCH_S, Simulation
from aibonav.toolchain.emulator.machine import Call
from aibonav.toolchain.ledger import Ledger

# Seconds for those that do not end by themselves, or not soon.
_CUT_SHORT_S = {"hold-heading": 4, "follow-me": 18, "explore": 18}
_BY_LINK = ("end-map", "go-to")
HOME_WORK = ("home_mapping", "home_finishing", "home_search", "home_tracking", "home_planning")
_FAR_AWAY = (0.6, -0.5, 2.0)
# The fullest log, with room for it; and near spots, since walking between them only takes long.
_SETTINGS = """
log_level = "observations"
log_limit_kb = 12288
log_space_mb = 120
spot_distance_m = 0.5
"""
# In an order in which each finds what it needs.
SCRIPT = (
    "calibrate",
    "learn-spot",
    "teach-heading",
    "hold-heading",
    "learn-room",
    "save",
    "load",
    "teach-place",
    "localize",
    "go-home",
    "go-to-place",
    "save-frames",
    "beacons",
    "reset",
)


class EmulatedRuntime(Runtime):
    """Gathers a step's inputs, and runs sensing, seeing and acting as one frame."""

    def __init__(self, ledger: Ledger) -> None:
        """Each frame counts under `runtime`, its behaviour and its work in a home."""
        self._ledger, self._machine = ledger, ledger.machine
        self._waited_s = self.longest_search_wait_s = 0.0
        self._calls: list[Call] = []
        self._status = ffi.new("AnStatus *")

    def start(self, shared: Any) -> None:
        machine = self._machine
        self._address = machine.allocate(machine.call("an_runtime_size"))
        shared_address = machine.share(np.frombuffer(ffi.buffer(shared), np.uint8))
        machine.call("an_runtime_start", self._address, shared_address)

    def sense(self, sensors: Any) -> None:
        self._machine.write("probe_sensors", ffi.buffer(sensors)[:])
        self._calls.append(("an_runtime_sense", self._address, self._symbol("probe_sensors")))

    def see(self, frame: Any) -> None:
        pixels = ffi.buffer(frame.image.planes[0].data, HEIGHT * 3 * WIDTH)
        picture = np.frombuffer(pixels, np.uint8).reshape(HEIGHT, 3, WIDTH)
        self._machine.write("probe_pixels", with_detail_bands(picture))
        self._calls.append(("probe_see", self._address, frame.time_ms, frame.number))

    def act(self, actuators: Any) -> None:
        self._calls.append(("an_runtime_act", self._address, self._symbol("probe_actuators")))
        behaviour = BEHAVIOURS[self._status.behaviour].replace("-", "_")
        work = self._machine.call("probe_home_work", self._address)
        kinds = [kind for bit, kind in enumerate(HOME_WORK) if work >> bit & 1]
        self._ledger.run(self._calls, "runtime", *kinds, f"runtime_{behaviour}")
        is_waiting = work and self._machine.call("probe_waits_for_search", self._address)
        self._waited_s = self._waited_s + BATCH_S if is_waiting else 0.0
        self.longest_search_wait_s = max(self.longest_search_wait_s, self._waited_s)
        self._calls.clear()
        self._read("probe_actuators", actuators)
        self._read(self._machine.call("an_runtime_status", self._address), self._status)

    def status(self) -> Any:
        return self._status

    def _symbol(self, name: str) -> int:
        return self._machine.program.symbols[name]

    def _read(self, place: int | str, struct: Any) -> None:
        target = ffi.buffer(struct)
        target[:] = self._machine.read(place, len(target))


def switch_on(runtime: Runtime, room: Room, stick: Path) -> Simulation:
    settings = stick / "settings.toml"
    settings.write_text(_SETTINGS)
    make_stick(stick)
    push_to_stick(stick, read_items([settings]))
    simulation = Simulation(room, Worker(stick), runtime=runtime)
    simulation.run(1)
    return simulation


def ask_by_link(simulation: Simulation, behaviour: str) -> None:
    """The only argument is home, for those that take a pose."""
    arguments = ffi.new("AnRemote *", {"place": lib.AN_NO_PLACE, "has_pose": behaviour == "go-to"})
    lib.an_shared_put_press(simulation.worker.shared, BEHAVIOURS.index(behaviour), arguments)
    simulation.run(0.1)


def perform(simulation: Simulation, behaviour: str) -> float:
    """Return the robot's seconds that it took."""
    if behaviour == "beacons":
        simulation.world.room = with_beacons(simulation.world.room)
    if behaviour in ("localize", "beacons", "go-to"):
        simulation.carry_to(_FAR_AWAY)
        simulation.run(1)
    started_s = simulation.time_s
    if behaviour in _BY_LINK:
        ask_by_link(simulation, behaviour)
    else:
        owner.ask(simulation, behaviour)
    if behaviour in _CUT_SHORT_S:
        outcome, expected = owner.wait(simulation, _CUT_SHORT_S[behaviour]), "running"
        owner.ask(simulation, "idle")
    else:
        outcome, expected = owner.wait(simulation), "done"
    if outcome != expected:
        raise AibonavError(f"the emulated {behaviour} came out {outcome}, so its cost is unknown")
    return simulation.time_s - started_s
