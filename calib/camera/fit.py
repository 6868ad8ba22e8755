"""Calibrates a camera from one turn: keeps what is stated, and says how sure the rest is."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from PIL.Image import Image

from aibonav.calib.camera.bundle import LensPrior
from aibonav.calib.camera.lens import SIZE, Lens
from aibonav.calib.camera.mount import Mount
from aibonav.calib.camera.tracking import stated_turn, track
from aibonav.calib.camera.turn import Turn
from aibonav.calib.camera.vignetting import fit_vignetting
from aibonav.formats.pictures.camera import FOV_RANGE_DEG, WIDEST_FISHEYE_DEG, Camera
from aibonav.formats.pictures.frame import Frame
from aibonav.formats.pictures.geometry import Floats, angles_of

# The deviation of a field of view that nothing has measured: ordinary cameras have 35° to 100°.
GUESS_SPREAD = math.radians(25)
# Parallax passes for distortion. In real footage it changed the first term by about this much for
# each unit of the matches' noise, beyond the noise that rendered pictures have too.
_FALSE_TERM_PER_NOISE, _CLEAN_NOISE = 0.025, 0.25
# With more noise than this, parallax would also pass for a principal point off the middle.
_PARALLAX_NOISE = 0.7
# Distortion is believed from so many deviations. Parallax mostly looks like a pincushion.
_SURE_BARREL, _SURE_PINCUSHION, _SURE_CENTRE = 2.0, 4.0, 4.0
_LEAST_TERM = 0.004  # less moves a corner by under a pixel
_CENTRE_PER_TERM = 0.5  # widths of a false centre, for each unit of a false first term
# A camera ahead of the axis sees the room pass faster than it turns, by this share for each unit
# of noise. Nothing in an open turn can tell.
_PARALLAX_PER_NOISE = 0.012
# At arm's length that makes the view seem up to a tenth narrower, which contradicts nothing.
_TOLERATED_SHARE = 0.1
_COVERED_LENS = 0.4  # a frame this much darker than those round its gap shows no room
_LEAST_MOUNT = math.radians(0.5)  # less is the wobble of the turn


@dataclass(frozen=True)
class Calibration:
    """`frames` are the keyframes with the angles that were found; the first has heading 0."""

    camera: Camera
    frames: list[Frame]
    bridging: list[Frame]  # frames within gaps, with headings in between
    numbers: list[int]  # of the keyframes, among all frames
    measured_fov: float  # by the pictures alone, where the camera states another
    measured_spread: float
    is_contradicted: bool
    mount: Mount
    span: float
    is_closed: bool
    has_headings: bool
    gaps: list[tuple[Frame, Frame]]  # crossed on a guess or by odometry
    # Stated turns over measured ones, where they clearly differ. It is -1 for mirrored pictures.
    heading_ratio: float | None = None


def calibrate(frames: Iterable[Frame], camera: Camera, clear: Image | None) -> Calibration | None:
    """None if no frames overlap in a turn. Frames with headings must be in order of direction."""
    runs, lens = track(frames, camera, clear)
    if not runs:
        return None
    first, stated = runs[0].keyframes[0], camera._stated
    terms = Lens.of(camera, first.pyramid.aspect).terms if "distortion" in stated else None
    prior = LensPrior(camera.fov if "fov" in stated else Camera.fov, 2 * GUESS_SPREAD, terms)
    turn = Turn(runs, lens, prior, Mount(*camera.mount, 0.0) if "mount" in stated else None)
    has_headings = first.frame.heading is not None
    if not has_headings:
        _face_as_odometry(turn)
        turn.join()
    turn.link_neighbours()
    spread, ratio = _fit_simplest(turn, prior), None
    if has_headings:
        spread, ratio = _scale_by_headings(turn, prior, spread)
    else:
        spread = _close(turn, prior, spread)

    measured = fov = turn.lens.fov
    if not FOV_RANGE_DEG[0] < math.degrees(measured) < WIDEST_FISHEYE_DEG:
        return None  # the camera slides
    is_contradicted, fov_spread, scale_spread = False, spread, spread / measured
    if "fov" in stated:
        fov, miss = camera.fov, abs(camera.fov - measured)
        is_contradicted = miss > 3 * spread + _TOLERATED_SHARE * fov
        fov_spread = miss if is_contradicted else camera.fov_spread
        if not (has_headings or is_contradicted or (turn.is_closed and not turn.gaps)):
            scale_spread = math.hypot(fov_spread / fov, _parallax_share(turn))
            turn.stretch(fov / measured)
            _fit_simplest(turn, prior._replace(fov_spread=0.0))
    frames = _frames(turn, scale_spread)
    return Calibration(
        _camera(turn, camera, fov, fov_spread),
        frames,
        [] if has_headings else list(_bridging(turn, frames)),
        [keyframe.number for keyframe in turn.keyframes],
        measured,
        spread,
        is_contradicted,
        turn.mount,
        turn.span,
        turn.is_closed,
        has_headings,
        [(gap.first.frame, gap.second.frame) for gap in turn.gaps if not has_headings],
        ratio,
    )


def _parallax_share(turn: Turn) -> float:
    return _PARALLAX_PER_NOISE * (turn.solution.noise - _CLEAN_NOISE)


def _fit_simplest(turn: Turn, prior: LensPrior) -> float:
    """Fit a pinhole, unless distortion is stated or clearly there. Return the view's deviation."""
    free = turn.fit(prior)
    is_clean = free.noise < _PARALLAX_NOISE
    if not is_clean and prior.terms is None:
        free = turn.fit(prior._replace(is_centred=True))
    is_pinned = prior.fov_spread < GUESS_SPREAD or (turn.is_closed and not turn.gaps)
    parallax = 0 if is_pinned else _parallax_share(turn) * free.lens.fov
    if prior.terms is not None:
        return math.hypot(free.fov_spread, parallax)
    covariance, lens = free.lens_covariance, free.lens
    false_term = _FALSE_TERM_PER_NOISE * (free.noise - _CLEAN_NOISE)
    doubt = math.sqrt(covariance[1, 1] + false_term**2)
    is_barrel = lens.d1 < -max(_SURE_BARREL * doubt, _LEAST_TERM)
    is_pincushion = is_clean and lens.d1 > max(_SURE_PINCUSHION * doubt, _LEAST_TERM)
    centre_doubts = np.hypot(np.sqrt(covariance.diagonal()[4:]), _CENTRE_PER_TERM * false_term)
    if is_barrel or is_pincushion or (abs(lens.terms[3:]) > _SURE_CENTRE * centre_doubts).any():
        by_term = lens.fov_slopes @ covariance[:, 1] / covariance[1, 1]
        return math.hypot(free.fov_spread, by_term * false_term, parallax)
    plain = turn.fit(prior._replace(terms=np.zeros(SIZE - 1)))
    # The distortion that was left out may be real after all.
    left_out = (plain.lens.fov - lens.fov) / (_SURE_BARREL if lens.d1 < 0 else _SURE_PINCUSHION)
    return math.hypot(free.fov_spread / 2, left_out, parallax)


