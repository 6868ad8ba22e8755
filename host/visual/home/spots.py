"""Corners for a map of turns at stated spots. Each turn gives rays; two spots give them depths."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.native.bindings import core
from aibonav.visual.home import records
from aibonav.visual.home.records import Floats, Home, Rays
from aibonav.visual.motion import Motion, with_motion

_REACH_M = 2.5  # spots lie further apart than the steps of a walk
_INVERSE_DEPTHS = np.linspace(0.03, 1.6, 80)
_UNKNOWN_DEPTH = (0.5, 0.3)  # the inverse depth, and its deviation, of a ray that no other crosses
_MOST_OTHERS = 6  # the nearest spots that a ray is crossed with
_MATCHES = 5  # of a ray in another spot
_ALIKE = 0.5  # the least cosine of two descriptors that may match
_SLACK = 0.012  # radians by which two rays may pass each other
_LEAST_SUPPORT = 0.12
_WELL_KNOWN = 0.08  # the deviation of an inverse depth
_LEAST_WELL_KNOWN = 0.04  # of the points, for a map that tells positions
_LEAST_BASELINE_M = 0.15
_GOOD_AGREEMENT = 0.55  # of the panoramas' patches, that other spots confirm


@dataclass(frozen=True)
class _Spot:
    """Its points are in axes whose origin is the spot."""

    points: NDArray[np.void]
    rays: Rays
    looks: NDArray[np.float32]  # unit descriptors

    def at(self, pose: Floats) -> Rays:
        turn = np.exp(1j * pose[2])
        return self.rays._replace(
            start=complex(*pose[:2]) + turn * self.rays.start, direction=turn * self.rays.direction
        )


def needs_corners(learned: core.Map) -> bool:
    """Whether its spots see things from too far apart for their panoramas to be matched."""
    if len(learned.spots) < 2 or learned.parallax in ("spots coincide", "too far"):
        return False
    agreement = np.median([spot["agreement"] for spot in learned.spots])
    return not learned.tells_position or bool(agreement < _GOOD_AGREEMENT)


def with_corners(
    learned: core.Map,
    sources: Sequence[Source],
    groups: Sequence[NDArray[np.intp]],
    stated: Floats,
    camera: Camera,
) -> bytes:
    """Return the map's file with a home added, if its spots share enough corners.

    `groups` are each spot's frames. The spots lie where they were `stated` to be, or where the
    panoramas have moved them, whichever the corners bear out better.
    """
    owners = np.zeros(sum(map(len, groups)), int)
    for number, group in enumerate(groups):
        owners[group] = number
    frames = (pair for source in sources for pair in with_motion(source))
    seen = _spots(frames, owners.tolist(), stated, camera)
    spots, is_seen = [spot for spot in seen if spot], [spot is not None for spot in seen]
    if len(spots) < 2:
        return learned.file
    moved = np.array([spot["pose"] for spot in learned.spots])
    choices = [stated, moved] if learned.tells_position and len(moved) == len(stated) else [stated]
    home = max((_triangulated(spots, poses[is_seen]) for poses in choices), key=_well_known_share)
    if _well_known_share(home) < _LEAST_WELL_KNOWN:
        return learned.file
    return records.with_sections(learned.file, home.sections())


def _spots(
    frames: Iterable[tuple[Frame, Motion]], owners: Sequence[int], poses: Floats, camera: Camera
) -> list[_Spot | None]:
    """A stated heading is far better than odometry's, so it is given as the head's pan."""
    mappers = [core.HomeMapper(camera.to_bytes()) for _ in poses]
    for (frame, motion), owner in zip(frames, owners, strict=True):
        x, y = np.subtract(frame.position or (0, 0), poses[owner, :2])
        view = (
            (frame.heading or 0.0) + (frame.pan or 0.0),
            frame.tilt,
            frame.roll,
            x,
            y,
            *motion.rates,
        )
        mappers[owner].see(frame.pixels, view, (0, 0, 0), motion.seconds)
    return [
        None if learned is None else _spot(records.read_home(learned.file))
        for learned in (m.finish() for m in mappers)
    ]


def _spot(home: Home) -> _Spot:
    best = np.argsort(-home.points["sightings"].astype(int), kind="stable")[
        : records.MOST_KEYFRAME_POINTS
    ]
    points, rays = home.points[best], Rays._make(field[best] for field in home.rays())
    points["place"] = np.round(np.column_stack([rays.start.real, rays.start.imag]) * records.METRE)
    points["azimuth"] = np.round(np.angle(rays.direction) * records.RADIAN).clip(-32767, 32767)
    looks = points["descriptor"].astype(np.float32)
    return _Spot(points, rays, looks / (np.linalg.norm(looks, axis=1, keepdims=True) + 1))


def _triangulated(spots: Sequence[_Spot], poses: Floats) -> Home:
    rays, places, points = (
        [s.at(pose) for s, pose in zip(spots, poses, strict=True)],
        poses[:, :2] @ (1, 1j),
        [],
    )
    for spot, own, place in zip(spots, rays, places, strict=True):
        support, gaps = np.zeros((len(spot.points), len(_INVERSE_DEPTHS))), abs(places - place)
        for other in [n for n in np.argsort(gaps) if gaps[n] > _LEAST_BASELINE_M][:_MOST_OTHERS]:
            support += _support(own, rays[other], spot.looks @ spots[other].looks.T)
        points.append(_with_depths(spot.points, support))
    keyframes = np.zeros(len(spots), records.KEYFRAME)
    keyframes["pose"], keyframes["points"] = poses.round(6), [len(each) for each in points]
    keyframes["first_point"][1:] = np.cumsum(keyframes["points"][:-1])
    return Home(keyframes, np.zeros(0, records.LINK), np.concatenate(points), _REACH_M)


def _support(own: Rays, other: Rays, similarities: NDArray[np.float32]) -> Floats:
    """Return how well another spot's rays bear out each ray at each of the inverse depths."""
    # Every spot has more points than this, or its mapper would have seen nothing.
    order = np.argpartition(-similarities, _MATCHES, axis=1)[:, : _MATCHES + 1]
    costs = 1.05 - np.take_along_axis(similarities, order, axis=1)
    weights = np.clip(3 * (1.05 - costs - _ALIKE), 0, 1) * (1.2 - costs / costs[:, -1:])
    rows, ranks = np.nonzero(weights[:, :-1] > 0)
    match = order[rows, ranks]
    # The way from the other spot to the point, in units of its depth and against its own ray.
    way = (
        1
        + ((own.start[rows] - other.start[match]) / own.direction[rows])[:, None] * _INVERSE_DEPTHS
    )
    zoom = 1 / np.maximum(abs(way), 0.1)
    aside = np.angle(way * (own.direction[rows] / other.direction[match])[:, None])
    above = own.slope[rows, None] * zoom - other.slope[match, None]
    scale = zoom * (own.size[rows] / other.size[match])[:, None]
    is_alike = (scale > 0.64) & (scale < 1.56) & (way.real * zoom > 0.5)
    fit = (
        weights[rows, ranks, None]
        * is_alike
        * np.exp(-0.5 * np.minimum((aside**2 + above**2) / _SLACK**2, 50))
    )
    support = np.zeros((len(similarities), len(_INVERSE_DEPTHS)))
    for rank in range(_MATCHES):
        chosen = ranks == rank
        support[rows[chosen]] = np.maximum(support[rows[chosen]], fit[chosen])
    return support


def _with_depths(points: NDArray[np.void], support: Floats) -> NDArray[np.void]:
    shares = support**2 / ((support**2).sum(axis=1, keepdims=True) + 1e-12)
    mean = shares @ _INVERSE_DEPTHS
    depths = np.column_stack(
        [mean, 0.01 + np.sqrt((shares @ _INVERSE_DEPTHS**2 - mean**2).clip(0))]
    )
    depths[support.max(axis=1) < _LEAST_SUPPORT] = _UNKNOWN_DEPTH
    points = points.copy()
    points["inverse_depth"], points["deviation"] = np.round(depths * records.INVERSE_DEPTH).T
    return points


def _well_known_share(home: Home) -> float:
    """Of the points: those whose depth is known, and not only to be great."""
    rays = home.rays()
    return float(
        np.mean((rays.deviation < _WELL_KNOWN) & (rays.inverse_depth > 2 * rays.deviation))
    )
