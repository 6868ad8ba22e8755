import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav.experiments.landmarks.measures import map_fit
from aibonav.landmarks.chain import Chain, Factors
from aibonav.landmarks.methods import map_landmarks, track_landmarks
from aibonav.landmarks.problem import term_names
from aibonav.landmarks.recording import LandmarkLog
from aibonav.scores import wrap
from support.landmark_runs import PLACES, arc, drive, sight


def as_dense(group, poses, shared):
    matrix = np.zeros((*group.errors.shape, 3 * poses + shared))
    for own, first, by_pose, columns, by_shared in zip(
        matrix, group.first, group.by_pose, group.columns, group.by_shared, strict=True
    ):
        own[:, 3 * first :][:, : by_pose.shape[1]] = by_pose
        own[:, 3 * poses + columns] = by_shared
    return matrix.reshape(-1, matrix.shape[2])


@pytest.mark.parametrize("poses", [2, 3, 8, 9, 21])
def test_the_chain_matches_dense_least_squares(poses, monkeypatch):
    monkeypatch.setattr("aibonav.landmarks.chain._STRETCH", 4)
    rng = np.random.default_rng(poses)

    def random_factors(first, width):
        columns = np.array([rng.permutation(5)[:2] for _ in first])
        by_pose, by_shared = (rng.normal(size=(len(first), 4, own)) for own in (width, 2))
        return Factors(first, by_pose, columns, by_shared, rng.normal(size=(len(first), 4)))

    seen_from = np.sort(rng.integers(poses, size=12))
    groups = random_factors(np.arange(poses - 1), 6), random_factors(seen_from, 3)
    dense = np.vstack([as_dense(group, poses, 5) for group in groups])
    errors = [group.errors for group in groups]
    chain, covariance = Chain(groups, poses, 5), np.linalg.inv(dense.T @ dense)
    assert_allclose(np.append(*chain.solve(errors)), np.linalg.lstsq(dense, np.append(*errors))[0])
    assert_allclose(chain.shared_covariance, covariance[-5:, -5:])
    blocks = [covariance[at : at + 3, at : at + 3] for at in range(0, 3 * poses, 3)]
    assert_allclose(chain.pose_covariances(), blocks)


def car_drive(seed):
    """Out and back along 150 m of road with few trees: odometry and laser far beat the defaults."""
    rng, count = np.random.default_rng(seed), 900
    rates = 0.05 * np.sin(np.arange(count) / 17) + np.pi / 10 * (np.arange(count) % 300 >= 250)
    poses = [np.zeros(3)]
    for rate in rates[:-1]:
        poses.append(arc(poses[-1], rng.normal(0.6, 0.004), rng.normal(0.2 * rate, 0.001)))
    trees = dict(enumerate(np.array(poses)[10::30, :2] + rng.normal(0, 5, (30, 2))))
    sightings = [
        [0.2 * row, name, *seen + rng.normal(0, (0.04, 0.002))]
        for row in range(0, count, 3)
        for name, place in trees.items()
        if (seen := sight(poses[row], place))[0] < 12 and abs(seen[1]) < 1.4
    ]
    odometry = np.column_stack([0.2 * np.arange(count), np.full(count, 3), rates])
    return LandmarkLog.from_speeds(odometry, sightings), trees


def test_noise_that_was_stated_far_too_wide_is_fitted():
    log, trees = car_drive(0)
    fitted, stated = (map_landmarks(log, parameters={"fit_noise": on}) for on in (1, 0))
    assert map_fit(fitted.landmarks, trees)[1] < 0.7 * map_fit(stated.landmarks, trees)[1]
    assert fitted.covariances[-1, 2, 2] < 0.02 * stated.covariances[-1, 2, 2]
    assert fitted.used.mean() > 0.98


def test_noise_that_is_about_right_stands():
    log = drive(120).log
    fitted, stated = (map_landmarks(log, parameters={"fit_noise": on}) for on in (1, 0))
    assert np.array_equal(fitted.poses, stated.poses)


def test_memory_does_not_grow_with_the_map():
    run, peaks = drive(600), []
    for copies in 1, 20:
        names = 100 * (run.sightings[:, 0] * copies // 600)
        log = LandmarkLog.from_speeds(run.odometry, run.sightings + np.outer(names, (0, 1, 0, 0)))
        tracemalloc.start()
        map_landmarks(log)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 8e6  # the whole border alone would take 15 MB


@pytest.mark.parametrize("solve", [track_landmarks, map_landmarks])
def test_without_noise_the_batch_is_exact(solve):
    run = drive(40, noise=0)
    result = solve(run.log, "batch" if solve is map_landmarks else "smoother", start=(0, 0, 0))
    assert_allclose(wrap(result.poses - run.poses)[::2], 0, atol=4e-3)
    assert_allclose(list(result.landmarks.values()), list(PLACES.values()), atol=4e-3)


def test_the_smoother_beats_the_filter_and_ends_as_sure():
    run = drive(120)
    past, both = (
        track_landmarks(run.log, name, start=(0, 0, 0)) for name in ("selfcal", "smoother")
    )
    assert run.error(both) < 0.8 * run.error(past)
    assert_allclose(np.diag(both.covariances[-1]), np.diag(past.covariances[-1]), rtol=0.25)


def test_a_start_moves_the_map_rigidly():
    log = drive(20).log
    plain, moved = map_landmarks(log), map_landmarks(log, start=(10, -5, np.pi / 2))
    x, y = plain.landmarks[7]
    assert moved.landmarks[7] == pytest.approx((10 - y, x - 5), abs=2e-3)


@pytest.mark.parametrize("records", [1, 2, 30])
@pytest.mark.parametrize("sightings", [[], [[0, 3, 2, 0.5]]])
def test_the_smallest_logs(records, sightings):
    log = LandmarkLog.from_speeds([[t, 0.1, 0] for t in range(records)], sightings, PLACES)
    for result in track_landmarks(log, "smoother"), map_landmarks(log):
        assert np.isfinite(result.poses).all() and np.isfinite(result.covariances).all()
        assert len(result.poses) == records
    assert result.poses[-1] == pytest.approx([0.1 * (records - 1), 0, 0], abs=1e-3)


@pytest.mark.parametrize(("method", "blind"), [("ekf", 200), ("selfcal", 120), ("batch", 200)])
def test_a_map_far_from_the_start_survives_a_long_stay(method, blind):
    """Its place is then far less sure than its shape, which a float's covariance hardly holds."""
    run = drive(1500)
    way_in = np.column_stack([np.arange(-blind, 0), np.full(blind, 0.5), np.zeros(blind)])
    log = LandmarkLog.from_speeds(np.vstack([way_in, run.odometry]), run.sightings)
    result = map_landmarks(log, method)
    assert result.used.mean() > 0.98
    assert map_fit(result.landmarks, PLACES)[1] < 5


def test_a_long_way_without_sightings_is_as_unsure_as_dead_reckoning():
    log = LandmarkLog.from_speeds([[t, 1, 0] for t in range(700)], [[0, 3, 2, 0.5]])
    fixed = {f"{name}_sd": 0 for name in term_names()}
    batch, ekf = (map_landmarks(log, name, parameters=fixed) for name in ("batch", "ekf"))
    assert_allclose(np.diag(batch.covariances[-1]), np.diag(ekf.covariances[-1]), rtol=0.1)
