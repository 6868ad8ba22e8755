"""Runs a localizer over a source's frames."""

from collections.abc import Iterable, Iterator

from aibonav.formats.pictures.frame import Frame
from aibonav.visual.localizer import Estimate, Localizer
from aibonav.visual.motion import with_motion


def locate_frames(
    localizer: Localizer, frames: Iterable[Frame], each: bool = False
) -> Iterator[tuple[Frame, Estimate]]:
    """Start from no belief, and with `each` do so at every frame."""
    localizer.reset()
    for frame, motion in with_motion(frames):
        if each:
            localizer.reset()
        # A source that gives neither tilt nor pan is from a hand, which is seldom level.
        tilt = frame.tilt or (None if frame.pan is None else localizer._mount[0])
        estimate = localizer.update(
            frame.pixels,
            pan=frame.pan,
            tilt=tilt,
            roll=frame.roll,
            neck=frame.neck,
            **motion._asdict(),
        )
        yield frame, estimate
