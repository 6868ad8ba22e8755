"""The film of a range localizer."""

import numpy as np

from aibonav.ranging.log import RangeLog
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.poses import compose
from aibonav.ranging.tracker import RangeTracker, grid_of
from aibonav.reports.film.page import Film, Moment, ellipses, frame_rows, likeliest
from aibonav.scores import moved

_MOST_BEAMS = 240  # of a scan


def range_film(tracker: RangeTracker, map: OccupancyMap, log: RangeLog) -> Film:
    """Run a new tracker over the log, and stop at each frame to look at its belief."""
    rows, poses, moments, cell_m = frame_rows(log.times), [], [], 0.0
    beams = slice(None, None, -(-len(log.sensor.angles) // _MOST_BEAMS))
    directions = np.column_stack([np.cos(log.sensor.angles), np.sin(log.sensor.angles)])[beams]
    for first, row in zip([0, *(rows + 1)], rows, strict=False):
        found = tracker.run(log.odometry[first : row + 1], log.ranges[first : row + 1])
        poses.append(found.pose)
        ranges = log.ranges[row, beams]
        has_return = np.isfinite(ranges) & (ranges > 0)
        ends = directions[has_return] * ranges[has_return, None]
        cells, cell_m = grid_of(tracker)
        points = moved(compose(found.pose[-1], log.sensor.mount), ends)
        belief = ellipses(found.pose[-1:], found.covariance[-1:])
        moments.append(Moment(belief, cells=likeliest(cells), points=points))
    return Film(log.times, np.vstack(poses), rows, moments, {}, map, cell_m, float(map.origin[2]))
