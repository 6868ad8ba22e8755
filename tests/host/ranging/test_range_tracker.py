from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.ndimage import binary_dilation

from aibonav.experiments.ranging.disturbances import with_crowd, with_noise
from aibonav.native.errors import AibonavError
from aibonav.ranging.log import as_sonar
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.sensor import RangeSensor
from aibonav.ranging.tracker import RangeTracker
from support import floors
from support.floors import ALL_ROUND, FRONT, OFFICE, distances, drive

GRID = floors.grid_of(OFFICE)
PATH = floors.path_through(floors.ROUND_TRIP)
LOG = drive(PATH)


def track(log=LOG, start=PATH[0], grid=GRID, **options):
    return RangeTracker(grid, log.sensor, start=start, **options).run(log.odometry, log.ranges)


@pytest.mark.parametrize(
    ("method", "worst"),
    [
        ("hybrid", 0.03),
        ("markov", 0.15),
        ("scanmatch", 0.03),
        ("scanmatch-lines", 0.04),
        ("scanmatch-scans", 0.08),
    ],
)
@pytest.mark.parametrize("start", [PATH[0], None], ids=["known", "unknown"])
def test_every_method_follows_the_robot(method, worst, start):
    found = track(start=start, method=method)
    assert distances(found.pose, PATH)[5:].max() < worst
    assert np.abs(np.sin(found.pose[5:, 2] - PATH[5:, 2])).max() < worst / 3
    assert np.median(found.fit) > 0.8


def test_a_row_depends_only_on_earlier_scans_and_not_on_batching():
    tracker = RangeTracker(GRID, LOG.sensor)
    singly = [tracker.update(*row).pose for row in zip(LOG.odometry[:20], LOG.ranges, strict=False)]
    np.testing.assert_allclose(singly, track(start=None).pose[:20], atol=1e-9)


@pytest.mark.parametrize("origin", [(3, -2, 2.5), (512345.6, 5412345.6, -0.7)])
def test_a_rotated_or_utm_origin_moves_the_path_and_its_covariance(origin):
    def moved(poses):
        local = poses[:, 0] + 1j * poses[:, 1] - complex(*GRID.origin[:2])
        places = complex(*origin[:2]) + np.exp(1j * origin[2]) * local
        return np.column_stack([places.real, places.imag, poses[:, 2] + origin[2]])

    grid = OccupancyMap(GRID.occupied, GRID.free, GRID.resolution, origin)
    plain, found = track(), track(start=moved(PATH)[0], grid=grid)
    assert distances(found.pose, moved(plain.pose)).max() < 1e-3
    east = np.array([np.cos(origin[2]), np.sin(origin[2]), 0])
    np.testing.assert_allclose(east @ found.covariance @ east, plain.covariance[:, 0, 0], rtol=0.01)


@pytest.mark.parametrize("resolution", [0.02, 0.03, 0.1])
def test_maps_of_other_resolutions(resolution):
    assert distances(track(grid=floors.grid_of(OFFICE, resolution)).pose, PATH).max() < 0.06


def test_solid_walls_are_met_at_their_face():
    solid = OccupancyMap(~GRID.free, GRID.free, GRID.resolution, GRID.origin)
    assert distances(track(grid=solid).pose, PATH).max() < 0.03


def test_the_swollen_walls_of_a_blurred_map_still_explain_the_scans():
    walls = binary_dilation(GRID.occupied, iterations=5)
    free = GRID.free & ~binary_dilation(walls)
    found = track(grid=OccupancyMap(walls, free, GRID.resolution, GRID.origin))
    assert np.percentile(found.fit, 10) > 0.75
    assert distances(found.pose, PATH).max() < 0.4


def test_a_small_arena_needs_only_a_smaller_cell():
    path = PATH * [0.2, 0.2, 1]
    log = replace(LOG, odometry=LOG.odometry * [0.2, 0.2, 1], ranges=LOG.ranges / 5)
    found = track(log, None, floors.grid_of(OFFICE / 5, 0.01), parameters={"cell_m": 0.02})
    assert distances(found.pose, path)[5:].max() < 0.01


def with_unknown(rows, columns):
    known = np.ones_like(GRID.free)
    known[rows, columns] = False
    return OccupancyMap(GRID.occupied & known, GRID.free & known, GRID.resolution, GRID.origin)


def test_the_pose_is_held_through_unknown_cells():
    grid = with_unknown(slice(0, 110), slice(100, 200))  # 5 m of the way, with its walls
    assert distances(track(grid=grid).pose, PATH).max() < 0.1


def test_a_robot_that_leaves_the_map_is_found_on_its_return():
    found = track(grid=with_unknown(slice(None), slice(200, None)))
    assert distances(found.pose, PATH)[-20:].max() < 0.03
    assert found.fit.min() < 0.2


@pytest.mark.parametrize(
    ("angles", "mount"),
    [
        (FRONT, (0.35, -0.2, 0)),
        (FRONT, (-0.3, 0.1, 2.0)),
        (-FRONT, (0.2, 0, 0)),
        (ALL_ROUND, (0,) * 3),
    ],
    ids=["off-centre", "turned", "upside-down", "all-round"],
)
def test_mounts_and_fields_of_view(angles, mount):
    assert distances(track(drive(PATH, angles=angles, mount=mount)).pose, PATH).max() < 0.04


def test_a_reversed_scan_gives_the_same_path():
    log = replace(LOG, ranges=LOG.ranges[:, ::-1], sensor=RangeSensor(FRONT[::-1]))
    np.testing.assert_array_equal(track(log).pose, track().pose)


