"""Turns emulated counts into an ERS-7's milliseconds, fitted to the timings in Sturm's thesis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from aibonav.toolchain.emulator.machine import Machine
from aibonav.toolchain.emulator.processor import Cost

CYCLES_PER_MS = 576_000
# Instructions, first-level misses, line transfers. The bounds keep a fit to six timings physical.
_FEWEST_CYCLES = (2.0, 4.0, 20.0)
# The function in probes/thesis.c, its arguments, and its time on the robot (5.5, table A.2).
_THESIS_MS = {
    "scan of a quarter": ("thesis_scan", (4,), 3.0),
    "scan of every pixel": ("thesis_scan", (1,), 8.0),
    "match": ("thesis_match", (), 8.0),
    "copy of 192 KB": ("thesis_copy_image", (), 7.0),
    "bytes to doubles": ("thesis_to_doubles", (), 18.0),
    "doubles to bytes": ("thesis_to_bytes", (), 21.0),
}


@dataclass(frozen=True)
class CostModel:
    cycles_per_instruction: float
    cycles_per_first_miss: float
    cycles_per_line_transfer: float

    def milliseconds(self, cost: Cost) -> float:
        cycles = (
            self.cycles_per_instruction * cost.instructions
            + self.cycles_per_first_miss * cost.first_misses
            + self.cycles_per_line_transfer * cost.line_transfers
            + cost.stall_cycles
        )
        return cycles / CYCLES_PER_MS


@dataclass(frozen=True)
class Timing:
    name: str
    cost: Cost
    thesis_ms: float


def fit(timings: Sequence[Timing]) -> CostModel:
    """Return the model with the least squared relative error."""
    costs = [timing.cost for timing in timings]
    cycles = np.array([timing.thesis_ms * CYCLES_PER_MS for timing in timings])
    counts = np.array([(c.instructions, c.first_misses, c.line_transfers) for c in costs])
    unexplained = 1 - np.array([cost.stall_cycles for cost in costs]) / cycles
    solved = lsq_linear(counts / cycles[:, None], unexplained, (_FEWEST_CYCLES, np.inf), "bvls")
    return CostModel(*solved.x.tolist())


def held_out_errors(timings: Sequence[Timing]) -> list[float]:
    """Return each timing's relative error under a model that was fitted to the others."""
    return [
        fit([other for other in timings if other is not timing]).milliseconds(timing.cost)
        / timing.thesis_ms
        - 1
        for timing in timings
    ]


def time_thesis(machine: Machine, picture: bytes) -> list[Timing]:
    """Run the thesis's timed steps on an ERS-7's frame with all six bands."""
    machine.write("probe_pixels", picture)
    machine.call("thesis_make_table")
    timings = []
    for name, (function, arguments, thesis_ms) in _THESIS_MS.items():
        timings.append(Timing(name, machine.meter([(function, *arguments)]), thesis_ms))
    return timings
