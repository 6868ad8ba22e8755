"""Starts the robot's behaviour `drive`, and steers it."""

import time

from aibonav.aibo.link.robot import RefusalError
from aibonav.aibo.link.robot import Robot as Link
from aibonav.aibo.link.session import Fields
from aibonav.aibo.link.status import name_of, press
from aibonav.aibo.remote.state import MEANINGS
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import OUTCOMES, lib

_POLL_S = 0.03  # about one batch of the robot's
_START_MS = 3000  # a press that has not been taken by then never will be
_WORTH_REPEATING_S = 0.3  # after that, a command that came late is out of date


def thousandths(name: str, value: float, limit: float) -> int:
    """Return a number as it crosses the link."""
    if not abs(value) <= limit:  # a NaN fails this too
        raise AibonavError(f"{name} must be a number from -{limit:g} to {limit:g}, not {value}")
    return round(1000 * value)


def velocity_fields(forward: float, left: float, turn: float) -> Fields:
    """The limits are far above what the legs can do; they catch centimetres and degrees."""
    return {
        "x": thousandths("forward, in m/s,", forward, 1),
        "y": thousandths("left, in m/s,", left, 1),
        "heading": thousandths("turn, in rad/s,", turn, 3.2),
    }


def gaze_fields(pan: float, tilt: float) -> Fields:
    return {
        "pan": thousandths("pan, in radians,", pan, 3.2),
        "tilt": thousandths("tilt, in radians,", tilt, 1.6),
    }


class Driver:
    def __init__(self, link: Link) -> None:
        self._link = link

    def begin(self) -> None:
        """End whatever else the robot does, and have it get up for driving."""
        before = self._link.ask("status")
        if before["behaviour"] == lib.AN_DO_DRIVE:
            return
        press(self._link, lib.AN_DO_DRIVE)
        pressed = status = self._link.ask("status")
        while status["behaviour"] != lib.AN_DO_DRIVE:
            if status["ended"] > before["ended"] and status["previous"] == lib.AN_DO_DRIVE:
                raise self._interruption(status)
            if not 0 <= status["time_ms"] - pressed["time_ms"] <= _START_MS:
                raise AibonavError(f"{self._link.name} will not be driven; is a hand on its head?")
            time.sleep(_POLL_S)
            status = self._link.ask("status")

    def has_timed_out(self) -> bool:
        """Whether driving has ended only because no command came."""
        status = self._link.ask("status")
        now = status["behaviour"], status["previous"], status["outcome"]
        return now == (lib.AN_DO_IDLE, lib.AN_DO_DRIVE, lib.AN_OUTCOME_DONE)

    def send(self, what: str, fields: Fields) -> float | None:
        """Give one command, and return the robot's time; None if it is still getting up.

        Raises if driving has ended. It is never begun again here.
        """
        started = time.monotonic()
        while True:
            status = self._link.ask("status")
            if status["behaviour"] != lib.AN_DO_DRIVE:
                raise self._interruption(status)
            if not status["progress_percent"]:
                return None
            try:
                self._link.ask(what, time_ms=status["time_ms"], **fields)
                return float(status["time_ms"] / 1000)
            except RefusalError as refusal:
                if refusal.code != "late" or time.monotonic() - started > _WORTH_REPEATING_S:
                    raise

    def send_once_up(self, what: str, fields: Fields) -> float:
        while (robot_time := self.send(what, fields)) is None:
            time.sleep(_POLL_S)
        return robot_time

    def _interruption(self, status: Fields) -> AibonavError:
        is_known = status["previous"] == lib.AN_DO_DRIVE
        outcome = name_of(OUTCOMES, status["outcome"]) if is_known else "stopped"
        meaning = f": {MEANINGS[outcome]}" if outcome in MEANINGS else ""
        return AibonavError(f"drive ended as {outcome}{meaning}")
