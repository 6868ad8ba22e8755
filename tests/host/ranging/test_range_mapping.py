import numpy as np
from scipy.optimize import least_squares

from aibonav.ranging.mapping.loops import Loops
from aibonav.ranging.mapping.mapper import map_scans
from aibonav.ranging.mapping.pose_graph import Relation, solve
from aibonav.ranging.tracker import RangeTracker
from support import floors
from support.floors import distances, drive


def relative(poses, first, second):
    shift = complex(*(poses[second] - poses[first])[:2]) * np.exp(-1j * poses[first, 2])
    return np.array([shift.real, shift.imag, poses[second, 2] - poses[first, 2]])


def test_the_network_finds_the_least_squares_poses_and_ignores_a_false_relation():
    random = np.random.default_rng(0)
    truth = np.vstack([np.zeros(3), random.uniform(-3, 3, (7, 3))])
    pairs = [(i, (i + gap) % 8) for i in range(8) for gap in (1, 3)]
    roots = 20 * np.eye(3) + random.normal(0, 4, (len(pairs), 3, 3))
    relations = [
        Relation(*pair, relative(truth, *pair) + random.normal(0, 0.05, 3), root.T @ root)
        for pair, root in zip(pairs, roots, strict=True)
    ]

    def residuals(free):
        poses = np.vstack([np.zeros(3), free.reshape(-1, 3)])
        errors = [relative(poses, *each[:2]) - each.step for each in relations]
        return np.einsum("nij,nj->ni", roots, errors).ravel()

    expected = least_squares(residuals, truth[1:].ravel()).x.reshape(-1, 3)
    np.testing.assert_allclose(solve(truth, relations)[1:], expected, atol=1e-3)
    false = Relation(0, 4, np.array([9.0, 9, 1]), 400 * np.eye(3))
    np.testing.assert_allclose(solve(truth, relations, [false])[1:], expected, atol=0.02)


def test_a_loop_is_closed_across_a_stretch_without_scans(monkeypatch):
    path = floors.path_through(floors.ROUND_TRIP + floors.ROUND_TRIP[1:3])
    log = drive(path, mount=(0.2, 0, 0), longest=6)
    log.ranges[36:66] = np.nan
    log.odometry[50:, :2] += (-0.8, 0.5)
    mapped = map_scans(log, start=path[0])
    assert mapped.loop_closures > 0
    errors = distances(mapped.poses, path)
    assert errors[-35:].max() < 0.15
    monkeypatch.setattr(Loops, "close", lambda _: None)
    assert distances(map_scans(log, start=path[0]).poses, path)[-35:].max() > 0.5


def test_the_map_serves_another_drive():
    path = floors.path_through(floors.ROUND_TRIP, step=0.15, turn=0.15)
    mapped = map_scans(drive(path), start=path[0])
    assert distances(mapped.poses, path).max() < 0.05
    back = floors.path_through(floors.ROUND_TRIP[::-1])
    log = drive(back, seed=1)
    found = RangeTracker(mapped.map, log.sensor).run(log.odometry, log.ranges)
    assert distances(found.pose, back)[5:].max() < 0.1
