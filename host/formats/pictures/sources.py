"""Tells what kind of source a path is, and opens it."""

from pathlib import Path

from aibonav.extras import naming_extras
from aibonav.formats.pictures.folder import open_folder, open_list
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.picture import is_picture, read_picture
from aibonav.native.errors import AibonavError


def open_source(path: Path, *, room: bool = False) -> Source:
    """Open a picture, a video, a folder or its list. Only `room` gives headings and positions."""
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
