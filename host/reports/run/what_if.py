"""Sets the estimates of a replay with changed parameters beside the recorded ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import Log
from aibonav.formats.logs.records import Columns
from aibonav.formats.logs.wording import clock

_ENDS_TOLD = 12


def comparison(log: Log, recorded: Columns, changed: Columns) -> Iterator[str]:
    mapped = recorded["spots"] > 0
    if not mapped.any():
        yield "The robot had no map in these inputs, so there are no estimates to compare."
        return
    if all(np.array_equal(recorded[name], changed[name]) for name in recorded):
        yield "With the changes, every estimate is the same: they had no part in this run."
        return
    moved_cm = 100 * np.hypot(changed["x_m"] - recorded["x_m"], changed["y_m"] - recorded["y_m"])
    turned = abs((np.degrees(changed["heading_rad"] - recorded["heading_rad"]) + 180) % 360 - 180)
    now, before = (each["confident"][mapped].mean() for each in (changed, recorded))
    yield "With the changes, on the walk as it was recorded:"
    placed = mapped & timeline.has_position(recorded) & timeline.has_position(changed)
    headed = mapped & timeline.has_heading(recorded) & timeline.has_heading(changed)
    yield f"  position   {_difference(moved_cm[placed], ' cm')}"
    yield f"  heading    {_difference(turned[headed], '°')}"
    yield f"  confident  {now:.0%} of the estimates with a map, against {before:.0%}"
    yield from _ends(log, recorded, changed)


def _difference(values: NDArray[Any], unit: str) -> str:
    if not len(values):
        return "is never known in both"
    return f"differs by {np.median(values):.1f}{unit} (median), {values.max():.1f}{unit} at most"


def against_log(log: Log, replayed: Columns) -> Iterator[str]:
    """Set today's estimates beside those that the robot logged, at the end of each behaviour."""
    for episode, row in _mapped_ends(log, replayed):
        if episode.estimate:
            yield from _end(episode, {"recorded": episode.estimate, "today": _row(replayed, row)})


def _ends(log: Log, recorded: Columns, changed: Columns) -> Iterator[str]:
    for episode, row in _mapped_ends(log, recorded):
        yield from _end(episode, {"recorded": _row(recorded, row), "changed": _row(changed, row)})


def _mapped_ends(log: Log, estimates: Columns) -> list[tuple[timeline.Episode, int]]:
    """Return the behaviours that ended with a map, each with the row of the estimate then."""
    times, ends = estimates["time_s"], []
    for episode in timeline.episodes(log):
        row = int(np.searchsorted(times, episode.to_s, "right")) - 1
        if row >= 0 and episode.to_s - times[row] < 1 and estimates["spots"][row]:
            ends.append((episode, row))
    # Where there are too many, the failures come first.
    told = sorted(ends, key=lambda end: end[0].failed)[-_ENDS_TOLD:]
    return sorted(told, key=lambda end: end[1])


def _row(estimates: Columns, row: int) -> dict[str, Any]:
    return {name: column[row] for name, column in estimates.items()}


def _end(episode: timeline.Episode, estimates: dict[str, dict[str, Any]]) -> Iterator[str]:
    yield f"At {clock(episode.to_s)}, {episode.behaviour} ended: {episode.outcome}"
    for label, estimate in estimates.items():
        yield f"  {label:<11}{timeline.where(estimate)}"
