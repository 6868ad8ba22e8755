from collections.abc import Callable, Iterable, Sequence
from typing import TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

MAX_SPOTS: int
LEAST_AGREEMENT: float
ROWS_BELOW: int
ROW_SLOPE: float
LEVELS_PER_NEPER: float

@type_check_only
class Spot(TypedDict):
    """As in spot.h. Row 0 is the lowest; columns count to the left from the spot's heading."""

    pose: tuple[float, float, float]
    agreement: float
    brightness: NDArray[np.uint8]
    tint: NDArray[np.uint8]
    inverse_depth: NDArray[np.float64]
    inverse_depth_spread: NDArray[np.float64]

class Observation:
    @property
    def brightness(self) -> NDArray[np.uint8]: ...
    @property
    def first_row(self) -> int: ...
    @property
    def is_blank(self) -> bool: ...

class Map:
    """A checked copy of a map's file. `name` is for its errors."""

    def __init__(self, file: bytes, name: str = ...) -> None: ...
    @property
    def file(self) -> bytes: ...
    def with_directions(self, spreads: NDArray[np.float64], lookalikes: NDArray[np.float64]) -> Map:
        """A copy with each direction's deviation in radians, and its look-alikes' best fit."""
    @property
    def camera(self) -> bytes: ...
    @property
    def picture_size(self) -> tuple[int, int]:
        """The width and height of the learned frames; zeros where they are unknown."""
    @property
    def parallax(self) -> str: ...
    @property
    def has_home(self) -> bool:
        """Whether it holds corners, from a walk or from several spots."""
    @property
    def tells_position(self) -> bool: ...
    @property
    def sensors(self) -> list[str]: ...
    @property
    def colours(self) -> tuple[NDArray[np.uint8], NDArray[np.uint8]] | None:
        """The class of each cell of red, green and blue; and each class's colour."""
    @property
    def spots(self) -> list[Spot]: ...

class Learner:
    """`parameters` and `camera` are the bytes of their C structs; `colours` is a table's file."""

    def __init__(
        self, parameters: bytes, camera: bytes, colours: bytes | None, spots: int
    ) -> None: ...
    def scan(
        self, pixels: NDArray[np.uint8], view: Sequence[float], encoding: str = "rgb"
    ) -> Observation:
        """`view` is pan, tilt, roll, x, y, pan rate and tilt rate, as in `AnView`."""
    def add_spot(
        self, pose: Sequence[float], frames: Iterable[tuple[Observation, Sequence[float]]]
    ) -> None:
        """Each frame comes with the body's pose."""
    def finish(
        self, report: Callable[[float], None], picture_size: tuple[int, int] = ...
    ) -> Map | None:
        """None if the frames are blank. `report` gets the share that is done."""

class Localizer:
    def __init__(self, map: Map, parameters: bytes, camera: bytes) -> None: ...
    @property
    def map(self) -> Map:
        """Adaptation changes it."""
    def reset(self) -> None: ...
    def move(self, step: Sequence[float], seconds: float) -> None: ...
    def wander(self, seconds: float) -> None: ...
    def scan(
        self, pixels: NDArray[np.uint8], view: Sequence[float], encoding: str = "rgb"
    ) -> Observation: ...
    def see(
        self, observation: Observation, tilt_noise_deg: float
    ) -> tuple[float | None, float, tuple[float, float] | None, bool, float, bytes]:
        """Heading, spread, position, confidence, fit, and the covariance as nine floats."""
    @property
    def belief(self) -> NDArray[np.float32]: ...
    @property
    def candidates(self) -> list[tuple[float, float]]:
        """The headings that the last frame could show, with their fits. Empty with parallax."""
    @property
    def scores(self) -> NDArray[np.float32]:
        """The last frame's, by the camera's direction against the spot. Empty with parallax."""

class HomeMapper:
    """It extends an `old` map, which must have a home."""

    def __init__(self, camera: bytes, old: Map | None = None) -> None: ...
    def see(
        self,
        pixels: NDArray[np.uint8],
        view: Sequence[float],
        step: Sequence[float],
        seconds: float,
    ) -> bool:
        """Move by odometry's `step`, then take the picture in. False once the map is full."""
    def finish(self) -> Map | None:
        """None if it saw nothing, or was never placed in the old map."""
    @property
    def anchors(self) -> NDArray[np.void]:
        """Once finished, each picture's `keyframe` and `offset`; a skipped one has keyframe -1."""
    @property
    def is_placed(self) -> bool: ...
    @property
    def blind_share(self) -> float: ...

class HomeLocalizer:
    def __init__(self, map: Map, camera: bytes) -> None: ...
    def reset(self) -> None: ...
    def move(self, step: Sequence[float], seconds: float) -> None: ...
    def wander(self, seconds: float) -> None: ...
    def see(
        self, pixels: NDArray[np.uint8], view: Sequence[float], tilt_noise: float
    ) -> tuple[float | None, float, tuple[float, float] | None, bool, float, bytes]:
        """Returns what `Localizer.see` does, once all the work that is due has been done."""
    @property
    def rivals(self) -> NDArray[np.float32]:
        """Rows of x, y, heading, evidence and weight, the best first."""
