"""Learns a room from frames whose headings are known."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.colour_table import fit_colour_table
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.native.bindings import core
from aibonav.native.bindings.colours import ColourTable
from aibonav.native.errors import AibonavError
from aibonav.progress import Progress, silent
from aibonav.visual.home.spots import needs_corners, with_corners
from aibonav.visual.motion import with_motion
from aibonav.visual.parameters import TABLE
from aibonav.visual.room_map import RoomMap
from aibonav.visual.self_check import Seen, checked
from aibonav.visual.spots import group_by_place

_WHOLE_CIRCLE_DEG = 345
# Angles from the bundle adjustment are better than stitching's coarse cells can make them.
_ALIGNED = {"head_noise_deg": 0.1, "tilt_noise_deg": 0.1}
_LOOKING_DOWN = math.radians(-10)  # a camera on such a mount may see nothing above the horizon
_HEADINGS_ONLY = "so this map tells headings only"
_PARALLAX_WARNINGS = {
    "spots coincide": f"the spots lie within 15 cm of each other, {_HEADINGS_ONLY}",
    "spots in line": "the spots lie in a line, so what is along it has no depth; "
    "positions are less sure than with a spot to the side",
    "too far": f"the spots see the same: nothing is near enough for parallax, {_HEADINGS_ONLY}",
    "no match": "the spots' views do not fit together: the walls are bare, or the positions or "
    f"headings are far off, {_HEADINGS_ONLY}",
}


def placed(source: Source, place: Sequence[float]) -> Source:
    """The source with its origin at x, y and, if given, a heading."""
    x, y, turn = (*place, 0.0)[:3]

    def moved(frame: Frame) -> Frame:
        at = complex(x, y) + complex(*(frame.position or (0, 0))) * np.exp(1j * turn)
        return replace(frame, position=(at.real, at.imag), heading=(frame.heading or 0.0) + turn)

    return replace(source, read=lambda: map(moved, source))


def learn_room(
    sources: Sequence[Source],
    camera: Camera,
    changes: Mapping[str, object] | None = None,
    colours: ColourTable | None = None,
    progress: Progress = silent,
) -> RoomMap:
    """Without `colours`, the sources are read once more to find them."""
    values = TABLE.resolve(changes)
    count = sum(source.count or 0 for source in sources)
    if colours is None:
        looks_down = camera.mount[0] < _LOOKING_DOWN
        frames = (f for source in sources for f in source.reporting(progress, "learning colours"))
        classes, bits = int(values["colours"]), int(values["colour_bits"])
        colours = fit_colour_table(
            frames, count, camera, classes=classes, bits=bits, whole_picture=looks_down
        )
    is_aligned = all(source.is_aligned for source in sources)
    own = TABLE.resolve({**_ALIGNED, **(changes or {})}) if is_aligned else values
    learner = core.Learner(TABLE.pack(own), camera.to_bytes(), colours.file, core.MAX_SPOTS)
    seen = [frame for source in sources for frame in _scanned(learner, source, progress)]
    poses = np.array([frame.pose for frame in seen])
    groups = group_by_place(poses[:, :2])
    stated = np.array([(*poses[group, :2].mean(axis=0), 0.0) for group in groups])
    for group, place in zip(groups, stated, strict=True):
        # Where a spot has more frames than it keeps, it keeps some from every part of the turn.
        order = np.random.default_rng(0).permutation(group)
        learner.add_spot(place.tolist(), (seen[i][:2] for i in order))
    height, width = next(iter(sources[0])).pixels.shape[:2]
    learned = learner.finish(
        lambda share: progress("making the map", round(100 * share), 100), (width, height)
    )
    if learned is None:
        raise AibonavError(f"{sources[0].path} shows nothing to learn: its frames are blank")
    plain = TABLE.pack({**values, "sensor": "strip", "position": "parallax", "adaptation_s": 0})
    learned, check = checked(learned, plain, seen)
    file = learned.file
    if needs_corners(learned):
        progress("finding corners", 0, None)
        file = with_corners(learned, sources, groups, stated, camera)
    room = RoomMap(file)
    room._check = check
    return room


def _scanned(learner: core.Learner, source: Source, progress: Progress) -> Iterator[Seen]:
    for frame, motion in with_motion(source.reporting(progress, "scanning")):
        view = (frame.pan or 0.0, frame.tilt, frame.roll, 0.0, 0.0, *motion.rates)
        heading = math.remainder(frame.heading or 0.0, math.tau)
        pose = (*(frame.position or (0.0, 0.0)), heading)
        yield Seen(learner.scan(frame.pixels, view), pose, frame.pan or 0.0, frame.heading_spread)


def warnings_for(room: RoomMap) -> Iterable[str]:
    """What the map cannot tell, and why."""
    spots, is_dense = room._core.spots, not room._core.has_home
    for number, spot in enumerate(spots, 1):
        name = "the turn" if len(spots) == 1 else f"spot {number}"
        degrees = round(360 * spot["brightness"].any(axis=0).mean())
        if degrees < _WHOLE_CIRCLE_DEG:
            yield f"{name} covers only {degrees}° of the circle"
        if is_dense and room.tells_position and spot["agreement"] < core.LEAST_AGREEMENT:
            yield f"{name} does not fit the others and is not used; check its position and heading"
    if is_dense and (warning := _PARALLAX_WARNINGS.get(room._core.parallax)):
        yield warning
    if room._check and room._check.is_poor:
        yield (
            "the map fits its own frames poorly, so it will seldom be confident; check the camera "
            "and the headings, and turn on the spot"
        )


def surest_camera(turns: Sequence[Source], given: Camera) -> tuple[Camera, tuple[str, ...]]:
    """The camera of the turn that calibrated it best, and what that turn found."""
    found = [(turn.camera, turn.findings) for turn in turns if turn.camera]
    return min(found, key=lambda pair: pair[0].fov_spread, default=(given, ()))
