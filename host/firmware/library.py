"""Writes the C library as one folder that ESP-IDF, PlatformIO, Arduino and CMake all accept."""

import importlib.metadata
from pathlib import Path

from aibonav.native.errors import AibonavError
from aibonav.native.sources import ROOT, library_folders, version
from aibonav.outputs import check_folder, write_output

_NATIVE = ROOT / "native"
_PACKAGING = _NATIVE / "packaging"
_CODE = (".c", ".h", ".def")
# This file tells a folder that an earlier export wrote.
_MARKER = Path("src/native/library.txt")


def export_library(folder: Path) -> int:
    """Write the library in a new or empty folder, or over an earlier export; count its files."""
    check_folder(folder)
    has_files = folder.is_dir() and any(not path.name.startswith(".") for path in folder.iterdir())
    if has_files and not (folder / _MARKER).is_file():
        raise AibonavError(
            f"{folder} holds other files; name a new folder, such as {folder / 'aibonav'}"
        )
    files = _files()
    for name, content in files.items():
        target = folder / name
        # The example is the user's to edit.
        if not (name.parts[0] == "examples" and target.exists()):
            write_output(target, content)
    # Every source in the folder gets compiled, so one that this release lacks must go.
    for path in list((folder / "src/native").rglob("*")):
        if path.suffix in _CODE and path.relative_to(folder) not in files:
            path.unlink()
    return len(files)


def _files() -> dict[Path, bytes]:
    """Return the content of each file, by its path in the folder. The marker comes first."""
    sources = [_NATIVE / "library.txt", _NATIVE / "aibonav.h", _PACKAGING / "include/aibonav.h"]
    sources += _PACKAGING.glob("*.cmake")
    sources += (
        path for top in library_folders() for path in top.rglob("*") if path.suffix in _CODE
    )
    files = {"src" / path.relative_to(ROOT): path.read_bytes() for path in sources}
    files[Path("src/aibonav.h")] = (_PACKAGING / "include/aibonav.h").read_bytes()
    files[Path("LICENSE")] = _licence()
    for path in (_PACKAGING / "library").rglob("*"):
        if path.is_file():
            content = path.read_bytes().replace(b"@VERSION@", version().encode())
            files[path.relative_to(_PACKAGING / "library")] = content
    return files


def _licence() -> bytes:
    """A checkout has it at its top, and an installed package among its metadata."""
    if (ROOT / "LICENSE").is_file():
        return (ROOT / "LICENSE").read_bytes()
    installed = importlib.metadata.files("aibonav") or []
    return next(file for file in installed if file.name == "LICENSE").read_binary()
