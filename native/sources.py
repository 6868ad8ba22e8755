"""Where the C sources lie, and the flags that make every compiler give the same bits."""

from pathlib import Path

# Includes are written from here ("native/base/maths.h"), in a checkout and once installed.
ROOT = Path(__file__).resolve().parent.parent
EXACT_FLAGS = ["-ffp-contract=off", "-fno-math-errno"]


def c_files(*folders: str | Path) -> list[Path]:
    """Return the C files in these folders of the package, and in the folders below them."""
    return [source for folder in folders for source in sorted((ROOT / folder).rglob("*.c"))]


def version() -> str:
    """Return the release that the C belongs to."""
    return (ROOT / "native/base/version.h").read_text(encoding="ascii").split('"')[1]


def library_folders() -> list[Path]:
    names = (ROOT / "native" / "library.txt").read_text(encoding="ascii").split()
    return [ROOT / "native" / name for name in names]


def library_sources() -> list[Path]:
    """Return the C behind native/aibonav.h."""
    return c_files(*library_folders())


def runtime_sources() -> list[Path]:
    """Return all the C that runs on the robot."""
    return [
        *library_sources(),
        *c_files("native/landmarks", "native/beacons", "native/planning", "robot"),
    ]


if __name__ == "__main__":
    print(*EXACT_FLAGS)  # noqa: T201 - the Makefile reads this