def _close(turn: Turn, prior: LensPrior, spread: float) -> float:
    """Close the loop if the ends meet, and return the view's deviation after that."""
    fov = turn.lens.fov
    full = turn.close(spread / fov + _parallax_share(turn))
    if full is None:
        return spread
    if not turn.gaps:
        turn.fit(prior)
        turn.link_neighbours()
        return _fit_simplest(turn, prior)
    # The lens and the gaps share what the loop lacks, each by its own variance.
    share = (spread / fov) ** 2 / ((spread / fov) ** 2 + (turn.gap_spread / math.tau) ** 2)
    _fit_simplest(turn, prior._replace(fov=fov / full**share, fov_spread=0.0))
    return spread * math.sqrt(1 - share)


def _steps(turn: Turn) -> Floats:
    """A row of the measured and the stated turn for each step within a run."""
    steps = [
        (kept.yaw - kept.parent.yaw, stated)
        for run in turn.runs
        for kept in run[1:]
        if kept.parent and (stated := stated_turn(kept.parent, kept)) is not None
    ]
    return np.reshape(steps, (-1, 2))


def _face_as_odometry(turn: Turn) -> None:
    """Pictures cannot tell which end of the axis is up, and odometry can."""
    if _steps(turn).prod(axis=1).sum() < 0:
        turn.turn_over()


