"""Keeps the worst frame of each kind."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from aibonav.toolchain.cost_model import CostModel
from aibonav.toolchain.emulator.machine import Call, Machine
from aibonav.toolchain.emulator.processor import Cost

# A frame is metered with the caches if it beats the last such frame of its kind by this factor.
_RECORD = 1.01
_FRAMES_BETWEEN_SAMPLES = 64


@dataclass
class Row:
    frames: int = 0
    instructions: int = 0
    modelled_ms: float = 0.0
    profile: dict[str, int] = field(default_factory=dict)  # of the slowest frame
    _metered_instructions: int = 0
    _metered_stores: int = 0

    def count(self, cost: Cost) -> bool:
        """Count a frame; return whether it may be the slowest. Stores stand for memory traffic."""
        self.frames += 1
        self.instructions = max(self.instructions, cost.instructions)
        if cost.instructions > _RECORD * self._metered_instructions:
            self._metered_instructions = cost.instructions
        elif cost.stores > _RECORD * self._metered_stores:
            self._metered_stores = cost.stores
        else:
            return self.frames % _FRAMES_BETWEEN_SAMPLES == 0
        return True


class Ledger:
    def __init__(self, machine: Machine, model: CostModel) -> None:
        self.machine, self._model = machine, model
        self.rows: dict[str, Row] = defaultdict(Row)

    def run(self, calls: Sequence[Call], *kinds: str) -> None:
        """Make one frame's calls, and enter it under each of these kinds."""
        rows = [self.rows[kind] for kind in kinds]
        cost = self.machine.meter_if(calls, lambda quick: sum(row.count(quick) for row in rows) > 0)
        milliseconds = self._model.milliseconds(cost) if cost else 0
        for row in rows:
            if milliseconds > row.modelled_ms:
                row.modelled_ms, row.profile = milliseconds, self.machine.profile()
