"""What a bootable stick holds."""

from collections.abc import Sequence
from pathlib import Path

from aibonav.aibo.deploy.wifi import WIFI_FILE, read_wifi
from aibonav.aibo.link.plan import planned_files
from aibonav.aibo.stick.layout import MARKER, on_stick
from aibonav.native.errors import AibonavError
from aibonav.toolchain.sdk import Sdk

_BOOT_FILES = ("APERIOS.GZ", "APERINIT.GZ", "BOOTPARA", "SYSTEM/CONF/OBJECT.CFG")


def require_own_stick(stick: Path) -> None:
    if not on_stick(stick, MARKER).is_file():
        raise AibonavError(f"{stick} is not a memory stick's top folder: it has no {MARKER}")
    if on_stick(stick, "OPEN-R/APP/CONF/OBJECT.CFG").exists():
        raise AibonavError(
            f"{stick} holds other Aibo software, which would start beside ours: "
            "move its OPEN-R folder to the PC, or take another stick"
        )


def owner_files(stick: Path, pushed: Sequence[Path], wifi: Path | None) -> dict[str, bytes]:
    """Return the checked settings, maps and Wi-Fi set-up, and a key if the stick has none."""
    return planned_files(stick, pushed) | ({WIFI_FILE: read_wifi(wifi)} if wifi else {})


def system_files(sdk: Sdk, has_console: bool) -> dict[str, bytes]:
    """Return Sony's system with memory protection, and the network that the worker needs."""
    folder = sdk.openr / "MS_ERS7" / ("WCONSOLE" if has_console else "WLAN") / "memprot"
    files = tree_files(folder)
    listed = files.get("OPEN-R/SYSTEM/CONF/OBJECT.CFG", b"").decode("latin-1").upper().split()
    objects = [name.removeprefix("/MS/") for name in listed if name.startswith("/MS/")]
    for name in [*(f"OPEN-R/{name}" for name in _BOOT_FILES), *objects]:
        if not files.get(name):
            raise AibonavError(f"the SDK's system tree is incomplete: {folder} lacks {name}")
    return files


def tree_files(folder: Path) -> dict[str, bytes]:
    """Return the files of the OPEN-R tree in `folder`, by their upper-case path on a stick."""
    paths = {path.relative_to(folder): path for path in sorted((folder / "OPEN-R").rglob("*"))}
    return {
        name.as_posix().upper(): path.read_bytes()
        for name, path in paths.items()
        if path.is_file() and not any(part.startswith(".") for part in name.parts)
    }
