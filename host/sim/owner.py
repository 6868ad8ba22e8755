"""A person who works a simulated robot by its buttons alone."""

from typing import NamedTuple

from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, declare, lib
from aibonav.sim.simulation import Simulation

declare("robot/behaviours/gestures.h")

_HOLD_S = 1.6
_RESPONSE_S = 1.0
_PATIENCE_S = 600.0


class Attempt(NamedTuple):
    outcome: str
    seconds: float  # from the first touch


def ask(simulation: Simulation, behaviour: str) -> None:
    """Make a behaviour's gesture, and wait until the robot has understood it."""
    gesture = lib.an_gesture_of(BEHAVIOURS.index(behaviour))
    if behaviour == "idle":
        simulation.press(lib.AN_HEAD_TOUCH)
    elif gesture.taps == lib.AN_HOLD:
        simulation.press(gesture.button, seconds=_HOLD_S)
    else:
        simulation.press(gesture.button, gesture.taps)
        before = simulation.status.behaviour, simulation.status.ended
        simulation.run(
            _RESPONSE_S, lambda: (simulation.status.behaviour, simulation.status.ended) != before
        )


def wait(simulation: Simulation, seconds: float = _PATIENCE_S) -> str:
    """Wait until the robot stops by itself, and return the outcome; "running" if it does not."""
    if not simulation.run(seconds, lambda: simulation.status.behaviour == lib.AN_DO_IDLE):
        return "running"
    return OUTCOMES[simulation.status.outcome]


def perform(simulation: Simulation, behaviour: str) -> Attempt:
    started_s = simulation.time_s
    ask(simulation, behaviour)
    return Attempt(wait(simulation), simulation.time_s - started_s)


def switch_off(simulation: Simulation) -> None:
    simulation.power_button = True
    simulation.run(_PATIENCE_S, lambda: simulation.is_off)
