"""A colour table: made from frames, and kept in a file."""

from collections.abc import Iterable
from pathlib import Path

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame
from aibonav.formats.text import MEGABYTE, read_bytes
from aibonav.native.bindings.colours import ColourCollector, ColourTable

# A few frames are sampled many times over, so that they give as many colours as a turn does.
_LEAST_PASSES = 60


def fit_colour_table(
    frames: Iterable[Frame],
    frame_count: int | None,
    camera: Camera,
    *,
    classes: int = 10,
    bits: int = 6,
    whole_picture: bool = False,
    ycbcr: bool = False,
) -> ColourTable:
    """Cluster the colours above the horizon. `ycbcr` pictures hold the Aibo's Y, Cb and Cr."""
    collector = ColourCollector(camera.to_bytes())
    for frame in frames:
        for _ in range(max(1, _LEAST_PASSES // (frame_count or _LEAST_PASSES))):
            collector.add(frame.pixels, None if whole_picture else frame.tilt, frame.roll, ycbcr)
    return collector.cluster(classes, bits)


def read_colour_table(path: Path) -> ColourTable:
    return ColourTable(read_bytes(path, MEGABYTE), str(path))
