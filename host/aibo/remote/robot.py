"""The Python interface to a running robot, real or simulated."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from aibonav.aibo.link import status
from aibonav.aibo.link.robot import open_robot
from aibonav.aibo.link.session import Fields
from aibonav.aibo.remote.driver import Driver, gaze_fields, thousandths, velocity_fields
from aibonav.aibo.remote.places import ROOM_HAS_NO_NAMES, Place, checked_name, find_place, is_home
from aibonav.aibo.remote.shared_link import SharedLink
from aibonav.aibo.remote.snapshots import Snapshots
from aibonav.aibo.remote.state import MEANINGS, Pose, RobotEvent, RobotState, events_of, state_of
from aibonav.native.errors import AibonavError
from aibonav.progress import silent
from aibonav.robot.binding import lib

_REPEAT_S = 0.02  # often enough for a simulator at ten times its pace
_HEAD_TURN_S = 1.0  # from one side to the other, and to come to rest
_CHANGE_S = 2.0  # many times what a press needs to take effect
_FURTHEST_M = 100


class Robot:
    """A running robot at `socket://HOST`, or on a serial device. Threads may share it.

    Metres, radians and seconds; poses are x, y and heading against the robot's home. Whatever the
    robot cannot do raises AibonavError with its reason, as does a silence of `timeout` seconds.
    `key` is a key file or the robot's stick; without it, the one that `deploy` kept is used.
    """

    def __init__(
        self,
        url: str,
        *,
        key: str | PathLike[str] | None = None,
        baud: int = 115200,
        timeout: float = 20.0,
    ) -> None:
        with contextlib.ExitStack() as cleanup:
            link = cleanup.enter_context(open_robot(url, Path(key) if key else None, baud, timeout))
            status.require_live(link)
            self._link = SharedLink(link)
            first = self._link.ask("status")
            self._cleanup = cleanup.pop_all()
        self._snapshots, self._driver = Snapshots(self._link), Driver(self._link)
        self._is_driving = False
        self._run, self._next_event = first["run"], first.get("events", 0)

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Robot cannot be copied or pickled, since it is an open connection; "
            "threads may share it, and another process opens its own"
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Hang up. Driving stops by itself; any other behaviour goes on."""
        self._link.is_closed = True
        self._cleanup.close()

    def state(self) -> RobotState:
        return state_of(self._link.ask("status"))

    def pose(self) -> Pose:
        """Where it believes that it is; `state` says how sure it is."""
        return self.state().pose

    def frame(self) -> NDArray[np.uint8]:
        """The camera's next picture, as rows, columns and R, G, B."""
        return np.array(self._snapshots.picture())

    def events(self) -> list[RobotEvent]:
        """What has happened since the last call, or since connecting. The robot keeps 31."""
        answer = self._link.ask("events", offset=self._next_event)
        if answer["run"] != self._run:  # it has restarted, and counts from the beginning
            self._run, self._next_event = answer["run"], 0
            return self.events()
        first, self._next_event = self._next_event, answer["next"]
        return events_of(answer, first)

    def places(self) -> list[Place]:
        return self._snapshots.places()

    def mark_place(self, name: str | None = None, *, wait: bool = True) -> None:
        """Make a place of where it stands, in a home or while it maps one."""
        places = self.places()
        if len(places) == lib.AN_MOST_PLACES:
            raise AibonavError(f"a home holds {len(places)} places; remove one first")
        fields = {} if name is None else {"name": checked_name(name, places)}
        self._change_places(lib.AN_DO_MARK_PLACE, wait, fields, lambda now: len(now) > len(places))

    def rename_place(self, place: str | int, name: str, *, wait: bool = True) -> None:
        places = self.places()
        number = find_place(places, place).number
        if self.state().map == "room":
            raise AibonavError(ROOM_HAS_NO_NAMES)
        name = checked_name(name, places, number)
        fields = {"place": number, "name": name}
        self._change_places(lib.AN_DO_EDIT_PLACE, wait, fields, lambda now: now.get(number) == name)

    def remove_place(self, place: str | int, *, wait: bool = True) -> None:
        number = find_place(self.places(), place).number
        self._change_places(
            lib.AN_DO_EDIT_PLACE, wait, {"place": number}, lambda now: number not in now
        )

    def go_to(self, goal: str | int | Sequence[float], *, wait: bool = True) -> None:
        """Walk to a place by its name or number, to "home", or to (x, y) or (x, y, heading)."""
        if not isinstance(goal, str | int):
            self._start(lib.AN_DO_GO_TO, wait, _pose_fields(goal))
        elif is_home(goal):
            self._start(lib.AN_DO_GO_HOME, wait, {}, "the walk home")
        else:
            place = find_place(self.places(), goal)
            self._start(lib.AN_DO_GO_TO, wait, {"place": place.number}, f"the walk to {place.name}")

    def perform(self, behaviour: str, *, wait: bool = True) -> None:
        """Start any behaviour that `aibonav press` knows, such as "start-map" or "explore"."""
        self._start(status.behaviour_code(behaviour), wait, {})

    def stop(self) -> None:
        """End any behaviour, as a touch on the head does."""
        self.perform("stop")

    def drive(
        self, forward: float = 0, left: float = 0, turn: float = 0, *, seconds: float = 0
    ) -> None:
        """Walk at this velocity, as far as the legs and safety allow. It first gets up.

        It stands again half a second after the last call, so call ten times a second, or give
        `seconds` of the robot's time. If a hazard or a person has ended the driving since the last
        call, this call raises, and only the next one drives again.
        """
        fields = velocity_fields(forward, left, turn)
        if not 0 <= seconds < math.inf:
            raise AibonavError(f"seconds must be a number from 0 up, not {seconds}")
        self._steer("drive", fields, seconds)
        if seconds:
            self._steer("drive", velocity_fields(0, 0, 0), 0)

    def look(self, pan: float = 0, tilt: float = 0) -> None:
        """Stand, and turn the camera left of the body and above the horizon, as far as it goes.

        It returns once the head is there, where it stays until the next command or for 30 s.
        """
        self._steer("look", gaze_fields(pan, tilt), _HEAD_TURN_S)

    def _steer(self, what: str, fields: Fields, seconds: float) -> None:
        was_driving, self._is_driving = self._is_driving, False
        if not was_driving or self._driver.has_timed_out():
            self._driver.begin()
        end = self._driver.send_once_up(what, fields) + seconds
        while seconds and self._driver.send_once_up(what, fields) < end:
            time.sleep(_REPEAT_S)
        self._is_driving = True

    def _change_places(
        self, behaviour: int, wait: bool, fields: Fields, shows: Callable[[dict[int, str]], bool]
    ) -> None:
        """While it maps, the robot does this on the side, so only its list `shows` the change."""
        state = self.state()
        if state.map != "mapping":
            self._start(behaviour, wait, fields)
            return
        status.press(self._link, behaviour, **fields)
        deadline = self.state().time + _CHANGE_S
        while wait:
            state = self.state()
            if shows({place.number: place.name for place in self.places()}):
                return
            if state.behaviour == status.PRESSES[behaviour]:  # it was carried, and ends its map
                deadline = state.time + _CHANGE_S
            elif not deadline - _CHANGE_S <= state.time <= deadline:
                raise AibonavError(f"{self._link.name} has not changed its places")

    def _start(self, behaviour: int, wait: bool, fields: Fields, title: str = "") -> None:
        self._is_driving = False
        if not wait:
            status.press(self._link, behaviour, **fields)
            return
        first = self._link.ask("status").get("events")
        try:
            outcome = status.perform(self._link, behaviour, silent, **fields)
        except KeyboardInterrupt:
            status.press(self._link, lib.AN_DO_IDLE)
            raise
        if outcome != "done":
            title = title or status.PRESSES[behaviour]
            raise AibonavError(f"{title} ended as {outcome}{self._reason(outcome, first)}")

    def _reason(self, outcome: str, first_event: int | None) -> str:
        """The robot's last remark since that event, or else what the outcome means."""
        remarks = []
        if first_event is not None:
            events = events_of(self._link.ask("events", offset=first_event), first_event)
            remarks = [e.text for e in events if e.name not in ("began", "ended", "missed")]
        reasons = [*filter(None, [MEANINGS.get(outcome)]), *remarks[-1:]]
        return ": " + "; ".join(reasons) if reasons else ""


def _pose_fields(goal: Sequence[float]) -> Fields:
    if len(goal) not in (2, 3):
        raise AibonavError(f"a goal is a place, (x, y) or (x, y, heading), not {goal!r}")
    fields = {"has_pose": 1}
    fields["x"] = thousandths("x, in metres,", goal[0], _FURTHEST_M)
    fields["y"] = thousandths("y, in metres,", goal[1], _FURTHEST_M)
    if len(goal) == 3:
        heading = thousandths("heading, in radians,", goal[2], 6.284)
        fields |= {"has_heading": 1, "heading": heading}
    return fields
