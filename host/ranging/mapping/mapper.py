"""Makes a path and a map from a log alone."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aibonav.arguments import require
from aibonav.native.errors import AibonavError
from aibonav.native.ranging import engine
from aibonav.progress import Progress, silent
from aibonav.ranging.drawing import draw_scans
from aibonav.ranging.log import RangeLog
from aibonav.ranging.mapping.keyframes import Keyframes
from aibonav.ranging.mapping.loops import Loops
from aibonav.ranging.mapping.motion import Odometry
from aibonav.ranging.mapping.pairs import Pairs
from aibonav.ranging.mapping.pose_graph import solve
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.poses import Floats, between, checked_poses, compose
from aibonav.ranging.sensor import Beams

_ROUNDS = 2  # of matching pairs and solving; the second finds the pairs that the first brought near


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
    frames = Keyframes(beams.scan(log.ranges[0]), Odometry(values), values["cell_m"])
    loops = Loops(frames)
    owners, offsets = np.zeros(len(odometry), int), np.zeros_like(odometry)
    for row, step in enumerate(between(odometry[:-1], odometry[1:]), 1):
        owners[row], offsets[row] = frames.follow(step, beams.scan(log.ranges[row]))
        if owners[row] != owners[row - 1]:
            loops.close()
        progress("matching scans", row + 1, len(odometry))
    pairs = Pairs(frames)
    for _ in range(_ROUNDS):
        doubted = loops.closures + pairs.match(progress)
        frames.poses = solve(frames.poses, [], doubted, frames.links)
    poses = compose(origin, compose(frames.poses[owners], offsets))
    drawn = draw_scans(replace(log, odometry=poses), values["cell_m"] / 2, values["max_range_m"])
    grid = OccupancyMap(drawn.occupied, drawn.free, drawn.resolution, drawn.origin)
    return Mapped(poses, grid, len(loops.closures))
