"""What a live robot is doing, and telling it what to do."""

import math
import time
from collections.abc import Iterator
from typing import Any

from aibonav.aibo.link.robot import LiveRobot, Robot, new_id
from aibonav.aibo.link.session import Fields
from aibonav.native.base.parameters import unknown_name
from aibonav.native.errors import AibonavError
from aibonav.progress import Progress
from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, lib, names

PRESSES = ["stop" if name == "idle" else name for name in BEHAVIOURS]
_ITEMS = names("AnItem", "AN_ITEM_")
_POLL_S = 0.1
_START_MS = 3000


def require_live(robot: Robot) -> None:
    if not isinstance(robot, LiveRobot):
        raise AibonavError(f"{robot.name} is a stick; this needs a running robot's URL or device")


def behaviour_code(name: str) -> int:
    spelt = name.strip().lower().replace("_", "-").replace(" ", "-")
    if spelt not in PRESSES:
        raise unknown_name("behaviour", name, PRESSES)
    return PRESSES.index(spelt)


def press(robot: Robot, behaviour: int, **arguments: Any) -> None:
    robot.ask("press", behaviour=behaviour, id=new_id(), **arguments)


def perform(robot: Robot, behaviour: int, progress: Progress, **arguments: Any) -> str:
    """Press, wait for the behaviour to end, and return its outcome."""
    before = robot.ask("status")
    press(robot, behaviour, **arguments)
    pressed = robot.ask("status")
    # A press first ends whatever was running.
    own_end = before["ended"] + 1 + (before["behaviour"] != lib.AN_DO_IDLE)
    while True:
        now = robot.ask("status")
        if now["run"] != before["run"]:
            raise AibonavError(f"{robot.name} has restarted during {PRESSES[behaviour]}")
        is_running = now["behaviour"] == behaviour
        if behaviour == lib.AN_DO_IDLE and is_running:
            return "done"
        has_ended = now["ended"] >= own_end or (now["ended"] > before["ended"] and not is_running)
        if has_ended and now["previous"] == behaviour:
            return name_of(OUTCOMES, now["outcome"])
        if not is_running and now["time_ms"] - pressed["time_ms"] > _START_MS:
            raise AibonavError(f"{robot.name} is not doing {PRESSES[behaviour]}")
        progress(PRESSES[behaviour], now["progress_percent"] * is_running, 100)
        time.sleep(_POLL_S)


def watch(robot: Robot, interval_s: float) -> Iterator[dict[str, Any]]:
    while True:
        due = time.monotonic() + interval_s
        yield described(robot.ask("status"))
        time.sleep(max(due - time.monotonic(), 0))


def described(status: Fields) -> dict[str, Any]:
    """The status with names for its codes, in seconds, metres and degrees."""
    x, y, heading = status["pose"]
    has_ended = status["ended"] > 0
    return {
        "run": status["run"],
        "time_s": status["time_ms"] / 1000,
        "behaviour": name_of(BEHAVIOURS, status["behaviour"]),
        "progress_percent": status["progress_percent"],
        "previous": name_of(BEHAVIOURS, status["previous"]) if has_ended else None,
        "outcome": name_of(OUTCOMES, status["outcome"]) if has_ended else None,
        "x_m": round(x, 3),
        "y_m": round(y, 3),
        "heading_deg": round(math.degrees(heading), 1),
        "spread_m": round(status["position_spread"], 3),
        "spread_deg": round(math.degrees(status["heading_spread"]), 1),
        "confident": bool(status["confident"]),
        "spots": status["spots"],
        "battery_percent": status["battery_percent"],
        "damaged": [item for bit, item in enumerate(_ITEMS) if status["damaged"] >> bit & 1],
        "lost_bytes": status["lost_bytes"],
        "belief": list(status["belief"]),
    }


def name_of(known: list[str], code: int) -> str:
    return known[code] if code < len(known) else f"code {code}"
