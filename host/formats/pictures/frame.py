"""A picture with all that is known of how it was taken, and a series of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.pictures.camera import Camera
from aibonav.inputs import note_inputs
from aibonav.progress import Progress

Pixels = NDArray[np.uint8]  # rows, columns, and R, G, B


@dataclass(frozen=True)
class Frame:
    """Seconds, radians and metres. What is None is unknown, in every frame of that source."""

    pixels: Pixels
    name: str
    time_s: float | None = None
    pan: float | None = None  # of the camera against the body
    neck: tuple[float, float] = field(default=(0.0, 0.0), kw_only=True)  # its x and y on the body
    tilt: float = 0.0
    roll: float = 0.0
    odometry: tuple[float, float, float] | None = None  # cumulative x, y and heading
    heading: float | None = None  # of the body in the room
    position: tuple[float, float] | None = None  # of the camera in the room
    heading_spread: float = 0.0  # the deviation of a heading that was worked out


@dataclass(frozen=True)
class Source:
    """Frames that are decoded one at a time, anew on each pass."""

    path: Path
    count: int | None  # a video may not say, or be a little off
    files: tuple[Path, ...]  # all that is read, so that no output replaces it
    read: Callable[[], Iterator[Frame]]
    warnings: tuple[str, ...] = ()
    camera: Camera | None = None  # as the frames' overlap has calibrated it
    findings: tuple[str, ...] = ()  # what that found, and how surely
    is_aligned: bool = False  # every frame's angles were measured from that overlap

    def __post_init__(self) -> None:
        note_inputs(*self.files)

    def __iter__(self) -> Iterator[Frame]:
        return self.read()

    def reporting(self, progress: Progress, stage: str) -> Iterator[Frame]:
        for done, frame in enumerate(self):
            progress(stage, done, self.count and max(self.count, done))
            yield frame
