"""Views cut from a 360° photograph. Its middle is heading 0, and its middle row the horizon."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Pixels, Source
from aibonav.formats.pictures.geometry import bilinear, rotation
from aibonav.formats.pictures.picture import read_picture
from aibonav.native.errors import AibonavError

VIEW_SIZE = (208, 160)
_LEAST_WIDTH = 1024  # about the detail of a view
_VIEW_COUNT = 120
_TILTS = np.radians([18.0, -8.0, 20.0, 5.0])


def read_panorama(path: Path) -> Pixels:
    photo = read_picture(path, _LEAST_WIDTH)
    height, width = photo.shape[:2]
    if abs(width / height - 2) > 0.04:
        raise AibonavError(
            f"{path} is not a 360° photograph, which is twice as wide as high; "
            "give one, a video of a turn, or a folder of frames"
        )
    return photo


class Viewer:
    """Looks at a photograph through a camera, vignetting included."""

    def __init__(self, photo: Pixels, camera: Camera, size: tuple[int, int] = VIEW_SIZE) -> None:
        self._height, self._width = photo.shape[:2]
        self._photo = np.hstack([photo, photo[:, :1]])  # closes the seam
        rays = camera.unproject(np.dstack(np.meshgrid(*map(np.arange, size))) + 0.5, size)
        self._rays = np.nan_to_num(rays).astype(np.float32)
        self._falloff = camera.falloff(*size) * np.isfinite(rays)  # black outside the lens's image

    def view(self, yaw: float, tilt: float = 0.0, roll: float = 0.0) -> Pixels:
        x, y, z = np.moveaxis(self._rays @ rotation([yaw, tilt, roll]).T.astype(np.float32), -1, 0)
        column = ((0.5 - np.arctan2(y, x) / math.tau) * self._width - 0.5) % self._width
        row = (0.5 - np.arctan2(z, np.hypot(x, y)) / math.pi) * self._height - 0.5
        levels = bilinear(self._photo, column, row) * self._falloff
        return (levels + 0.5).clip(0, 255).astype(np.uint8)


def open_panorama(path: Path, camera: Camera) -> Source:
    """One turn of `camera` in the photograph, nodding so that it sees all that a map holds."""
    viewer = Viewer(read_panorama(path), camera)

    def read() -> Iterator[Frame]:
        for index in range(_VIEW_COUNT):
            heading, tilt = math.tau * index / _VIEW_COUNT, float(_TILTS[index % len(_TILTS)])
            yield Frame(viewer.view(heading, tilt), path.name, tilt=tilt, heading=heading)

    return Source(path, _VIEW_COUNT, (path,), read)
