"""The models and the EKF against the textbook's formulas, numeric Jacobians and filterpy."""

import math

import numpy as np
import pytest
from filterpy.kalman import ExtendedKalmanFilter, MerweScaledSigmaPoints, UnscentedKalmanFilter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from aibonav.landmarks.methods import LandmarkFilter, map_landmarks, track_landmarks
from aibonav.landmarks.problem import parameter_table
from aibonav.native.landmarks._filters import MOTION_TERMS, SIGHTING, TERMS, Model
from aibonav.scores import wrap
from support.landmark_runs import PLACES, STEP_S, arc, drive, sight, slopes

NOISE = {
    "range_noise_m": 0.06,
    "range_noise_share": 0,
    "bearing_noise_deg": 1.5,
    "time_noise_s": 0,
    "gate": 1e6,
    "walk_noise_m": 0.05,
    "side_noise_m": 0.03,
    "veer_noise_deg": 4,
    "turn_noise_deg": 5,
    "pivot_noise_m": 0,
}
SENSOR = np.diag([0.06, math.radians(1.5)]) ** 2


def model(terms):
    return Model(parameter_table().pack(), terms, np.ones(4))


@given(st.floats(-3, 3), st.sampled_from([0, 1e-9, -1e-4, 0.19, 0.21, -2.5]), st.floats(-3.1, 3.1))
def test_a_step_is_the_textbooks_arc_also_at_a_turn_rate_of_zero(way, turn, heading):
    running = LandmarkFilter(PLACES, "ekf", start=(1, 2, heading))
    running.move(way, turn, 10)
    assert_allclose(wrap(running.pose - arc((1, 2, heading), way, turn)), 0, atol=2e-5)


