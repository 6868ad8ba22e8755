import itertools
import math

import numpy as np
import pytest

from aibonav.robot.binding import ffi, lib

BEARINGS = np.radians(np.arange(0, 360, 15))


def spots_among(walls):
    """Each wall is the bearing of its nearest point, in degrees, and its distance."""
    ranges = np.full(len(BEARINGS), np.inf)
    for bearing, distance in walls:
        facing = np.cos(BEARINGS - math.radians(bearing))
        ranges = np.minimum(ranges, distance / facing.clip(1e-9))
    scan = ffi.new("AnRangeScan *", [np.where(ranges < 1.4, ranges, 0).tolist()])
    layout = lib.an_lay_out_spots(scan, 1.0)
    return np.array([(place.x, place.y) for place in layout.places][: layout.count])


def test_in_the_open_the_spots_lie_behind_right_ahead_and_left():
    wanted = [(0, 0), (-1, 0), (0, -1), (1, 0), (0, 1)]
    assert spots_among([]) == pytest.approx(np.array(wanted), abs=1e-4)


@pytest.mark.parametrize("bearing", [0, 40, 90, 180, 250])
@pytest.mark.parametrize("others", [[], [(90, 0.4)], [(90, 1.0), (180, 1.2), (270, 0.8)]])
def test_by_a_wall_in_a_corner_and_in_a_small_room_they_keep_clear_and_apart(bearing, others):
    walls = [(bearing, 0.35), *((bearing + turn, distance) for turn, distance in others)]
    spots = spots_among(walls)
    assert len(spots) >= 4
    for turn, distance in walls:
        normal = math.cos(math.radians(turn)), math.sin(math.radians(turn))
        assert (distance - spots @ normal).min() > 0.27
    assert min(itertools.starmap(math.dist, itertools.combinations(spots, 2))) >= 0.2
    assert np.linalg.svd(spots - spots.mean(axis=0))[1].min() > 0.2  # not on one line
