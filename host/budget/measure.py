"""Runs the parts of the budget, and gathers their rows."""

import tempfile
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from aibonav.budget import home
from aibonav.budget.behaviours import SCRIPT, EmulatedRuntime, perform, switch_on
from aibonav.budget.core import CoreRun, with_detail_bands
from aibonav.budget.room import busy_room
from aibonav.progress import Progress, silent
from aibonav.robot.binding import ffi
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.simulation import Simulation
from aibonav.toolchain import cost_model
from aibonav.toolchain.compilers import Compiler
from aibonav.toolchain.emulator.machine import Machine
from aibonav.toolchain.ledger import Ledger, Row
from aibonav.toolchain.openr import FRAME_OBJECT, WORKER_OBJECT
from aibonav.toolchain.probing import build_probes

_CORE_PARTS = {
    "compass": CoreRun.one_spot,
    "pose": CoreRun.five_spots,
    "landmarks": CoreRun.beacons,
}


@dataclass
class Budget:
    compiler: str
    model: cost_model.CostModel
    timings: list[cost_model.Timing]
    rows: dict[str, Row] = field(default_factory=dict)
    memory_bytes: dict[str, int] = field(default_factory=dict)
    stack_bytes: int = 0
    waits_s: dict[str, float] = field(default_factory=dict)  # robot time, by the row that waits


def measure(compiler: Compiler, parts: Collection[str], progress: Progress = silent) -> Budget:
    """The parts are `compass`, `pose`, `landmarks`, `runtime` and `home`."""
    progress("cross-compiling", 0, None)
    programs = build_probes(compiler, "thesis", "core", "runtime")
    room = busy_room()
    picture = with_detail_bands(Camera().frame(room, Viewpoint(0, 0, 0)))
    timings = cost_model.time_thesis(Machine(programs["thesis"]), picture)
    budget = Budget(compiler.name, cost_model.fit(timings), timings)
    core = [work for part, work in _CORE_PARTS.items() if part in parts]
    if core:
        ledger = Ledger(Machine(programs["core"]), budget.model)
        run = CoreRun(ledger, room)
        run.calibrate()
        for done, work in enumerate(core):
            progress("emulating the core", done, len(core))
            work(run)
        budget.rows |= ledger.rows
    if "runtime" in parts:
        ledger = Ledger(Machine(programs["runtime"]), budget.model)
        _live(budget, ledger, partial(switch_on, EmulatedRuntime(ledger), room), SCRIPT, progress)
    if "home" in parts:
        ledger = Ledger(Machine(programs["runtime"]), budget.model)
        runtime = EmulatedRuntime(ledger)
        start = partial(home.switch_on_at_home, runtime, room)
        seconds = _live(budget, ledger, start, home.SCRIPT, progress)
        budget.waits_s["home_search"] = runtime.longest_search_wait_s
        budget.waits_s["home_finishing"] = seconds["end-map"]
    return budget


def _live(
    budget: Budget,
    ledger: Ledger,
    start: Callable[[Path], Simulation],
    script: Sequence[str],
    progress: Progress,
) -> dict[str, float]:
    """Lead the whole runtime through the script, and add its rows to those that the budget has.

    Return the robot's seconds for each behaviour.
    """
    seconds = {}
    ledger.rows |= budget.rows
    with tempfile.TemporaryDirectory(prefix="aibonav-") as stick:
        simulation = start(Path(stick))
        for done, behaviour in enumerate(script):
            progress("emulating the behaviours", done, len(script))
            seconds[behaviour] = perform(simulation, behaviour)
    machine = ledger.machine
    budget.rows |= ledger.rows
    budget.stack_bytes = max(budget.stack_bytes, machine.stack_used())
    budget.memory_bytes = {
        "code": sum(len(section.content) for section in machine.program.sections.values()),
        "runtime": machine.call("an_runtime_size"),
        "stick worker": machine.call("an_worker_size"),
        "shared": ffi.sizeof("AnShared"),
        "stacks": FRAME_OBJECT.stack_bytes + WORKER_OBJECT.stack_bytes,
    }
    return seconds
