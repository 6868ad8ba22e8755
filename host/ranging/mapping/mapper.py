"""Makes a path and a map from a log alone."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from aibonav.arguments import require
from aibonav.native.errors import AibonavError
from aibonav.native.ranging import engine
from aibonav.progress import Progress, silent
from aibonav.ranging.drawing import draw_scans
from aibonav.ranging.log import RangeLog
from aibonav.ranging.mapping.keyframes import Keyframes
from aibonav.ranging.mapping.loops import Loops
from aibonav.ranging.mapping.network import Relation, solve
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.poses import Floats, between, checked_poses, compose, facing, place
from aibonav.ranging.sensor import Beams

_ROUNDS = 2
_PARTNERS = 10
_NEAR_CELLS = 40
_OVERLAP = 0.4
_DEVIATIONS = np.array([1.5, np.radians(2)])  # cells and radians
_PAIR_WEIGHT = 0.3  # a scan is in many pairs, whose errors are not independent


class Mapped(NamedTuple):
    poses: Floats  # x, y and heading at each scan
    map: OccupancyMap
    loop_closures: int


def map_scans(
    log: RangeLog,
    *,
    start: ArrayLike | None = None,
    parameters: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Mapped:
    """Align all scans of a laser's log. The path begins at `start`, or where its odometry does."""
    require("log", log, RangeLog, "read_range_log")
    values: dict = engine.PARAMETERS.resolve(parameters)
    odometry = checked_poses("odometry", log.odometry, (len(log.ranges), 3))
    if log.sensor.cone:
        raise AibonavError("mapping needs a laser; sonar is too coarse to align")
    if not any(((row > 0) & (row < values["max_range_m"])).any() for row in log.ranges):
        raise AibonavError("no scan of the log has an echo")
    origin = odometry[0] if start is None else checked_poses("the start", start)
    beams = Beams(log.sensor, values)
    frames = Keyframes(beams.scan(log.ranges[0]), values)
    loops = Loops(frames)
    owners, offsets = np.zeros(len(odometry), int), np.zeros_like(odometry)
    for row, step in enumerate(between(odometry[:-1], odometry[1:]), 1):
        owners[row], offsets[row] = frames.follow(step, beams.scan(log.ranges[row]))
        if owners[row] != owners[row - 1]:
            loops.close()
        progress("matching scans", row + 1, len(odometry))
    for _ in range(_ROUNDS):
        pairs = _match_pairs(frames, progress)
        frames.poses = solve(frames.poses, frames.links, loops.closures + pairs)
    poses = compose(origin, compose(frames.poses[owners], offsets))
    drawn = draw_scans(replace(log, odometry=poses), values["cell_m"] / 2, values["max_range_m"])
    grid = OccupancyMap(drawn.occupied, drawn.free, drawn.resolution, drawn.origin)
    return Mapped(poses, grid, len(loops.closures))


def _match_pairs(frames: Keyframes, progress: Progress) -> list[Relation]:
    """Relate each keyframe to those that saw most of the same, whenever they were taken."""
    middles = np.array([_middle(walls["centre"]) for walls in frames.walls])
    views = place(frames.poses) + facing(frames.poses) * middles
    tree = KDTree(np.column_stack([frames.poses[:, :2], views.real, views.imag]))
    _, partners = tree.query(
        tree.data, _PARTNERS + 1, distance_upper_bound=_NEAR_CELLS * frames.cell
    )
    deviations, pairs = _DEVIATIONS * [frames.cell, 1], []
    for first, near in enumerate(partners):
        patch = frames.patch(first, range(first, first + 1))
        near = near[(near != first) & (near < len(frames))]
        guesses = between(frames.poses[first], frames.poses[near])
        for second, guess in zip(near, guesses, strict=True):
            match = patch.match(frames.scans[second], guess, deviations)
            if match.fit > _OVERLAP:
                pairs.append(Relation(first, second, match.pose, _PAIR_WEIGHT * match.information))
        progress("aligning all scans", first + 1, len(frames))
    return pairs


def _middle(points: np.ndarray) -> complex:
    return complex(np.median(points.real), np.median(points.imag)) if len(points) else 0j
