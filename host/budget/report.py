"""A budget as text and as JSON."""

import json
from collections.abc import Iterator
from itertools import islice

from aibonav.budget.measure import Budget
from aibonav.toolchain.cost_model import held_out_errors
from aibonav.toolchain.ledger import Row
from aibonav.toolchain.openr import FRAME_OBJECT

FRAME_MS = 20
_PROFILED_FUNCTIONS = 12


def as_json(budget: Budget, with_profiles: bool) -> str:
    """Every key is a kind of frame; what holds for the whole program is in the `runtime` row."""
    error = round(_worst_error(budget), 2)
    rows: dict[str, dict[str, object]] = {
        kind: {
            "instructions": row.instructions,
            "modelled_ms": round(row.modelled_ms, 2),
            "model_error": error,
            "frames": row.frames,
            **({"profile": row.profile} if with_profiles else {}),
        }
        for kind, row in budget.rows.items()
    }
    for kind, seconds in budget.waits_s.items():
        rows[kind]["wait_s"] = round(seconds, 1)
    if "runtime" in rows:
        rows["runtime"]["memory_bytes"] = sum(budget.memory_bytes.values())
        rows["runtime"]["stack_bytes"] = budget.stack_bytes
    return json.dumps(rows, indent=2)


def as_text(budget: Budget, with_profiles: bool) -> str:
    lines = [f"{'worst frame of':<26}{'frames':>8}{'instructions':>14}{'modelled ms':>13}"]
    for kind, row in budget.rows.items():
        verdict = f"  over {FRAME_MS} ms" if row.modelled_ms > FRAME_MS else ""
        figures = f"{row.frames:>8,}{row.instructions:>14,}{row.modelled_ms:>13.1f}"
        lines += [f"{kind:<26}{figures}{verdict}", *(_profile(row) if with_profiles else ())]
    return "\n".join([*lines, "", *_waits(budget), *_memory(budget), *_method(budget)])


def _profile(row: Row) -> Iterator[str]:
    for function, instructions in islice(row.profile.items(), _PROFILED_FUNCTIONS):
        yield f"    {function:<34}{instructions:>10,}"


def _waits(budget: Budget) -> Iterator[str]:
    if waits := budget.waits_s:
        yield (
            f"In the largest home, the search adds {waits['home_search']:.1f} s to a look-round, "
            f"and the map is saved {waits['home_finishing']:.1f} s after the walk."
        )


def _memory(budget: Budget) -> Iterator[str]:
    if budget.memory_bytes:
        parts = ", ".join(
            f"{name} {size / 1024:,.0f}" for name, size in budget.memory_bytes.items()
        )
        yield f"Memory: {sum(budget.memory_bytes.values()) / 1024:,.0f} KB ({parts})."
        yield f"Stack: {budget.stack_bytes:,} bytes used of {FRAME_OBJECT.stack_bytes:,}."


def _method(budget: Budget) -> Iterator[str]:
    model = budget.model
    yield f"Compiled by {budget.compiler} and emulated; no robot was timed."
    yield (
        f"Cycles: {model.cycles_per_instruction:.1f} an instruction, "
        f"{model.cycles_per_first_miss:.0f} a first-level miss, "
        f"{model.cycles_per_line_transfer:.0f} a line to or from memory."
    )
    yield (
        f"Fitted to {len(budget.timings)} timings in Sturm's thesis; "
        f"one left out of the fit is missed by up to {_worst_error(budget):.0%}."
    )


def _worst_error(budget: Budget) -> float:
    return max(map(abs, held_out_errors(budget.timings)))
