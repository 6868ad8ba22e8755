"""Where things lie on a stick. FAT ignores case, and a copy of a stick may have changed it."""

from pathlib import Path

from aibonav.native.errors import AibonavError

MARKER = "MEMSTICK.IND"
DATA_FOLDER = "OPEN-R/MW/DATA/P/AIBONAV"
CRASH_DUMP = "OPEN-R/EMON.LOG"


def on_stick(root: Path, relative: str) -> Path:
    """Return the path, spelt as it exists, or in upper case from where it does not."""
    path = root
    for part in relative.upper().split("/"):
        exact = path / part
        others = path.iterdir() if path.is_dir() and not exact.exists() else []
        path = next((other for other in others if other.name.upper() == part), exact)
    return path


def require_stick(root: Path) -> None:
    if not on_stick(root, MARKER).is_file() and not on_stick(root, DATA_FOLDER).is_dir():
        raise AibonavError(f"{root} is not a memory stick's top folder: it has no {MARKER}")


def make_stick(root: Path) -> None:
    """Make a folder stand for a stick."""
    on_stick(root, DATA_FOLDER).mkdir(parents=True, exist_ok=True)
    on_stick(root, MARKER).touch()
