"""Leads the core through calibrating, learning and locating; see toolchain/probes/core.c."""

import cmath
import math
import struct
from collections.abc import Iterator

import numpy as np

from aibonav.budget.room import with_beacons
from aibonav.formats.pictures.camera_file import ERS7_FILE, read_camera
from aibonav.native.base.parameters import read_table
from aibonav.native.errors import AibonavError
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.rooms.room import Room
from aibonav.toolchain.ledger import Ledger

Pose = tuple[complex, float]

_SPOTS = (0j, 0.7 + 0j, 0.7j, -0.7 + 0j, -0.7j)
_KIDNAPS: tuple[Pose, ...] = ((0.5 + 0.4j, 1.0), (-1.1 + 0.6j, -2.4), (0.3 - 1.3j, 3.0))
_NEAR_HOME: tuple[Pose, ...] = ((0j, 1.0), (0.1 + 0.1j, -2.4))
# Far from the spot several directions fit about equally, which is the most work for a compass.
_ANYWHERE = (*_NEAR_HOME, *_KIDNAPS)
_TURN_FRAMES, _WALK_FRAMES, _SWEEP_FRAMES = 72, 12, 30
_NECK_M, _TILT, _HEIGHT_M = 0.08, math.radians(18), 0.235
_WIDEST_PAN = math.radians(80)
_STRIDE_M = 0.005
_MOST_SLICES = 20_000
_PARAMETERS = read_table("native/parameters/compass.def")


def with_detail_bands(frame: np.ndarray) -> bytes:
    """Return a frame with the six bands to a row that a real one has; caches see the stride."""
    return np.concatenate([frame, np.zeros_like(frame)], axis=1).tobytes()


class CoreRun:
    def __init__(self, ledger: Ledger, room: Room, turn_frames: int = _TURN_FRAMES) -> None:
        self._ledger, self._machine, self._room = ledger, ledger.machine, room
        self._turn_frames = turn_frames
        self._camera = Camera()
        self._body: Pose = (0j, 0.0)
        self._machine.write("probe_camera", read_camera(ERS7_FILE).to_bytes())
        self._machine.call("probe_start")

    def calibrate(self) -> None:
        self._look(self._body, 0)
        self._finish("probe_exposure", "exposure")
        for pan in _sweep(_SWEEP_FRAMES):
            self._look(self._body, pan)
            self._frame("probe_collect_colours", "colours")
        self._frame("probe_start_colours", "colours")
        self._finish("probe_colours", "colours")

    def one_spot(self) -> None:
        self.learn(1)
        self.locate("compass", _ANYWHERE)
        self.locate("thesis_compass", _NEAR_HOME, sensor="transitions")

    def five_spots(self) -> None:
        self.learn(len(_SPOTS))
        self.locate("pose", _KIDNAPS)

    def beacons(self) -> None:
        self._room = with_beacons(self._room)
        self.learn(1)
        self.locate("landmarks", _NEAR_HOME)

    def learn(self, spots: int) -> None:
        self._body = (0j, 0.0)
        _require(self._machine.call("probe_start_learning", spots), "start learning")
        for spot in _SPOTS[:spots]:
            start, heading = self._body
            for place in np.linspace(start, spot, _WALK_FRAMES + 1)[1:] if spot != start else ():
                self._look((place, heading), 0)
                self._frame("probe_learn", "learn")
            self._frame("probe_begin_spot", "learn")
            for turn in np.linspace(0, math.tau, self._turn_frames):
                self._look((spot, heading + turn), 0)
                self._frame("probe_learn", "learn")
            self._frame("probe_end_spot", "learn")
        self._finish("probe_finish", "depth" if spots > 1 else "learn")

    def locate(self, kind: str, kidnaps: tuple[Pose, ...], sensor: str = "") -> None:
        """After each kidnapping sweep the head, then walk on. Being lost takes another path
        through the code, so a run that never finds itself would miss the other one."""
        (row,) = (row for row in _PARAMETERS.rows if row.name == "sensor")
        chosen = row.choices.index(sensor or str(row.default))
        _require(self._machine.call("probe_start_locating", chosen), "open its own map")
        found = False
        for self._body in kidnaps:
            self._machine.call("probe_kidnap")
            is_lost = True
            for count, pan in enumerate(_sweep(3 * _SWEEP_FRAMES)):
                place, heading = self._body
                stride = cmath.rect(_STRIDE_M * (count >= _SWEEP_FRAMES), heading)
                self._look((place + stride, heading), pan)
                if kind == "landmarks":
                    self._machine.call("probe_locate")  # the robot gives it a frame of its own
                    self._frame("probe_beacons", kind)
                else:
                    searching = ["search"] if is_lost and kind == "pose" else []
                    self._frame("probe_locate", kind, *searching)
                is_lost = not self._machine.call("probe_is_confident")
                found |= not is_lost
        _require(found, f"find itself for the {kind} row")

    def _look(self, body: Pose, pan: float) -> None:
        (before, faced), (place, heading) = self._body, body
        self._body = body
        step = (place - before) * cmath.rect(1, -faced)
        neck = cmath.rect(_NECK_M, pan) + _NECK_M
        eye = place + neck * cmath.rect(1, heading)
        viewpoint = Viewpoint(eye.real, eye.imag, heading + pan, _TILT, _HEIGHT_M)
        picture = self._camera.frame(self._room, viewpoint)
        view = (pan, _TILT, 0.02, neck.real, neck.imag, _HEIGHT_M, 0.1, 0.0)
        self._machine.write("probe_pixels", with_detail_bands(picture))
        self._machine.write("probe_view", struct.pack("<8f", *view))
        self._machine.write("probe_step", struct.pack("<3f", step.real, step.imag, heading - faced))

    def _frame(self, function: str, *kinds: str) -> None:
        self._ledger.run([(function,)], *kinds)

    def _finish(self, function: str, kind: str) -> None:
        for _ in range(_MOST_SLICES):
            self._frame(function, kind)
            if self._machine.call("probe_is_done"):
                return
        _require(False, f"end its {kind} job")


def _sweep(frames: int) -> Iterator[float]:
    return (-_WIDEST_PAN * math.cos(math.pi * frame / _SWEEP_FRAMES) for frame in range(frames))


def _require(holds: object, what: str) -> None:
    if not holds:
        raise AibonavError(f"the emulated core did not {what}, so its cost is unknown")
