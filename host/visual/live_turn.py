"""Follows a live camera as it turns, tells how far it has come, and keeps the frames to learn."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aibonav.calib.camera.lens import Lens
from aibonav.calib.camera.pairs import HAND_ROLLS, apart, search
from aibonav.calib.camera.tracking import Keyframe, Run, track
from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.formats.pictures.geometry import Floats
from aibonav.native.errors import AibonavError

# Called with the degrees so far, and whether the latest frame overlaps the ones before.
Shown = Callable[[int, bool], None]

_MOST_FRAMES = 1000  # at most 390 MB; a turn and a half takes about 300
_STILL = 0.03  # widths: a frame nearer to the last one kept adds nothing
_LONGEST_GAP = 60  # frames kept of a bare wall or a covered lens: two seconds
# The angle so far is rough. From here on the start is looked for, past a square room's third wall.
_MAY_BE_ROUND_DEG = 300
_SURE_CORRELATION, _SURE_OVERLAP = 0.7, 0.6  # of the view that closes the turn, with the first


def film_turn(live: Source, camera: Camera, shown: Shown) -> Source:
    """Read until the camera is back at its start, or the frames end."""
    film = _Film(shown)
    if next(iter(live), None) is None:
        raise AibonavError(f"{live.path} was stopped before its first frame")
    track(live, camera, None, film.watch)
    warnings = live.warnings
    if len(film.frames) == _MOST_FRAMES:
        warnings += (f"{live.path}: stopped at {_MOST_FRAMES} frames; turn one way, and only once",)
    return replace(live, count=len(film.frames), read=film.frames.__iter__, warnings=warnings)


class _Film:
    def __init__(self, shown: Shown) -> None:
        self.frames: list[Frame] = []
        self._shown = shown
        self._last_offset: Floats = np.zeros(3)
        self._unplaced = 0  # frames in a row

    def watch(self, runs: list[Run], new: Keyframe, lens: Lens) -> bool:
        """Return whether it has enough."""
        self._unplaced = 0 if new.match else self._unplaced + 1
        has_moved = apart(new.offset, self._last_offset) > _STILL
        if has_moved if new.match else self._unplaced <= _LONGEST_GAP:
            self.frames.append(new.frame)
            self._last_offset = new.offset
        degrees = math.degrees(sum(run.span for run in runs) / lens.focal)
        is_round = degrees > _MAY_BE_ROUND_DEG and bool(new.parent) and _meets(runs, new, lens)
        self._shown(360 if is_round else min(int(degrees), 359), self._unplaced <= 1)
        return is_round or len(self.frames) == _MOST_FRAMES


def _meets(runs: list[Run], new: Keyframe, lens: Lens) -> bool:
    """Whether it shows the turn's other end. After a start the wrong way, that is not the first."""
    start = runs[0].keyframes[0]
    if len(runs) == 1:
        start = max(runs[0].keyframes, key=lambda kept: apart(kept.offset, new.offset))
    return any(
        match.correlation > _SURE_CORRELATION and match.overlap > _SURE_OVERLAP
        for match in search(start.pyramid, new.pyramid, [lens], HAND_ROLLS, True)
    )
