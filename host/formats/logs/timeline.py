"""A run as a sequence: the behaviours that it went through, and what was noted on the way."""

import math
from dataclasses import dataclass
from typing import Any

from aibonav.formats.logs.reader import Log, plain_settings

NOTE, WARNING, FAULT = range(3)  # AnSeverity in robot/messages/event.h
SEVERITIES = ("note", "warning", "fault")
UNFINISHED = "unfinished"
_ANYWHERE_M, _ANY_WAY = 5.0, math.radians(90)  # a flat belief has a spread of 104 degrees
_BODY = "body"  # the group of settings in which the robot records its own measurements
_BODY_DECIMALS = {"deg": 1, "ms": 0}
_HARMLESS = ("done", "stopped", "power-button", UNFINISHED)


@dataclass(frozen=True)
class Episode:
    """One behaviour from start to end. `estimate` is the record of its outcome, if there is one."""

    behaviour: str
    from_s: float
    to_s: float
    outcome: str
    estimate: dict[str, Any] | None

    @property
    def failed(self) -> bool:
        return self.outcome not in _HARMLESS


@dataclass(frozen=True)
class Moment:
    time_s: float
    severity: int
    name: str
    words: str


def episodes(log: Log) -> list[Episode]:
    """Pair starts with outcomes. Either may be missing, to damage or because it ended at once."""
    marks = [*log.rows("outcome"), *log.rows("begin")]
    marks.sort(key=lambda mark: mark["time_s"])  # stable: an end comes before the next start
    found, begun = [], None
    for mark in marks:
        time_s, behaviour = mark["time_s"], mark["behaviour"]
        if begun and ("outcome" not in mark or behaviour != begun["behaviour"]):
            found.append(Episode(begun["behaviour"], begun["time_s"], time_s, UNFINISHED, None))
            begun = None
        if "outcome" in mark:
            found.append(
                Episode(behaviour, (begun or mark)["time_s"], time_s, mark["outcome"], mark)
            )
        begun = None if "outcome" in mark else mark
    if begun:
        found.append(Episode(begun["behaviour"], begun["time_s"], log.duration_s, UNFINISHED, None))
    return found


def events(log: Log) -> list[Moment]:
    """What the robot said in its own words."""
    return [
        Moment(
            row["time_s"],
            min(max(int(row["severity"]), NOTE), FAULT),
            row["name"],
            row["words"].replace("%d", f"{row['number']:.0f}") or row["name"].replace("_", " "),
        )
        for row in log.rows("event")
    ]


def moments(log: Log) -> list[Moment]:
    """Events, starts and ends of behaviours, changed settings and the log's end, in order."""
    found = []
    for episode in episodes(log):
        found.append(Moment(episode.from_s, NOTE, "begin", f"{episode.behaviour} began"))
        if episode.estimate:
            words = f"{episode.behaviour} ended: {episode.outcome}"
            found.append(Moment(episode.to_s, FAULT if episode.failed else NOTE, "outcome", words))
    found += events(log) + _changes_of_settings(log)
    for row in log.rows("end"):
        found.append(Moment(row["time_s"], NOTE, "end", f"the log was closed: {row['reason']}"))
    return sorted(found, key=lambda moment: moment.time_s)


def has_position(estimate: dict[str, Any]) -> Any:
    """False where the spread is that of a whole room. Takes a record, or columns."""
    return (estimate["spots"] <= 1) | (estimate["position_spread_m"] < _ANYWHERE_M)


def has_heading(estimate: dict[str, Any]) -> Any:
    return (estimate["spots"] < 1) | (estimate["heading_spread_rad"] < _ANY_WAY)


def where(estimate: dict[str, Any]) -> str:
    """Return a pose or outcome record in words, with what it rests on."""
    heading = f"heading {math.degrees(estimate['heading_rad']):z.0f}°"
    place = f"({estimate['x_m']:z.2f}, {estimate['y_m']:z.2f}) m"
    if estimate["spots"] < 1:
        return f"{place}, {heading}, by odometry alone"
    heading += f" ± {math.degrees(estimate['heading_spread_rad']):.1f}°"
    spread = estimate["position_spread_m"]
    place += f" ± {spread:.2f} m" if estimate["spots"] > 1 else " by odometry"
    return ", ".join(
        [
            place if has_position(estimate) else "position unknown",
            heading if has_heading(estimate) else "heading unknown",
            "confident" if estimate["confident"] else "not confident",
        ]
    )


def body(log: Log) -> dict[str, int | float | str]:
    """Return what the robot had last measured of its own body, in this run or before it."""
    rows = [row for row in log.rows("settings") if row["group"] == _BODY]
    return plain_settings(rows[-1]["values"]) if rows else {}


def body_words(values: dict[str, int | float | str]) -> str:
    """Return the values as they are named in `--body`, to the digits that they are good for."""
    pairs = [
        f"{name} {value:z.{_BODY_DECIMALS.get(name.rpartition('_')[2], 2)}f}"
        for name, value in values.items()
        if not isinstance(value, str)
    ]
    return ", ".join(pairs) or "not measured"


def _changes_of_settings(log: Log) -> list[Moment]:
    found, current = [], log.settings
    for row in log.rows("settings"):
        group, values = row["group"], plain_settings(row["values"])
        if group == _BODY:
            found.append(Moment(row["time_s"], NOTE, "body", f"its body: {body_words(values)}"))
            continue
        for name, value in values.items():
            if value != current[group].get(name):
                shown = f"{value:g}" if isinstance(value, float) else value
                found.append(
                    Moment(row["time_s"], NOTE, "setting", f"{group}.{name} became {shown}")
                )
        current[group] = values
    return found
