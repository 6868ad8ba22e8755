"""A learned room, and its file."""

import math
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Pixels
from aibonav.formats.text import MEGABYTE, read_bytes
from aibonav.native.bindings import core
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output
from aibonav.visual.home.records import read_home
from aibonav.visual.self_check import SelfCheck

_LARGEST_FILE = 16 * MEGABYTE  # the largest map, of 16 spots and 16 colours, takes 3 MB


class RoomMap:
    """A learned room or home: the same bytes serve the PC, the robot and the C library."""

    def __init__(self, content: bytes) -> None:
        if not isinstance(content, bytes | bytearray | memoryview):
            raise AibonavError("RoomMap takes a map's bytes; for a file, use RoomMap.load")
        self._core = core.Map(content)
        self._check: SelfCheck | None = None  # only straight after learning

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "RoomMap":
        """Read a map that `save`, the command line or a robot wrote."""
        content = read_bytes(Path(path), _LARGEST_FILE)
        try:
            return cls(content)
        except AibonavError as error:
            raise AibonavError(str(error).replace("the map", str(path), 1)) from None

    def save(self, path: str | PathLike[str]) -> None:
        """Write the map; a failure leaves an existing file as it was."""
        write_output(Path(path), bytes(self))

    def __bytes__(self) -> bytes:
        return self._core.file

    def __reduce__(self) -> tuple[type, tuple[bytes]]:
        return RoomMap, (bytes(self),)

    @property
    def camera(self) -> Camera:
        """The camera that it was learned with."""
        return Camera.from_bytes(self._core.camera)

    @property
    def spots(self) -> NDArray[np.float64]:
        """A row of x, y and heading for each spot, as the pictures have corrected them."""
        return np.array([spot["pose"] for spot in self._core.spots]).reshape(-1, 3)

    @property
    def keyframes(self) -> NDArray[np.float64]:
        """A row of x, y and heading for each keyframe, if it was learned from a walk."""
        return read_home(bytes(self)).poses if self._is_of_walk else np.zeros((0, 3))

    @property
    def _is_of_walk(self) -> bool:
        return not self._core.spots

    @property
    def tells_position(self) -> bool:
        """Whether it is of a walk, or its spots show parallax; otherwise it tells only headings."""
        return self._core.has_home or self._core.tells_position

    def _turned_warning(self, pixels: Pixels) -> str | None:
        """Return a warning for pictures that are wide where the map's were tall, or the reverse.

        The field of view spans the picture's width, so it changes when a phone is turned.
        """
        height, width = pixels.shape[:2]
        map_width, map_height = self._core.picture_size
        if not map_width * map_height or (map_width - map_height) * (width - height) >= 0:
            return None
        edges = self.camera.unproject(
            [(map_width / 2, 0), (map_width / 2, map_height)], (map_width, map_height)
        )
        turned = math.acos(np.nan_to_num(edges[0] @ edges[1]))
        now, then = ("wide", "upright") if width > height else ("upright", "wide")
        return (
            f"the pictures are {now} and the map's were {then}, so its field of view may not "
            f"hold; the same camera, turned, is {math.degrees(turned):.1f}° wide"
        )
