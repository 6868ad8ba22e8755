"""Tells what kind of source a path is, and opens it."""

from pathlib import Path

from aibonav.extras import naming_extras
from aibonav.formats.bags.files import is_bag
from aibonav.formats.pictures.folder import LIST_NAME, open_folder, open_list
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.picture import SUFFIXES, is_picture, read_picture
from aibonav.native.errors import AibonavError


def is_footage_bag(path: Path) -> bool:
    """A folder of pictures stays one, even if it also holds the bag that they came from."""
    files = path.iterdir() if path.is_dir() else ()
    return is_bag(path) and not any(
        file.suffix.lower() in SUFFIXES or file.name.lower() == LIST_NAME for file in files
    )


def open_source(path: Path, *, room: bool = False) -> Source:
    """Open a picture, a video, a bag, a folder or its list. `room` adds headings and places."""
    if is_footage_bag(path):
        with naming_extras():
            from aibonav.formats.bags.footage import open_footage

        return open_footage(path).source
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