@pytest.mark.parametrize("junk", [np.nan, np.inf, -np.inf, 0, -1, 81.83, 1e-42])
def test_readings_that_are_no_return(junk):
    ranges = LOG.ranges.copy()
    ranges[np.random.default_rng(0).random(ranges.shape) < 0.4] = ranges[30:33] = np.nan
    expected = track(replace(LOG, ranges=ranges)).pose
    ranges[np.isnan(ranges)] = junk
    np.testing.assert_array_equal(track(replace(LOG, ranges=ranges)).pose, expected)
    assert distances(expected, PATH).max() < 0.15


@pytest.mark.parametrize(
    "path",
    [
        PATH[::-1],
        np.linspace((2, 2, 0), (2, 2, 25), 120),
        np.vstack([PATH[:10], np.tile(PATH[10], (1500, 1)), PATH[11:30]]),
        floors.path_through(floors.ROUND_TRIP[:3], step=0.02, turn=0.02),
    ],
    ids=["reverses", "spins", "stands", "creeps"],
)
@pytest.mark.parametrize(("method", "worst"), [("hybrid", 0.04), ("markov", 0.15)])
def test_ways_of_moving(path, method, worst):
    found = track(drive(path), path[0], method=method)
    assert distances(found.pose, path).max() < worst
    assert found.covariance[:, 0, 0].min() > 0.01**2  # a long look makes it no surer than the map


@pytest.mark.parametrize("angle", [0, 0.03, 0.5, np.pi / 4])
@pytest.mark.parametrize("step", [0.05, 0.5])
@pytest.mark.parametrize("method", ["hybrid", "markov", "scanmatch"])
def test_a_bare_corridor_is_uncertain_along_its_length(angle, step, method):
    way = np.exp(1j * angle)
    walls = way * floors.ring(0, 30, 30 + 2j, 2j)
    path = floors.path_through([way * (6 + 1j), way * (24 + 1j)], step)
    found = track(drive(path, walls, longest=5), path[0], corridor(angle), method=method)
    axes = np.array([[way.real, way.imag], [-way.imag, way.real]])
    along, across = np.sqrt(np.diag(axes @ found.covariance[-1, :2, :2] @ axes.T))
    error = axes @ (found.pose - path)[-1, :2]
    assert along > 0.25
    assert across < 0.15
    assert abs(error[0]) < 2 * along
    assert abs(error[1]) < 0.1


@cache
def corridor(angle):
    return floors.grid_of(np.exp(1j * angle) * floors.ring(0, 30, 30 + 2j, 2j))


def test_a_symmetric_room_is_reported_as_ambiguous():
    walls, path = floors.ring(0, 8, 8 + 5j, 5j), floors.path_through([1 + 1j, 2.5 + 1j])
    found = track(drive(path, walls), None, floors.grid_of(walls))
    assert found.covariance[-1, 0, 0] > 1


@pytest.mark.parametrize("method", ["hybrid", "markov"])
def test_a_kidnapped_robot_finds_itself(method):
    before, after = drive(PATH[:15]), drive(PATH[45:70])
    odometry = after.odometry.copy()
    turn = before.odometry[-1, 2] - odometry[0, 2]
    places = (odometry[:, :2] - odometry[0, :2]) @ [1, 1j] * np.exp(1j * turn)
    odometry = np.column_stack([places.real, places.imag, odometry[:, 2] - odometry[0, 2]])
    odometry = np.vstack([before.odometry, before.odometry[-1] + odometry])
    ranges = np.vstack([before.ranges, after.ranges])
    log = replace(LOG, times=LOG.times[: len(ranges)], odometry=odometry, ranges=ranges)
    assert distances(track(log, method=method).pose[25:], PATH[55:70]).max() < 0.15


def test_a_wrong_start_is_given_up():
    assert distances(track(start=(11, 8, 3)).pose, PATH)[10:].max() < 0.03


def test_the_papers_highest_noise_and_a_crowd():
    random = np.random.default_rng(0)
    assert distances(track(with_noise(LOG, (400, 20, 20), random)).pose, PATH).max() < 0.5
    assert distances(track(with_crowd(LOG, 8, random)).pose, PATH).max() < 0.2


def test_a_ring_of_sonars():
    log = as_sonar(drive(PATH, angles=ALL_ROUND))
    assert log.ranges.shape[1] == 24
    assert np.median(distances(track(log).pose, PATH)) < 0.15
    assert distances(track(log, None).pose, PATH)[20:].max() < 0.5


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: track(start=(40, 2, 0)), r"\(40.00, 2.00\) is outside the map"),
        (lambda: track(start=(np.nan, 2, 0)), "start must be finite"),
        (lambda: track(method="markof"), "nearest is 'markov'"),
        (lambda: track(parameters={"cell_m": 0}), "cell_m must be"),
        (lambda: track(as_sonar(LOG), method="scanmatch"), "needs a laser"),
        (lambda: RangeTracker(GRID, LOG.sensor).update([0, 0, 0], LOG.ranges[0, 1:]), "181 beams"),
        (lambda: track(replace(LOG, odometry=LOG.odometry * np.nan)), "odometry must be finite"),
        (lambda: track(start=None, grid=OccupancyMap([[0]], [[1]], 0.05)), "no occupied cell"),
        (lambda: RangeSensor(np.arange(180)), "in radians"),
    ],
)
def test_mistakes_are_named(attempt, cause):
    with pytest.raises(AibonavError, match=cause):
        attempt()
