"""The names of live sources, and the mode that a user states for one."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from aibonav.native.errors import AibonavError

SCHEMES = ("http", "https", "rtsp", "rtsps", "rtmp", "rtp", "tcp", "udp")
_URL = re.compile(r"([a-z][a-z0-9+]+)://(?:.*@)?([^?#]*)", re.IGNORECASE)


@dataclass(frozen=True)
class Address:
    kind: Literal["pipe", "camera", "stream"]
    target: str
    label: str  # for rows and messages, so without a URL's password and query


@dataclass(frozen=True)
class Mode:
    """What raw frames are, or what to ask of a camera. None is unstated."""

    size: tuple[int, int] | None = None
    pixel_format: str | None = None
    fps: float | None = None


def live_address(name: str) -> Address | None:
    """None for a file or a folder, whether it exists or not."""
    if name == "-":
        return Address("pipe", name, "stdin")
    if url := _URL.match(name):
        scheme = url[1].lower()
        if scheme not in SCHEMES:
            raise AibonavError(
                f"a stream's URL begins with one of {', '.join(SCHEMES)}, not {scheme}"
            )
        return Address("stream", scheme + name[len(scheme) :], f"{scheme}://{url[2]}")
    path = Path(name)
    if name.startswith("camera:") and not path.exists():
        return Address("camera", name.removeprefix("camera:") or "0", name)
    if path.is_char_device() and re.fullmatch(r"video\d+", path.resolve().name):
        return Address("camera", name, name)
    if path.is_fifo():
        return Address("pipe", name, name)
    return None
