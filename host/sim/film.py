"""Records a simulation for the report. A long one is thinned out, so that the page stays small."""

import io
from typing import Any, Generic, NamedTuple, TypeVar

from PIL import Image

from aibonav.robot.binding import BEHAVIOURS, OUTCOMES
from aibonav.sim.camera import frame_to_rgb
from aibonav.sim.simulation import Simulation

_MOST_MOMENTS, _MOST_PICTURES = 6000, 1200
_JPEG_QUALITY = 55
_HARMLESS = {"running", "done", "stopped", "lifted", "power-button"}

_Item = TypeVar("_Item")


class Moment(NamedTuple):
    """Seconds, metres and radians."""

    time: float
    x: float
    y: float
    heading: float
    raised: float
    gaze: float  # against the body
    believed_x: float
    believed_y: float
    believed_heading: float
    spread: float
    spots: int
    confident: int
    doing: str
    face_lights: int  # how many are lit
    back_lights: str  # front to rear: 0 dark, 1 coloured, 2 white
    mode_light: str  # 0 or 1 for red, green and blue


class Chapter(NamedTuple):
    title: str
    time: float


class Reel(Generic[_Item]):
    """Keeps evenly spaced members of a series, and doubles the spacing each time that it fills."""

    def __init__(self, every: int, most: int) -> None:
        self.items: list[_Item] = []
        self._every, self._most, self._offered = every, most, 0

    def is_due(self) -> bool:
        """Count one member of the series; if it is due, the caller appends it to `items`."""
        if len(self.items) >= self._most:
            self.items, self._every = self.items[::2], 2 * self._every
        self._offered += 1
        return (self._offered - 1) % self._every == 0


class Film:
    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.chapters: list[Chapter] = []
        self.failures: list[str] = []  # each kind once, as the robot reported it
        self.moments = Reel[Moment](3, _MOST_MOMENTS)
        self.pictures = Reel[tuple[float, bytes]](3, _MOST_PICTURES)  # times and JPEG files
        simulation.observers.append(self._record)

    def chapter(self, title: str) -> None:
        """Begin a part that the page can jump to."""
        self.chapters.append(Chapter(title, self.simulation.time_s))

    def now(self) -> Moment:
        simulation, body = self.simulation, self.simulation.body
        status, lights = simulation.status, simulation.actuators.lights
        gaze = body.viewpoint().yaw - body.pose.heading
        belief = status.pose.x, status.pose.y, status.pose.heading, status.position_spread
        measures = simulation.time_s, *body.pose, body.raised_m, gaze, *belief
        back = zip(lights.back_colour, lights.back_white, strict=True)
        mode = lights.mode_red, lights.mode_green, lights.mode_blue
        return Moment._make(
            [
                *(round(measure, 3) for measure in measures),
                status.spots,
                status.confident,
                "being carried" if body.raised_m else _doing(status),
                sum(level > 127 for level in lights.face),
                "".join("2" if white else "1" if colour else "0" for colour, white in back),
                "".join("1" if level else "0" for level in mode),
            ]
        )

    def _record(self) -> None:
        status = self.simulation.status
        if status.ended and OUTCOMES[status.outcome] not in _HARMLESS:
            failure = f"{BEHAVIOURS[status.previous]} ended as {OUTCOMES[status.outcome]}"
            self.failures = list(dict.fromkeys([*self.failures, failure]))
        if self.moments.is_due():
            self.moments.items.append(self.now())
        if self.pictures.is_due() and self.simulation.camera.frames:
            picture = jpeg(frame_to_rgb(self.simulation.picture), _JPEG_QUALITY)
            self.pictures.items.append((round(self.simulation.time_s, 3), picture))


def jpeg(rgb: Any, quality: int) -> bytes:
    file = io.BytesIO()
    Image.fromarray(rgb).save(file, "JPEG", quality=quality, optimize=True)
    return file.getvalue()


def _doing(status: Any) -> str:
    if status.behaviour or not status.ended:
        return BEHAVIOURS[status.behaviour]
    return f"{BEHAVIOURS[status.previous]}: {OUTCOMES[status.outcome]}"
