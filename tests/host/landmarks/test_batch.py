import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav.landmarks.chain import Chain, jacobian
from aibonav.landmarks.methods import map_landmarks, track_landmarks
from aibonav.landmarks.recording import LandmarkLog
from aibonav.scores import wrap
from support.landmark_runs import PLACES, drive


@pytest.mark.parametrize("poses", [2, 3, 21])
def test_the_chain_matches_dense_least_squares(poses):
    rng, links = np.random.default_rng(poses), poses - 1
    columns = 3 * np.arange(links)[:, None] + np.arange(6)
    by_pose = jacobian(rng.normal(size=(links, 12, 6)), columns, 3 * poses)
    by_shared = jacobian(rng.normal(size=(links, 12, 4)), np.arange(4), 4)
    misses, dense = rng.normal(size=12 * links), np.hstack([by_pose.toarray(), by_shared.toarray()])
    chain, covariance = Chain(by_pose, by_shared, misses), np.linalg.inv(dense.T @ dense)
    assert_allclose(
        np.append(chain.pose_steps, chain.shared_step), np.linalg.lstsq(dense, misses)[0]
    )
    assert_allclose(chain.shared_covariance, covariance[-4:, -4:])
    blocks = [covariance[at : at + 3, at : at + 3] for at in range(0, 3 * poses, 3)]
    assert_allclose(chain.pose_covariances(), blocks)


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
