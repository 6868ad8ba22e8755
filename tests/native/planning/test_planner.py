"""The floor's grid and the planner, on floors that are drawn here."""

import math

import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse import csgraph, lil_matrix

from aibonav.robot.binding import ffi, lib

SIDE, MIDDLE = lib.AN_GRID_SIDE, lib.AN_GRID_SIDE // 2
FREE, WALL = -4, 4


def grid_of(occupancy):
    """Row 0 and column 0 of the array lie at the origin; a cell is 10 cm."""
    grid = ffi.new("AnFloorGrid *")
    lib.an_floor_place(grid, ffi.new("AnHome *"))
    rows, columns = occupancy.shape
    cells(grid)[MIDDLE : MIDDLE + rows, MIDDLE : MIDDLE + columns, 0] = occupancy
    grid.top, grid.right = MIDDLE + rows, MIDDLE + columns
    return grid


def cells(grid):
    return np.frombuffer(ffi.buffer(grid.cells), np.int8).reshape(SIDE, SIDE, 4)


def plan(grid, start, goal, allowance=500_000):
    planner, route = ffi.new("AnPlanner *"), ffi.new("AnRoute *")
    lib.an_planner_start(
        planner, grid, start, ffi.new("AnFloorPoint *", goal) if goal else ffi.NULL
    )
    assert any(lib.an_planner_step(planner, grid, allowance, route) for _ in range(100_000))
    return route


def points(route):
    return np.array([(point.x, point.y) for point in route.points[0 : route.count]])


def two_rooms(*doors):
    """A wall at x = 2 m, with 70 cm doors whose middles are at these rows."""
    floor = np.pad(np.full((59, 39), FREE), 1, constant_values=WALL)
    floor[:, 20] = WALL
    for row in doors:
        floor[row - 3 : row + 4, 20] = FREE
    return floor


def shortest_m(is_open, start, goal):
    index = np.arange(is_open.size).reshape(is_open.shape)
    graph = lil_matrix((is_open.size, is_open.size))
    for row, column in np.argwhere(is_open):
        for down, across in [(0, 1), (1, 0), (1, 1), (1, -1)]:
            if is_open[row + down, column + across]:
                graph[index[row, column], index[row + down, column + across]] = math.hypot(
                    down, across
                )
    return 0.1 * csgraph.dijkstra(graph.tocsr(), False, index[start])[index[goal]]


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_a_short_way_exactly_where_there_is_one(seed):
    rng = np.random.default_rng(seed)
    floor = np.pad(np.full((34, 34), FREE), 1, constant_values=WALL)
    for row, column, rows, columns in rng.integers(1, (32, 32, 14, 8), (3 + seed, 4)):
        floor[row : row + rows, column : column + columns] = WALL
    floor[1:8, 1:8] = floor[28:35, 28:35] = FREE
    is_open = ~ndimage.binary_dilation(floor == WALL, np.ones((3, 3)))
    shortest = shortest_m(is_open, (4, 4), (31, 31))
    route = plan(grid_of(floor), (0.4, 0.4), (3.1, 3.1))
    assert (route.state == lib.AN_ROUTE_FOUND) == math.isfinite(shortest)
    if math.isfinite(shortest):
        assert shortest - 1e-3 <= route.length <= 1.3 * shortest
        columns, rows = np.round(10 * points(route)).astype(int).T
        assert is_open[rows, columns].all()


def test_the_way_does_not_depend_on_the_slices():
    grid = grid_of(two_rooms(30))
    ways = [points(plan(grid, (1, 1), (3, 1.5), allowance)) for allowance in (1, 10**8)]
    np.testing.assert_array_equal(*ways)


def test_it_passes_a_door_in_the_middle():
    way = points(plan(grid_of(two_rooms(20)), (1, 1), (3, 1)))
    assert way[np.isclose(way[:, 0], 2), 1] == pytest.approx(2, abs=0.11)


def test_a_barred_door_gives_the_other_way_until_rays_pass_through_it():
    grid = grid_of(two_rooms(10, 50))
    for y in np.arange(0.7, 1.31, 0.1):
        lib.an_floor_bar(grid, (2, y), False)
    assert plan(grid, (1, 1), (3, 1)).length > 8
    for y in np.tile(np.arange(0.7, 1.31, 0.1), 3):
        lib.an_floor_ray(grid, (1.5, y), (2.6, y), False)
    assert plan(grid, (1, 1), (3, 1)).length == pytest.approx(2, abs=0.01)


def test_rays_never_clear_a_drop():
    grid = grid_of(two_rooms(10))
    for y in np.arange(0.7, 1.31, 0.1):
        lib.an_floor_bar(grid, (2, y), True)
        for _ in range(300):
            lib.an_floor_ray(grid, (1.5, y), (2.6, y), False)
    assert plan(grid, (1, 1), (3, 1)).state == lib.AN_ROUTE_NO_WAY


def test_unknown_floor_is_crossed_only_near_the_ends_or_where_it_has_walked():
    grid = grid_of(np.zeros((1, 1)))
    assert plan(grid, (0, 0), (2, 0)).state == lib.AN_ROUTE_FOUND
    assert plan(grid, (0, 0), (5, 0)).state == lib.AN_ROUTE_NO_WAY
    for x in np.arange(0, 5, 0.25):
        lib.an_floor_walk(grid, (x, 0), (x + 0.25, 0))
    assert plan(grid, (0, 0), (5, 0)).length == pytest.approx(5, abs=0.01)


def test_the_frontier_is_the_way_into_the_unknown():
    floor = two_rooms(30)
    floor[:, 21:] = 0
    grid = grid_of(floor)
    route = plan(grid, (1, 1), None)
    assert (route.end.x, route.end.y) == pytest.approx((2, 3), abs=0.25)
    lib.an_floor_give_up(grid, (2, 3))
    assert plan(grid, (1, 1), None).state == lib.AN_ROUTE_NO_WAY


@pytest.mark.parametrize("far", [(13, 0), (0, -13), (1e6, 1e6)])
def test_nothing_leaves_the_grid(far):
    grid = grid_of(two_rooms(30))
    before = cells(grid).copy()
    lib.an_floor_ray(grid, (1, 1), far, True)
    lib.an_floor_walk(grid, far, far)
    lib.an_floor_bar(grid, far, True)
    assert (cells(grid) == before).all()
    assert plan(grid, (1, 1), far).state == plan(grid, far, (1, 1)).state == lib.AN_ROUTE_NO_WAY


def test_a_stored_floor_keeps_its_place_in_a_grid_with_another_centre():
    floor = np.random.default_rng(0).choice([FREE, 0, WALL], (20, 30))
    grid, record, other = grid_of(floor), ffi.new("AnFloorRecord *"), grid_of(np.zeros((1, 1)))
    other.first_x, other.first_y = grid.first_x + 7, grid.first_y - 3
    for row in range(SIDE):
        lib.an_floor_pack_row(grid, record, row)
    for row in range(SIDE):
        lib.an_floor_unpack_row(other, record, row)
    found = cells(other)[MIDDLE + 3 : MIDDLE + 23, MIDDLE - 7 : MIDDLE + 23, 0]
    np.testing.assert_array_equal(np.sign(found), np.sign(floor))
