"""The search of a lost robot, played on the plan of a room with exact ranges."""

import cmath
import math

import numpy as np
import pytest

from aibonav.robot.binding import ffi, lib

WAYS = np.exp(1j * np.radians(np.arange(0, 360, 15)))


def scan_in_wing(at):
    """The wing is 4 m wide, and ends at x = 4."""
    walls = [(4 - at.real, WAYS.real), (2 - at.imag, WAYS.imag), (2 + at.imag, -WAYS.imag)]
    ranges = np.min([gap / facing.clip(1e-9) for gap, facing in walls], axis=0)
    return ffi.new("AnRangeScan *", [np.where(ranges < 1.4, ranges, 0).tolist()])


def views(at, heading, scan_of):
    search = ffi.new("AnViewSearch *")
    for _ in range(12):
        here = (at.real, at.imag, heading)
        to = lib.an_view_search_choose(search, scan_of(at), here, True)
        lib.an_view_search_set_out(search, here, to)
        at, heading = complex(to.x, to.y), cmath.phase(complex(to.x, to.y) - at)
        yield at


@pytest.mark.parametrize("start", [3.6 + 1.6j, 3.5 - 0.2j, 2 - 1.6j, 1.8 + 0j])
@pytest.mark.parametrize("heading", [0, 2, 4])
def test_it_finds_the_way_out_of_a_wing_and_keeps_off_the_walls(start, heading):
    places = np.array(list(views(start, heading, scan_in_wing)))
    assert places.real.min() < 0.7
    assert places.real.max() < 3.85 and abs(places.imag).max() < 1.85


def test_in_the_open_it_stays_within_four_metres_and_repeats_no_view():
    places = np.array(list(views(0j, 0, lambda at: ffi.new("AnRangeScan *"))))
    assert 3 < abs(places).max() <= 4
    assert min(abs(a - b) for i, a in enumerate(places) for b in places[:i]) > 1


@pytest.mark.parametrize(("evidence", "bearing"), [(0.5, math.pi / 2), (0.1, 0)])
def test_it_follows_a_hint_unless_that_is_chance(evidence, bearing):
    search, world = ffi.new("AnViewSearch *"), ffi.new("AnWorldModel *")
    world.estimate.pose, world.estimate.evidence = (0, -3, 0), evidence
    lib.an_view_search_listen(search, world, (0, 0, 0))
    to = lib.an_view_search_choose(search, ffi.new("AnRangeScan *"), (0, 0, 0), True)
    assert math.atan2(to.y, to.x) == pytest.approx(bearing, abs=0.01)