@pytest.mark.parametrize("seed", range(5))
def test_derivatives_match_numeric_ones(seed):
    rng = np.random.default_rng(seed)
    terms, pose, place = rng.normal(0, 0.03, TERMS), rng.normal(size=3), rng.normal(size=2) + 3
    step = np.array([[0.1, 0.02, rng.choice([-0.2, 0.3]), 0.2, 0.1, -0.4]], "f4")
    seen = np.array([(0, *sight(pose, place))], SIGHTING)

    def residual(terms, pose):
        return model(terms).residuals(seen, step, np.float32([pose]), np.float32([place]))

    found = residual(terms, pose)[0]
    assert_allclose(found["by_pose"][0], slopes(lambda at: sight(at, place), pose), atol=1e-5)
    # Taken where the calibrated sighting is right, since that is where the model is linearized.
    distance, bearing = sight(pose, place) + found["error"][0]
    place = pose[:2] + distance * np.array([np.cos(pose[2] + bearing), np.sin(pose[2] + bearing)])
    numeric = slopes(lambda at: -residual(at, pose)[0]["error"][0].astype(float), terms, 2e-3)
    assert_allclose(residual(terms, pose)[1][0], numeric[:, MOTION_TERMS:], atol=2e-3)
    numeric = slopes(lambda at: model(at).motions(step)["mean"][0].astype(float), terms, 1e-2)
    assert_allclose(model(terms).motions(step)["by_term"][0], numeric[:, :MOTION_TERMS], atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_derivatives_with_a_sensor_off_the_centre(seed):
    rng = np.random.default_rng(seed)
    pose, place, (x, y) = rng.normal(size=3), rng.normal(size=2) + 3, rng.normal(0, 0.5, 2)

    def from_sensor(at):
        sensor = complex(*at[:2]) + complex(x, y) * np.exp(1j * at[2])
        return sight((sensor.real, sensor.imag, at[2] + math.radians(70)), place)

    packed = parameter_table().pack({"mount_x_m": x, "mount_y_m": y, "mount_deg": 70})
    seen, rest = np.array([(0, *from_sensor(pose))], SIGHTING), np.zeros((1, 6), "f4")
    mounted = Model(packed, np.zeros(TERMS), np.ones(4))
    [found], _ = mounted.residuals(seen, rest, np.float32([pose]), np.float32([place]))
    assert_allclose(found["error"], 0, atol=1e-5)
    assert_allclose(found["by_pose"], slopes(from_sensor, pose), atol=1e-5)


def motion_noise(pose, way, turn):
    middle = pose[2] + turn / 2
    along = np.array([math.cos(middle), math.sin(middle), 0])
    across = np.array([-along[1], along[0], 0])
    sources = np.column_stack([along, across, across * way / 2 + (0, 0, 1)])
    heading = math.radians(4) ** 2 * way + math.radians(5) ** 2 * abs(turn)
    variances = np.array([0.05**2 * way, 0.03**2 * way, heading]) + 1e-6 * STEP_S
    return sources * variances @ sources.T


def predict(peer, speed, rate):
    way, turn = speed * STEP_S, rate * STEP_S
    peer.F[:3, :3] = slopes(lambda at: arc(at, way, turn), peer.x[:3])
    peer.Q[:3, :3] = motion_noise(peer.x, way, turn)
    peer.predict_x = lambda _: np.copyto(peer.x[:3], arc(peer.x[:3], way, turn))
    peer.predict()


def peer_run(run, maps):
    peer = ExtendedKalmanFilter(3 + 2 * len(PLACES), 2)
    peer.x = np.array([0, 0, 0, *np.ravel(list(PLACES.values()))])
    peer.P = np.diag([0.0 if maps else 0.02**2] * 3 + [1e5 * maps] * 2 * len(PLACES))
    peer.Q, peer.R, unseen = np.zeros_like(peer.P), SENSOR, set(PLACES) if maps else set()
    for (_, speed, rate), time in zip(run.odometry, run.odometry[1:, 0], strict=False):
        predict(peer, speed, rate)
        for _, name, *seen in run.sightings[run.sightings[:, 0] == time]:
            own = 3 + 2 * list(PLACES).index(name) + np.arange(2)
            if name in unseen:
                unseen.remove(name)
                peer.x[own] = arc((*peer.x[:2], peer.x[2] + seen[1]), seen[0], 0)[:2]

            def expected(state, own=own):
                return sight(state, state[own])

            peer.update(
                np.array(seen), lambda at: slopes(expected, at), expected, residual=wrapped_miss
            )
    return peer


def wrapped_miss(seen, expected):
    return wrap(seen - expected)


def test_the_textbooks_ukf_matches_filterpy_also_where_the_ekf_differs():
    points = MerweScaledSigmaPoints(3, alpha=1, beta=2, kappa=0)
    peer = UnscentedKalmanFilter(3, 2, STEP_S, sight, lambda at, _, step: arc(at, *step), points)
    peer.x, peer.P, peer.R = np.zeros(3), 0.02**2 * np.eye(3), SENSOR
    ukf, ekf = (
        LandmarkFilter({1: (9, 4)}, f"textbook-{name}", start=(0, 0, 0), parameters=NOISE)
        for name in ("ukf", "ekf")
    )
    for step, seen in [((0.6, 0.03), (3.2, 0.4)), ((0.1, -0.02), (2.4, 0.9))]:
        for _ in range(12):
            peer.Q = motion_noise(peer.x, *step)
            peer.predict(step=step)
            ukf.move(*step, STEP_S), ekf.move(*step, STEP_S)
        peer.sigmas_f = points.sigma_points(peer.x, peer.P)  # drawn anew, with the motion's noise
        peer.update(np.array(seen), place=(9, 4))
        ukf.see(1, *seen), ekf.see(1, *seen)
        assert_allclose(ukf.pose, peer.x, atol=2e-4)
        assert_allclose(ukf.covariance, peer.P, rtol=3e-3, atol=1e-6)
        assert np.abs(ekf.pose - peer.x).max() > 0.01


@pytest.mark.parametrize(
    ("method", "maps"), [("ekf", False), ("textbook-ekf", False), ("ekf", True)]
)
def test_the_ekf_and_ekf_slam_match_filterpy_across_180_degrees(method, maps):
    run = drive(25)
    assert run.poses[-1, 2] > math.pi and np.abs(run.sightings[:, 3]).max() > 3.05
    peer = peer_run(run, maps)
    solve = map_landmarks if maps else track_landmarks
    ours = solve(run.log, method, start=(0, 0, 0), parameters=NOISE)
    assert_allclose(wrap(ours.poses[-1] - peer.x[:3]), 0, atol=1e-4)
    assert_allclose(ours.covariances[-1], peer.P[:3, :3], rtol=2e-3, atol=2e-7)
    assert_allclose(np.ravel(list(ours.landmarks.values())), peer.x[3:], atol=1e-4)
    if maps:
        assert_allclose(ours.landmark_covariances[41], peer.P[-2:, -2:], rtol=2e-3, atol=2e-7)


@pytest.mark.parametrize(
    ("solve", "method"), [(track_landmarks, "selfcal"), (map_landmarks, "ekf")]
)
def test_the_covariance_stays_symmetric_and_positive_for_an_hour(solve, method):
    run = drive(3600, noise=0.3)
    result = solve(run.log, method, start=(0, 0, 0))
    assert np.array_equal(result.covariances, result.covariances.mT)
    assert np.linalg.eigvalsh(result.covariances[5:]).min() > 0
    assert result.used.mean() > 0.99
    assert run.error(result, slice(-500, None)) < 0.15
