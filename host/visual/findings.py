"""What a calibration found and what it doubts, in words."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame

if TYPE_CHECKING:
    from aibonav.calib.camera.fit import Calibration

_UNSURE_SHARE = 0.04  # of the field of view: it puts a heading 4° off after a quarter turn
_FLAGS = "give it as --fov, or give --camera"


def describe(turn: "Calibration", given: Camera) -> Iterator[str]:
    """A line for each part of the camera."""
    camera, stated = turn.camera, given._stated
    measured = f"{math.degrees(turn.measured_fov):.1f}° ± {_spread(turn.measured_spread)}"
    if "fov" in stated:
        yield f"field of view: {math.degrees(camera.fov):.1f}° as stated; measured {measured}"
    else:
        yield f"field of view: {measured}"
    lines = {
        "distortion": _distortion(camera),
        "mount": f"tilt {math.degrees(turn.mount.tilt):z.1f}°, "
        f"roll {math.degrees(turn.mount.roll):z.1f}°"
        + f", each ± {_spread(turn.mount.spread)}"
        * bool(turn.mount.spread),
        "vignette": f"the corners keep {1 + sum(camera.vignette[1]):.0%} of their level"
        if np.any(camera.vignette)
        else "none",
    }
    for part, text in lines.items():
        yield f"{part}: {text}" + ", as stated" * (part in stated)


def camera_warnings(turn: "Calibration", given: Camera) -> Iterator[str]:
    camera = turn.camera
    if turn.is_contradicted:
        yield (
            f"the frames are {math.degrees(turn.measured_fov):.1f}° wide, not "
            f"{math.degrees(camera.fov):.1f}°; the stated view is kept, so check --fov or --camera"
        )
    elif "fov" not in given._stated and camera.fov_spread > _UNSURE_SHARE * camera.fov:
        yield (
            f"the frames fix the field of view only to ±{_spread(camera.fov_spread)}; "
            f"turn a full circle, {_FLAGS}"
        )
    if turn.heading_ratio == -1:
        yield (
            "the pictures turn against their headings: they are mirrored or upside down, or the "
            "headings count to the right; the map follows the headings"
        )
    elif turn.heading_ratio is not None:
        yield (
            f"the headings turn {turn.heading_ratio:.2g} times as far as the pictures do; "
            "they are kept, so check heading_deg"
        )
    is_told = turn.frames[0].odometry or turn.has_headings or "mount" in given._stated
    if turn.mount.is_on_its_side and not is_told:
        yield (
            "the camera lies on its side, and its brighter half is taken to be up; if left and "
            "right come out swapped, give the other roll_deg in --camera"
        )


def guess_warning(camera: Camera) -> str:
    return (
        f"no frames overlap, so the field of view of {math.degrees(camera.fov):.1f}° is a guess "
        f"and no heading will be confident; {_FLAGS}"
    )


def turn_warnings(turn: "Calibration") -> Iterator[str]:
    if turn.numbers[0]:
        yield f"the first frames overlap no other, so heading 0 is at {name_of(turn.frames[0])}"
    for before, after in turn.gaps:
        how = "odometry's" if before.odometry else "an estimate"
        yield (
            f"nothing overlaps between {name_of(before)} and {name_of(after)}, "
            f"so the turn between them is {how}"
        )
    if not turn.is_closed:
        yield (
            f"the turn of about {math.degrees(turn.span):.0f}° does not meet its start, "
            "so its headings are less exact"
        )


def name_of(frame: Frame) -> str:
    return frame.name if frame.time_s is None else f"{frame.name} at {frame.time_s:.1f} s"


def _spread(angle: float) -> str:
    return f"{max(math.degrees(angle), 0.1):.1f}°"


def _distortion(camera: Camera) -> str:
    if not (camera.fisheye or camera.radial):
        return "none"
    terms = ", ".join(f"k{number} {term:.3g}" for number, term in enumerate(camera.radial, 1))
    if camera.fisheye:
        return "a fisheye" + f" ({terms})" * bool(terms)
    drawn_in = 1 - 0.5 / camera.focal(1) / math.tan(camera.fov / 2)
    return (
        f"{abs(drawn_in):.1%} {'barrel' if drawn_in > 0 else 'pincushion'} at the sides ({terms})"
    )
