import numpy as np
import pytest

from aibonav.ranging.mapping.mapper import map_scans
from aibonav.ranging.reading import read_range_log
from aibonav.ranging.ros_map import read_ros_map
from aibonav.ranging.sensor import RangeSensor
from aibonav.ranging.tracker import RangeTracker
from aibonav.scores import moved, rigid_fit, rms
from support.floors import distances
from support.places import real_data


def building(name):
    folder = real_data(f"laser/{name}")
    truth = np.loadtxt(folder / "reference.txt")[:, 1:]
    return read_range_log(folder / "scans.clf"), read_ros_map(folder / "map.yaml"), truth


def errors(log, grid, truth, part, knows_start=True):
    tracker = RangeTracker(grid, log.sensor, start=truth[part][0] if knows_start else None)
    return distances(tracker.run(log.odometry[part], log.ranges[part]).pose, truth[part])


@pytest.mark.parametrize(("name", "most"), [("intel", 0.033), ("aces", 0.045)])
def test_tracking(name, most):
    data = building(name)
    assert rms(errors(*data, slice(None))[1::2]) < most
    assert errors(*data, slice(1, None, 2)).max() < 0.5
    for first in (50, 200, 350):
        assert errors(*data, slice(first, first + 10), knows_start=False)[-1] < 0.5


def test_mapping():
    log, _, truth = building("aces")
    poses = map_scans(log).poses
    assert np.median(distances(moved(rigid_fit(poses, truth), poses), truth)) < 0.12


@pytest.mark.parametrize("start", [(6.43, -8.94, np.radians(98)), None])
def test_a_real_bag_tracks_on_its_map(start):
    folder = real_data("laser/olin-bag")
    log, grid = read_range_log(folder), read_ros_map(folder / "mac_1st_floor_9_23.yaml")
    found = RangeTracker(grid, log.sensor, start=start).run(log.odometry, log.ranges)
    assert np.hypot(*(found.pose[0, :2] - [6.43, -8.94])) < 0.15
    assert np.percentile(found.fit, 5) > 0.75
    assert distances(found.pose[1:], found.pose[:-1]).max() < 0.2


def test_a_real_map_with_a_rotated_origin():
    grid = read_ros_map(real_data("laser/stata-map") / "basement_fixed.map.yaml")
    rows, columns = np.nonzero(grid.free)
    cell, angles = complex(columns[len(rows) // 3], rows[len(rows) // 3]), np.radians(range(360))
    reach = np.arange(400)
    points = cell + 0.5 + 0.5j + np.exp(1j * angles)[:, None] * reach
    hits = np.pad(grid.occupied, 400)[points.imag.astype(int) + 400, points.real.astype(int) + 400]
    place = 25.9 + 48.5j + np.exp(3.14j) * (cell + 0.5 + 0.5j) * 0.0504
    tracker = RangeTracker(grid, RangeSensor(angles), start=(place.real + 0.1, place.imag, 3.1))
    found = tracker.update((0, 0, 0), (hits.argmax(axis=1)) * 0.0504)
    assert abs(complex(*found.pose[:2]) - place) < 0.06
