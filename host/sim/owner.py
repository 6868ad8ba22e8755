"""A person who works a simulated robot by its buttons alone."""

from typing import NamedTuple

from aibonav.native.errors import AibonavError
from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, lib
from aibonav.sim.simulation import Simulation

_HOLD_S = 1.6
_PAUSE_S = 0.5  # without it, the next touch would belong to the same gesture
_RESPONSE_S = 1.0
_PATIENCE_S = 600.0


class Attempt(NamedTuple):
    outcome: str
    seconds: float  # from the first touch


def ask(simulation: Simulation, behaviour: str) -> None:
    """Make a behaviour's gesture, and wait until the robot has understood it."""
    gesture = lib.an_gesture_of(BEHAVIOURS.index(behaviour))
    if behaviour == "idle" or gesture.taps == lib.AN_HOLD:
        if behaviour == "idle":
            simulation.press(lib.AN_HEAD_TOUCH)
        else:
            simulation.press(gesture.button, seconds=_HOLD_S)
        simulation.run(_PAUSE_S)
        return
    simulation.press(gesture.button, gesture.taps)
    before = _activity(simulation)
    if not simulation.run(_RESPONSE_S, lambda: _activity(simulation) != before):
        raise AibonavError(f"the simulated robot did not respond to the taps for {behaviour}")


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


def _activity(simulation: Simulation) -> tuple[int, int]:
    return simulation.status.behaviour, simulation.status.ended
