"""The MIPS builds: their bits against the host's on the same frames, and their stacks."""

import ctypes
import importlib.util
import subprocess

import pytest

from aibonav.aibo.stick.layout import DATA_FOLDER
from aibonav.budget import behaviours
from aibonav.budget.core import CoreRun
from aibonav.budget.room import busy_room
from aibonav.native.sources import ROOT
from aibonav.sim import owner
from aibonav.sim.runtime import Runtime
from aibonav.toolchain.compilers import PROBES, sdk_compiler, zig_compiler
from aibonav.toolchain.emulator.machine import Machine
from aibonav.toolchain.emulator.opcodes import code_words
from aibonav.toolchain.openr import WORKER_OBJECT
from aibonav.toolchain.probing import build_probes
from aibonav.toolchain.sdk import find_sdk
from support.sdk import real_sdk

ADD_TO_STACK_POINTER = 0x27BD
ESTIMATE_FLOAT_BYTES = 4 * 14


class HostProbe:
    """The core's probe, on the library that the simulator runs."""

    def __init__(self, folder):
        library = importlib.util.find_spec("aibonav.robot.libruntime").origin
        command = ["cc", "-shared", "-fPIC", f"-I{ROOT}", PROBES / "core.c", library]
        subprocess.run([*command, "-o", folder / "probe.so"], check=True)
        self.library = ctypes.CDLL(folder / "probe.so")

    def address(self, name):
        return ctypes.addressof(ctypes.c_char.in_dll(self.library, name))

    def write(self, name, content):
        ctypes.memmove(self.address(name), content, len(content))

    def read(self, name, size):
        return ctypes.string_at(self.address(name), size)

    def call(self, function, *arguments):
        return self.library[function](*arguments)


class Unmetered:
    """Takes a ledger's place, and keeps the core's estimates instead."""

    def __init__(self, machine):
        self.machine, self.estimates = machine, []

    def run(self, calls, *kinds):
        for call in calls:
            self.machine.call(*call)
        if calls == [("probe_locate",)]:
            self.estimates.append(self.machine.read("probe_estimate", ESTIMATE_FLOAT_BYTES))


def core_results(machine):
    ledger = Unmetered(machine)
    run = CoreRun(ledger, busy_room(), turn_frames=24)
    run.calibrate()
    maps = []
    for spots, kind, sensor in [(1, "compass", ""), (1, "compass", "transitions"), (3, "pose", "")]:
        run.learn(spots)
        run.locate(kind, ((0.1 + 0.1j, 1.0),), sensor)
        maps.append(machine.read("probe_map", machine.call("probe_map_size")))
    return maps, ledger.estimates


def stick_after_a_run(runtime, stick):
    simulation = behaviours.switch_on(runtime, busy_room(), stick)
    for behaviour in ("learn-spot", "teach-heading"):
        behaviours.perform(simulation, behaviour)
    owner.switch_off(simulation)
    return {path.name: path.read_bytes() for path in (stick / DATA_FOLDER).iterdir()}


@pytest.fixture(scope="module", params=["zig", "sdk"])
def programs(request):
    compiler = zig_compiler() if request.param == "zig" else sdk_compiler(find_sdk(real_sdk()))
    return build_probes(compiler, "core", "runtime")


@pytest.fixture(scope="module")
def host_core(tmp_path_factory):
    return core_results(HostProbe(tmp_path_factory.mktemp("probe")))


@pytest.fixture(scope="module")
def host_stick(tmp_path_factory):
    return stick_after_a_run(Runtime(), tmp_path_factory.mktemp("stick"))


def test_maps_and_estimates_are_the_same(programs, host_core):
    maps, estimates = core_results(Machine(programs["core"]))
    assert len(set(estimates)) > 200
    assert maps == host_core[0]
    assert estimates == host_core[1]


def test_the_whole_runtime_leaves_the_same_log_and_room(programs, host_stick, tmp_path):
    runtime = behaviours.EmulatedRuntime(Unmetered(Machine(programs["runtime"])))
    stick = stick_after_a_run(runtime, tmp_path)
    assert sum(map(len, stick.values())) > 300_000
    assert stick == host_stick


def test_no_chain_of_calls_can_overflow_the_workers_stack(programs):
    """The worker is not emulated. But nothing recurses, so the sum of all frames is a bound."""
    words = code_words(programs["runtime"])
    frames = -words[words >> 16 == ADD_TO_STACK_POINTER].astype("int16").clip(max=0).astype(int)
    assert 20_000 < frames.sum() < WORKER_OBJECT.stack_bytes
