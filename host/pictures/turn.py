"""A source to learn from: every frame has a heading."""

from pathlib import Path

from aibonav.native.errors import AibonavError
from aibonav.pictures.camera import Camera
from aibonav.pictures.frame import Source
from aibonav.pictures.panorama import open_panorama
from aibonav.pictures.picture import is_picture
from aibonav.pictures.sources import open_source
from aibonav.progress import Progress, silent


def open_turn(path: Path, camera: Camera, progress: Progress = silent) -> Source:
    """Open a 360° photograph, a video of a turn or a folder of frames, as `camera` saw them."""
    source = open_source(path, room=True)
    if path.is_file() and is_picture(path):
        return open_panorama(path, camera)
    if next(iter(source)).heading is None:
        raise AibonavError(f"{path} gives no headings")
    return source
