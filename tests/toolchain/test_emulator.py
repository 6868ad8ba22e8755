from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from aibonav.native.errors import AibonavError
from aibonav.toolchain.compilers import zig_compiler
from aibonav.toolchain.cost_model import CYCLES_PER_MS, CostModel, Timing, fit, held_out_errors
from aibonav.toolchain.emulator.machine import Machine
from aibonav.toolchain.emulator.processor import Cost
from aibonav.toolchain.emulator.program import Program
from aibonav.toolchain.ledger import Ledger

CODE_LINES = 12  # more than any of these functions covers


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder, compiler = tmp_path_factory.mktemp("known"), zig_compiler()
    objects = compiler.compile([Path(__file__).with_name("known.c")], folder)
    return Program(compiler.link(objects, folder / "known"))


@pytest.fixture
def machine(program):
    return Machine(program)


def test_instructions_are_counted_exactly_and_by_function(machine):
    assert machine.meter([("count_down", 1000)]).instructions == 3002
    assert machine.profile() == {"count_down": 3002}


@pytest.mark.parametrize(
    ("kilobytes", "first_passes", "memory_passes"), [(8, 1, 1), (64, 2, 1), (512, 2, 2)]
)
def test_a_second_pass_misses_only_the_caches_that_it_overflows(
    machine, kilobytes, first_passes, memory_passes
):
    cost, lines = machine.meter([("read_twice", kilobytes * 1024)]), kilobytes * 32
    assert 0 < cost.first_misses - first_passes * lines < CODE_LINES
    assert 0 < cost.line_transfers - memory_passes * lines < CODE_LINES


def test_loads_in_delay_slots_are_followed(machine):
    cost = machine.meter([("load_late", machine.program.symbols["words"])])
    assert cost.instructions == 7
    assert cost.first_misses in (3, 4)  # two lines of data, and the code's one or two


def test_a_written_line_travels_both_ways(machine):
    assert 0 < machine.meter([("write_lines", 100)]).line_transfers - 200 < CODE_LINES


@pytest.mark.parametrize("is_worth_it", [False, True])
def test_calls_take_effect_once_whether_or_not_they_are_repeated(machine, is_worth_it):
    cost = machine.meter_if([("write_lines", 1)], lambda quick: is_worth_it)
    assert (cost is not None) == is_worth_it
    assert machine.read("words", 4) == b"\1\0\0\0"


def test_the_ledger_finds_a_slow_frame_that_has_few_instructions(machine):
    model = CostModel(2, 10, 100)
    ledger = Ledger(machine, model)
    for call in [("count_down", 9000), ("write_lines", 2000), ("count_down", 8000)]:
        ledger.run([call], "kind")
    row = ledger.rows["kind"]
    assert (row.frames, row.instructions) == (3, 27002)
    assert row.modelled_ms == model.milliseconds(machine.meter([("write_lines", 2000)]))
    assert list(row.profile) == ["write_lines"]


def test_the_stack_is_measured(machine):
    machine.call("use_stack")
    assert 4000 <= machine.stack_used() < 4100


@pytest.mark.parametrize(
    "call", [("make_nan",), ("overflow",), ("bad_cast",), ("load", 0), ("load", 0x10001)]
)
def test_what_would_switch_the_robot_off_is_reported(machine, call):
    with pytest.raises(AibonavError, match=f"{call[0]} would crash the robot"):
        machine.call(*call)


def test_an_instruction_that_the_robot_lacks_is_refused(program, monkeypatch):
    count_leading_zeros = (0x70821020).to_bytes(4, "little")
    code = replace(program.code, content=count_leading_zeros + program.code.content[4:])
    monkeypatch.setitem(program.sections, ".text", code)
    with pytest.raises(AibonavError, match="no MIPS II instruction"):
        Machine(program)


def timings_of(model):
    counts = np.random.default_rng(0).integers(1, 100, (6, 5)) * (10000, 0, 10, 1000, 300)
    costs = [Cost(*row) for row in counts.tolist()]
    return [Timing("", cost, model.milliseconds(cost)) for cost in costs]


def test_the_fit_recovers_a_known_model():
    timings = timings_of(CostModel(3, 12, 90))
    assert list(vars(fit(timings)).values()) == pytest.approx([3, 12, 90])
    assert held_out_errors(timings) == pytest.approx([0] * 6, abs=1e-9)


def test_the_fit_never_assumes_under_two_cycles_an_instruction():
    model = fit(timings_of(CostModel(1, 12, 90)))
    assert model.milliseconds(Cost(CYCLES_PER_MS, 0, 0, 0, 0)) == pytest.approx(2)
