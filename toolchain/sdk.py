"""The user's own installation of Sony's OPEN-R SDK."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from aibonav.native.errors import AibonavError

_TOOLS = ("gcc", "g++", "ar", "ld", "strip", "readelf")
_PARTS = (
    *(f"bin/mipsel-linux-{tool}" for tool in _TOOLS),
    *(f"mipsel-linux/lib/{name}" for name in ("libc-.a", "libstdc++.a", "ldscripts")),
    *(f"OPEN_R/bin/{script}" for script in ("stubgen2", "mkbin", "gensnap")),
    *(f"OPEN_R/include/{name}" for name in ("OPENR/OObject.h", "MCOOP/ant.h", "R4000")),
    *(f"OPEN_R/lib/lib{name}.a" for name in ("OPENR", "ObjectComm", "Internet", "antMCOOP")),
    "OPEN_R/ldscript",
    "OPEN_R/MS_ERS7",
)
_NAMED_PARTS = 8


@dataclass(frozen=True)
class Sdk:
    root: Path

    def tool(self, name: str) -> Path:
        return self.root / "bin" / f"mipsel-linux-{name}"

    @property
    def openr(self) -> Path:
        return self.root / "OPEN_R"


def find_sdk(folder: Path | None) -> Sdk:
    """Return the SDK in `folder`, or else in OPENRSDK_ROOT, after checking that it is whole."""
    if folder is None and not os.environ.get("OPENRSDK_ROOT"):
        raise AibonavError(
            "Sony's OPEN-R SDK is needed: name its folder with --sdk DIR or in OPENRSDK_ROOT"
        )
    root = (folder or Path(os.environ["OPENRSDK_ROOT"])).expanduser()
    if not root.is_dir():
        raise AibonavError(f"the OPEN-R SDK is missing: there is no folder {root}")
    missing = list(dict.fromkeys(_first_absent(root, part) for part in _PARTS))
    names = [name for name in missing if name]
    if names:
        more = f" and {len(names) - _NAMED_PARTS} more" if len(names) > _NAMED_PARTS else ""
        listed = ", ".join(names[:_NAMED_PARTS])
        raise AibonavError(f"{root} is no complete OPEN-R SDK: it lacks {listed}{more}")
    if not shutil.which("perl"):
        raise AibonavError("the SDK's stubgen2 and mkbin need perl, which is not installed")
    return Sdk(root.resolve())


def _first_absent(root: Path, part: str) -> str:
    """Name a missing folder instead of all that it should hold, so that a message stays short."""
    if (root / part).exists():
        return ""
    folders = [] if part.startswith("bin/") else reversed(Path(part).parents)
    return next((f"{up.as_posix()}/" for up in folders if not (root / up).exists()), part)