def _scale_by_headings(turn: Turn, prior: LensPrior, spread: float) -> tuple[float, float | None]:
    """Return the view's deviation, and the headings' ratio if they contradict the pictures."""
    is_reversed = _steps(turn).prod(axis=1).sum() < 0
    is_mirrored = is_reversed and not turn.mount.is_on_its_side and turn.mount.up[2] > 0
    if is_reversed:
        turn.turn_over()
    measured, stated = abs(_steps(turn)).T
    errors = stated - measured * np.median(stated / (measured + 1e-9))
    noise = 1.48 * float(np.median(abs(errors))) + _LEAST_MOUNT
    agree = abs(errors) < 3 * noise
    ratio = float(stated[agree].sum() / measured[agree].sum())
    # Errors of stated headings cancel from step to step, so only the ends of each piece count.
    ratio_spread = noise * math.sqrt(len(turn.runs) + (~agree).sum()) / stated[agree].sum()
    own_spread = spread / turn.lens.fov
    if not 0 < ratio < math.inf or abs(math.log(ratio)) > 3 * (
        own_spread + ratio_spread + _TOLERATED_SHARE
    ):
        return spread, ratio
    share = own_spread**2 / (own_spread**2 + ratio_spread**2)
    fov = turn.lens.fov * ratio**share
    turn.stretch(ratio**share)
    _fit_simplest(turn, prior._replace(fov=fov, fov_spread=0.0))
    return spread * math.sqrt(1 - share), -1.0 if is_mirrored else None


def _camera(turn: Turn, camera: Camera, fov: float, fov_spread: float) -> Camera:
    stated, found = camera._stated, camera
    if "distortion" not in stated:
        found = turn.lens.to_camera(camera, fov)
    elif "fov" not in stated:
        found = replace(camera, fov=fov)
    if "vignette" not in stated:
        found = replace(
            found, vignette=fit_vignetting(turn.links, turn.lens, camera) or found.vignette
        )
    if "mount" not in stated:
        is_given = np.any([(kept.frame.tilt, kept.frame.roll) for kept in turn.keyframes], axis=0)
        least = max(_LEAST_MOUNT, 2 * turn.mount.spread)
        angles = np.array(turn.mount[:2])
        found = replace(found, mount=tuple(np.where(is_given | (abs(angles) < least), 0, angles)))
    return replace(found, fov_spread=min(fov_spread, GUESS_SPREAD))


def _frames(turn: Turn, scale_spread: float) -> list[Frame]:
    first, frames = turn.keyframes[0], []
    # In a closed turn, what follows the last gap is tied to the start the other way round.
    after_gaps = turn.gaps[-1].second.number if turn.is_closed and turn.gaps else math.inf
    for keyframe, own_spread in zip(turn.keyframes, turn.solution.yaw_spreads, strict=True):
        _, tilt, roll = angles_of(keyframe.pose).tolist()
        turned = keyframe.yaw - first.yaw
        way = math.tau - abs(turned) if keyframe.number >= after_gaps else turned
        pan = (keyframe.frame.pan or 0) - (first.frame.pan or 0)
        spread = math.hypot(own_spread, scale_spread * way)
        frames.append(
            replace(
                keyframe.frame,
                heading=(turned - pan) % math.tau,
                tilt=tilt,
                roll=roll,
                heading_spread=spread,
            )
        )
    return frames


def _bridging(turn: Turn, frames: list[Frame]) -> Iterator[Frame]:
    """Frames across each wide gap. A bare wall left out of a map would pass for its neighbours."""
    found = dict(zip(turn.keyframes, frames, strict=True))
    for last, first, _, _, spread in turn.gaps:
        across, before, after = first.yaw - last.yaw, found[last], found[first]
        if abs(across) < turn.view / 2:
            continue
        darkest = _COVERED_LENS * min(before.pixels.mean(), after.pixels.mean())
        whole = stated_turn(last, first)
        for kept in turn.skipped[first]:
            share = (kept.number - last.number) / (first.number - last.number)
            if whole:
                share = (stated_turn(last, kept) or 0.0) / whole
            if 0 < share < 1 and kept.frame.pixels.mean() > darkest:
                pan = (kept.frame.pan or 0) - (before.pan or 0)
                ends = max(before.heading_spread, after.heading_spread)
                yield replace(
                    kept.frame,
                    heading=((before.heading or 0.0) + share * across - pan) % math.tau,
                    tilt=before.tilt + share * (after.tilt - before.tilt),
                    roll=before.roll + share * math.remainder(after.roll - before.roll, math.tau),
                    heading_spread=math.hypot(ends, spread * math.sqrt(share * (1 - share))),
                )
