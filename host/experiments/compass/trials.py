"""A simulated ERS-7 learns a room and sweeps its head in it; a compass is scored on the sweeps."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from aibonav.formats.pictures.camera_file import read_camera
from aibonav.formats.pictures.frame import Frame, Pixels, Source
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.rooms.room import Room
from aibonav.visual.learning import learn_room
from aibonav.visual.localizer import Localizer
from aibonav.visual.locating import locate_frames
from aibonav.visual.room_map import RoomMap

FRAMES_PER_S = 30
_TILT = math.radians(18)
_HEAD_NOISE = math.radians(1.5)
_PANS = np.radians(np.linspace(-88, 88, 15)).tolist()  # half a second of scanning
_LOST_DEG = 10


class Sweep(NamedTuple):
    heading: float
    frames: list[Frame]


class Outcome(NamedTuple):
    """Of one sweep."""

    error_deg: float
    spread_deg: float
    confident: bool
    frames_lost: float  # the share of its frames that, taken alone, were over 10° wrong


class Stage:
    """Takes frames in a room. The head never points quite where the robot thinks it does."""

    def __init__(self, room: Room, seed: int) -> None:
        self._room, self._rng = room, np.random.default_rng(seed)

    def turn(self, seconds: float, spot: tuple[float, float] = (0.0, 0.0)) -> list[Frame]:
        headings = np.linspace(0, math.tau, round(seconds * FRAMES_PER_S), endpoint=False).tolist()
        return [
            Frame(self._shoot(spot, heading), "", tilt=_TILT, heading=heading, position=spot)
            for heading in headings
        ]

    def sweep(self, distance: float = 0.0, light: float = 1.0) -> Sweep:
        heading, bearing = self._rng.uniform(0, math.tau, 2).tolist()
        at = (distance * math.cos(bearing), distance * math.sin(bearing))
        frames = [Frame(self._shoot(at, heading + p, light), "", pan=p, tilt=_TILT) for p in _PANS]
        return Sweep(heading, frames)

    def _shoot(self, at: tuple[float, float], yaw: float, light: float = 1.0) -> Pixels:
        slip, nod = self._rng.normal(0, _HEAD_NOISE, 2)
        camera = Camera(self._rng, light=light)
        return camera.rgb(self._room, Viewpoint(*at, yaw + slip, _TILT + nod))


def learned(frames: Sequence[Frame], changes: Mapping[str, Any]) -> RoomMap:
    source = Source(Path("the room"), len(frames), (), frames.__iter__)
    return learn_room([source], read_camera("ers7"), changes)


def score(room: RoomMap, sweep: Sweep, changes: Mapping[str, Any]) -> Outcome:
    def error_deg(heading: float | None) -> float:
        wrong = math.pi if heading is None else math.remainder(heading - sweep.heading, math.tau)
        return abs(math.degrees(wrong))

    localizer = Localizer(room, **changes)
    *_, (_, last) = locate_frames(localizer, sweep.frames)
    alone = locate_frames(localizer, sweep.frames, each=True)
    lost = np.mean([error_deg(estimate.heading) > _LOST_DEG for _, estimate in alone])
    return Outcome(error_deg(last.heading), math.degrees(last.spread), last.confident, float(lost))
