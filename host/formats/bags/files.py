"""Tells a bag by its content, and lists its files. This needs no library of the extra `ros`."""

import re
from pathlib import Path

from aibonav.native.errors import AibonavError

ROS1, SQLITE, MCAP, ZSTD = b"#ROSBAG", b"SQLite", b"\x89MCAP", b"\x28\xb5\x2f\xfd"
METADATA = "metadata.yaml"
CLOCKS = ("stamps", "recorder")  # the two times of each message; see clocks.py
# The recorders number the parts of a split bag, and add a suffix to an unfinished or packed one.
_PART = re.compile(r"(.*?)(?:_(\d+))?\.(bag|db3|mcap)(?:\.active|\.zstd)?", re.IGNORECASE)


def storage_of(path: Path) -> bytes | None:
    """Return ROS1, SQLITE, MCAP or ZSTD, by the file's first bytes."""
    if not path.is_file():
        return None  # what is read from a pipe would be lost
    with path.open("rb") as file:
        head = file.read(8)
    return next((mark for mark in (ROS1, SQLITE, MCAP, ZSTD) if head.startswith(mark)), None)


def is_bag(path: Path) -> bool:
    if path.name == METADATA:
        return True
    if path.is_dir():
        return (path / METADATA).exists() or any(map(_is_part, path.iterdir()))
    return _is_part(path) or storage_of(path) not in (None, ZSTD)


def _is_part(path: Path) -> bool:
    return bool(_PART.fullmatch(path.name)) and storage_of(path) is not None


def bag_files(path: Path) -> tuple[list[Path], list[str]]:
    """Return the files of a bag in the order of their recording, and warnings."""
    folder = path.parent if path.name == METADATA else path
    if not folder.is_dir():
        return [path], []
    named = {file: _PART.fullmatch(file.name) for file in sorted(folder.iterdir())}
    parts = {file: name for file, name in named.items() if name and not file.name.startswith(".")}
    listed = _listed(folder / METADATA)
    # A recorder that was killed may have begun parts that its metadata does not list yet.
    if recordings := {(name[1], name[3]) for file, name in parts.items() if file.name in listed}:
        parts = {file: name for file, name in parts.items() if (name[1], name[3]) in recordings}
    elif len({(name[1], name[3]) for name in parts.values()}) > 1:
        names = ", ".join(file.name for file in parts)
        raise AibonavError(f"{folder} holds several recordings; name one of {names}")
    # A recorder that was killed while it packed a part leaves both forms of it.
    files = [file for file in parts if file.suffix != ".zstd" or file.with_suffix("") not in parts]
    if not files:
        raise AibonavError(f"{folder} has no .db3, .mcap or .bag file")
    missing = [name for name in listed if not (folder / name).exists()]
    warnings = []
    if missing and len(files) < len(listed):
        warnings.append(f"{folder} lacks {', '.join(missing)}, which its {METADATA} lists")
    return sorted(files, key=lambda file: int(parts[file][2] or 0)), warnings


def _listed(metadata: Path) -> list[str]:
    """Return the files that the metadata names. A killed recorder leaves none, or an empty file."""
    import yaml

    try:
        information = yaml.safe_load(metadata.read_bytes())["rosbag2_bagfile_information"]
        return [Path(name).name for name in information["relative_file_paths"]]
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        return []
