"""Puts the topics of a bag on one clock.

A message has two times: the stamp that its sender gave it, and the time when it was recorded.
Stamps are the more exact, but each sender has a clock of its own, which may be unset or stand
still. The recorder's times come late by a varying delay, but all from one clock.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.bags.files import CLOCKS
from aibonav.native.errors import AibonavError

Seconds = NDArray[np.float64]

_USUAL_DELAY_S = 0.5  # a network seldom delays one topic by more than this against another
_RARE = 0.1  # the share of messages that a stalled network may delay by more
_SHORTEST_PERIOD_S = 1e-4  # a converter that only counts its messages gives shorter ones
# A clock was set if it gains these seconds at once, even if the bag is a replay this much faster.
_LEAP_S, _LEAP_FACTOR = 2.0, 10
_STUCK_MESSAGES = 4  # in a row with one stamp; fewer may be one message sent again


def stamp_of(header: Any) -> float:
    return header.stamp.sec + header.stamp.nanosec * 1e-9


def check_clock(name: str | None) -> None:
    if name not in (None, *CLOCKS):
        raise AibonavError(f"the clock is {' or '.join(CLOCKS)}, not {name!r}")


def stands_still(stamps: Seconds) -> bool:
    """Whether all messages bear one time, or several in a row do."""
    run = min(_STUCK_MESSAGES, len(stamps))
    windows = np.lib.stride_tricks.sliding_window_view(stamps, run)
    return run > 1 and not np.ptp(windows, axis=1).all()


def fault_of(stamps: Seconds) -> str | None:
    """Say what is wrong with a sender's clock, if anything."""
    if not stamps.any() or (len(stamps) > 1 and not np.ptp(stamps)):
        return "all bear the same time"
    if stands_still(stamps):
        return "repeat one time, as if the clock stands still"
    if np.any(np.diff(stamps) < -_USUAL_DELAY_S):
        return "jump back in time"
    return None


def _is_ticking(recorded: Seconds) -> bool:
    return len(recorded) > 1 and bool(np.ptp(recorded) > _SHORTEST_PERIOD_S * len(recorded))


def _without_jitter(stamps: Seconds, recorded: Seconds) -> Seconds:
    """Return times on the recorder's clock, as exact as the stamps if those run with it."""
    delays = recorded - stamps
    usual = np.median(delays)
    is_steady = fault_of(stamps) is None and np.abs(delays - usual).max() < _USUAL_DELAY_S
    return stamps + usual if is_steady else recorded


class Clock:
    """The clock of a sensor's topic. `times` has the time of each of its messages.

    `trust` is one of CLOCKS, or None to use the stamps wherever they are sound.
    """

    def __init__(
        self,
        topic: str,
        stamps: Seconds,
        recorded: Seconds,
        warn: Callable[[str], None],
        trust: str | None = None,
    ) -> None:
        check_clock(trust)
        self._topic, self._warn, self._trust = topic, warn, trust
        self.times = recorded if trust == "recorder" else stamps
        fault = fault_of(stamps)
        leaps = np.diff(stamps) > _LEAP_S + _LEAP_FACTOR * np.diff(recorded)
        if _is_ticking(recorded) and 0 < np.count_nonzero(leaps) < _RARE * len(leaps):
            fault = fault or "leap ahead, as when a clock is set"
        if trust is None and fault:
            if _is_ticking(recorded) or not stamps.any():
                self.times = recorded
                warn(f"the stamps of {topic} {fault}; the recorder's times are used")
            else:
                warn(f"the stamps of {topic} {fault}, and the recorder's times are no better")
        self._recorded = _without_jitter(self.times, recorded)

    def convert(self, name: str, stamps: Seconds, recorded: Seconds) -> Seconds:
        """Return the times, on this clock, of the messages of another sender."""
        if self._trust == "recorder":
            return recorded
        if self._trust == "stamps":
            return stamps
        if not (_is_ticking(recorded) and _is_ticking(self._recorded)):
            return np.where(stamps == 0, recorded, stamps)
        shared = (recorded >= self._recorded.min()) & (recorded <= self._recorded.max())
        offsets = (stamps - self._from_recorder(recorded))[shared]
        if fault := fault_of(stamps):
            self._warn(f"the stamps of {name} {fault}; the recorder's times are used")
        elif len(offsets) and np.mean(np.abs(offsets) > _USUAL_DELAY_S) > _RARE:
            off = np.percentile(np.abs(offsets), 100 * (1 - _RARE))
            self._warn(
                f"the clocks of {name} and {self._topic} disagree by {off:.1f} s; the recorder's "
                "times are used (if the network was that slow, give --clock stamps)"
            )
        else:
            return stamps
        recorded = _without_jitter(stamps, recorded)
        delays = self._recorded - self.times
        if delays.min() >= 0 and delays.max() < _USUAL_DELAY_S:
            return recorded  # the sensor shares the recorder's clock, and its delay is its own
        return self._from_recorder(recorded)

    def _from_recorder(self, recorded: Seconds) -> Seconds:
        order = np.argsort(self._recorded, kind="stable")
        delays = (self._recorded - self.times)[order]
        return recorded - np.interp(recorded, self._recorded[order], delays)
