"""Lets the runtime record a run as MIPS code in the emulator, and replays that log on this PC.

python tests/benchmarks/replay_mips.py [SDK]
"""

import sys
import tempfile
from pathlib import Path

from aibonav.budget.behaviours import EmulatedRuntime, perform, switch_on
from aibonav.budget.measure import measure
from aibonav.budget.room import busy_room
from aibonav.cli.main import main
from aibonav.sim.owner import switch_off
from aibonav.toolchain.compilers import sdk_compiler, zig_compiler
from aibonav.toolchain.emulator.machine import Machine
from aibonav.toolchain.ledger import Ledger
from aibonav.toolchain.probing import build_probes
from aibonav.toolchain.sdk import find_sdk


def record(compiler, stick):
    machine = Machine(build_probes(compiler, "runtime")["runtime"])
    runtime = EmulatedRuntime(Ledger(machine, measure(compiler, []).model))
    simulation = switch_on(runtime, busy_room(), stick)
    for behaviour in ["calibrate", "learn-room", "localize", "go-home"]:
        perform(simulation, behaviour)
    switch_off(simulation)
    simulation.worker.flush()
    return next(stick.rglob("*.LOG"))


if __name__ == "__main__":
    chosen = sdk_compiler(find_sdk(Path(sys.argv[1]))) if sys.argv[1:] else zig_compiler()
    print(chosen.name)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(["log", "replay", str(record(chosen, Path(folder)))]))
