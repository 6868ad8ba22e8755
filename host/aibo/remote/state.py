"""What a running robot tells of itself. Metres, radians and seconds, against its home."""

from dataclasses import dataclass

import msgpack

from aibonav.aibo.link.session import Fields
from aibonav.aibo.link.status import name_of
from aibonav.robot.binding import BEHAVIOURS, OUTCOMES

Pose = tuple[float, float, float]  # x, y and heading

# For a person who waits for a behaviour. `log info` says more.
MEANINGS = {
    "stopped": "its head was touched, or it was told to do something else",
    "lifted": "it was picked up",
    "fallen": "it fell over",
    "jammed": "a joint is stuck",
    "drop": "it found no floor where it had to step",
    "blocked": "it found no free way",
    "lost": "it cannot tell where it is",
    "blind": "its camera shows nothing",
    "unlearned": "it lacks the map or the place for that",
    "stick-failed": "its stick is full, locked or failing",
    "battery-low": "its battery is low",
    "power-button": "it was switched off",
    "uncalibrated": "its body is beyond what it can measure and allow for",
}


@dataclass(frozen=True)
class RobotState:
    time: float  # since it was switched on
    pose: Pose  # by odometry alone while it has no map
    position_spread: float  # standard deviations
    heading_spread: float
    confident: bool
    map: str  # "none", "room", "home", or "mapping" while it makes one
    behaviour: str  # as `aibonav press` names them, or "idle"
    progress: float  # of that behaviour, from 0 to 1
    goal: Pose
    previous: str | None  # the behaviour that ended last,
    outcome: str | None  # and how: "done", "blocked", "lost" and so on
    battery: float  # from 0 to 1


@dataclass(frozen=True)
class RobotEvent:
    time: float
    name: str  # "began", "ended", "missed" for events that were lost, or a name from the log
    text: str  # for people
    behaviour: str | None = None  # that began or ended
    outcome: str | None = None  # with which it ended


def state_of(status: Fields) -> RobotState:
    has_ended = status["ended"] > 0
    kinds = {"mapping": "is_mapping", "home": "is_home", "room": "spots"}
    return RobotState(
        time=status["time_ms"] / 1000,
        pose=tuple(status["pose"]),
        position_spread=status["position_spread"],
        heading_spread=status["heading_spread"],
        confident=bool(status["confident"]),
        map=next((kind for kind, field in kinds.items() if status.get(field)), "none"),
        behaviour=name_of(BEHAVIOURS, status["behaviour"]),
        progress=status["progress_percent"] / 100,
        goal=tuple(status["goal"]),
        previous=name_of(BEHAVIOURS, status["previous"]) if has_ended else None,
        outcome=name_of(OUTCOMES, status["outcome"]) if has_ended else None,
        battery=status["battery_percent"] / 100,
    )


def events_of(answer: Fields, first: int) -> list[RobotEvent]:
    """Return the events in the answer to a request for those from number `first` on."""
    events = [_event(msgpack.unpackb(packed)) for packed in answer["events"] if packed]
    missed = answer["next"] - first - len(events)
    if missed > 0:
        time = events[0].time if events else 0.0
        events.insert(0, RobotEvent(time, "missed", f"{missed} earlier events were not kept"))
    return events


def _event(fields: Fields) -> RobotEvent:
    time = fields["time_ms"] / 1000
    if "name" in fields:
        text = fields["words"].replace("%d", str(fields["number"]))
        return RobotEvent(time, fields["name"], text)
    behaviour = name_of(BEHAVIOURS, fields["behaviour"])
    outcome = name_of(OUTCOMES, fields["outcome"])
    if outcome == "running":
        return RobotEvent(time, "began", f"{behaviour} began", behaviour)
    return RobotEvent(time, "ended", f"{behaviour}: {outcome}", behaviour, outcome)
