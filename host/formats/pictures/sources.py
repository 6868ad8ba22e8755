"""Tells what kind of source a path is, and opens it."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from aibonav.extras import naming_extras
from aibonav.formats.bags.files import is_bag, storage_of
from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.folder import LIST_NAME, open_folder, open_list
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.picture import SUFFIXES, is_picture, read_picture
from aibonav.inputs import report_unread
from aibonav.native.errors import AibonavError

if TYPE_CHECKING:
    from aibonav.formats.bags.footage import Footage

_STRAY_PICTURES = 2  # beside a bag, such as a map and a screenshot
_SAME_VIEW = 0.02  # two calibrations of one camera's view differ by a smaller share


def _is_bag(path: Path) -> bool:
    """A folder of frames may hold the bag that they came from, and a bag's folder a map."""
    files = list(path.iterdir()) if path.is_dir() else []
    pictures = sum(file.suffix.lower() in SUFFIXES for file in files)
    has_list = any(file.name.lower() == LIST_NAME for file in files)
    if has_list or pictures > _STRAY_PICTURES:
        return False
    return is_bag(path) and (not pictures or any(map(storage_of, files)))


def _footage(path: Path) -> "Footage":
    with naming_extras():
        from aibonav.formats.bags.footage import open_footage

    return open_footage(path)


def recorded_camera(paths: Sequence[Path]) -> Camera | None:
    """Return the one camera that the bags among these sources state, if any does."""
    cameras = {path: _footage(path).camera if _is_bag(path) else None for path in paths}
    owner, camera = next(((path, own) for path, own in cameras.items() if own), (None, None))
    for path, own in cameras.items():
        if camera and not own:
            report_unread(f"{path} is taken to be from the camera of {owner}")
        elif camera and own and abs(own.fov / camera.fov - 1) > _SAME_VIEW:
            raise AibonavError(f"{owner} and {path} state different cameras; give one at a time")
    return camera


def open_source(path: Path, *, room: bool = False) -> Source:
    """Open a picture, a video, a bag, a folder or its list. `room` adds headings and places."""
    if _is_bag(path):
        return _footage(path).source
    if path.is_dir():
        return open_folder(path, room)
    if path.exists() and not path.is_file():
        raise AibonavError(f"{path} is not an ordinary file or a folder")
    if not path.stat().st_size:
        raise AibonavError(f"{path} is empty")
    if path.suffix.lower() == ".csv":
        return open_list(path, room)
    if is_picture(path):
        return Source(path, 1, (path,), lambda: iter([Frame(read_picture(path), path.name)]))
    with naming_extras():
        from aibonav.formats.pictures.video import open_video

    return open_video(path)
