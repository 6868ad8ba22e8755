from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import least_squares

from aibonav.ranging.mapping.keyframes import Keyframes
from aibonav.ranging.mapping.loops import Loops
from aibonav.ranging.mapping.mapper import map_scans
from aibonav.ranging.mapping.pose_graph import Link, Relation, solve
from aibonav.ranging.poses import chain
from aibonav.ranging.tracker import RangeTracker
from aibonav.scores import moved, rigid_fit, rms
from support import floors
from support.floors import distances, drive

QUARTER = np.array([0, 0, np.pi / 2])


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


def test_a_false_link_gives_way_to_its_odometry():
    truth = np.column_stack([np.arange(6.0), np.zeros((6, 2))])
    step, sure, loose = np.array([1.0, 0, 0]), 400 * np.eye(3), 25 * np.eye(3)
    links = [Link(*(Relation(i, i + 1, step, each) for each in (sure, loose))) for i in range(5)]
    links[2] = Link(Relation(2, 3, np.array([1, 0, 1.5]), sure), links[2].odometry)
    np.testing.assert_allclose(solve(truth, [], [], links), truth, atol=0.02)


def test_a_loop_switches_off_a_false_quarter_turn(monkeypatch):
    path = floors.path_through(floors.ROUND_TRIP + floors.ROUND_TRIP[1:2])
    add = Keyframes._add

    def falsely(frames, *arguments):
        add(frames, *arguments)
        if len(frames) == 45:  # the recent submap stays as it is, so that the next matches agree
            frames.bumps.append(31)
            matched, odometry = frames.links[30]
            frames.links[30] = Link(matched._replace(step=matched.step + QUARTER), odometry)
            frames.poses = chain(frames.poses[0], np.array([one[0].step for one in frames.links]))

    monkeypatch.setattr(Keyframes, "_add", falsely)
    log = drive(path, longest=6)
    assert distances(map_scans(log, start=path[0]).poses, path).max() < 0.3
    monkeypatch.setattr(Loops, "close", lambda _: None)
    assert distances(map_scans(log, start=path[0]).poses, path).max() > 3


@pytest.mark.parametrize("width", [1.2, 1.6, 2.2])
def test_a_sharp_turn_into_an_unseen_corridor_keeps_its_odometry(width):
    """Turned back by a quarter, the new corridor would overlap the old one far better."""
    far = 20 + 1j * width
    walls = floors.ring(0, 20, 20 + 20j, 20 - width + 20j, far - width, 1j * width)
    corner = far - (1 + 1j) * width / 2
    path = floors.path_through([corner - 12, corner, corner + 8j], step=0.9, turn=2)
    path = np.delete(path, np.flatnonzero(np.diff(path[:, 2]))[0], axis=0)
    poses = map_scans(drive(path, walls, slip=0.2), start=path[0]).poses
    assert np.abs(poses[:, 2] - path[:, 2]).max() < 0.05


@pytest.mark.parametrize("seed", range(3))
def test_a_hall_of_like_posts_is_no_worse_than_its_odometry(seed):
    random = np.random.default_rng(seed)
    middles = [complex(x, y) for x in (7, 14, 21) for y in (6, 13)]
    posts = [floors.ring(*(middle + 0.1 * 1j ** np.arange(4))) for middle in middles]
    places = random.uniform(3, 25, 4) + 1j * random.uniform(3, 16, 4)
    path = floors.path_through([3 + 3j, *places])
    walls = np.vstack([floors.ring(0, 28, 28 + 19j, 19j), *posts])
    log = drive(path, walls, floors.ALL_ROUND[::2], slip=0.4, longest=5, seed=seed)

    def error(poses):
        return rms(distances(moved(rigid_fit(poses, path), poses), path))

    assert error(map_scans(log).poses) < error(log.odometry)


def test_information_that_rounding_left_indefinite_gives_no_negative_way():
    loops = Loops(SimpleNamespace(cell=0.1))
    loops._add_way(Relation(0, 1, np.zeros(3), np.diag([-1.1e-3, 400, 900])))
    assert loops._ways[0].length > 0
