from typing import NamedTuple

from aibonav.ranging.poses import Floats


class Options(NamedTuple):
    """What the user says of a recording; see `read_range_log`."""

    scan_topic: str | None = None
    scan_frame: str | None = None
    odom_topic: str | None = None
    clock: str | None = None
    mount: Floats | None = None
    upside_down: bool = False
    deskew: bool = True
