"""What every method must do, and the mistakes that such filters are known for."""

import copy
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav.experiments.landmarks.measures import map_fit, path_scores
from aibonav.experiments.landmarks.spoiling import with_false_sightings, with_kidnappings
from aibonav.landmarks.filtering import LOCALIZERS, TEXTBOOK
from aibonav.landmarks.methods import SLAM_METHODS, LandmarkFilter, map_landmarks, track_landmarks
from aibonav.landmarks.recording import LandmarkLog
from aibonav.scores import wrap
from support.landmark_runs import PLACES, STEP_S, drive, mounted, sight
from support.programs import run_c

HERE = Path(__file__).parent
FILTERS = [method for method in LOCALIZERS if method != "odometry"]
RUN = drive()
START = (0, 0, 0)


@pytest.mark.parametrize("method", [*FILTERS, "smoother"])
def test_it_tracks_and_finds_itself_and_recovers(method):
    assert RUN.error(track_landmarks(RUN.log, method, start=START)) < 0.08
    assert RUN.error(track_landmarks(RUN.log, method), slice(100, None)) < 0.1
    carried = track_landmarks(with_kidnappings(RUN.log, np.array([[20, 30]])), method, start=START)
    assert math.dist(RUN.poses[200, :2], RUN.poses[300, :2]) > 2
    assert RUN.error(carried, slice(400, None)) < 0.12


@pytest.mark.parametrize("method", SLAM_METHODS)
def test_it_maps(method):
    result = map_landmarks(replace(RUN.log, landmarks={}), method)
    assert map_fit(result.landmarks, PLACES)[1] < (12 if "fast" in method else 4)
    assert result.used.mean() > 0.95


@pytest.mark.parametrize("method", ["batch", "selfcal", "ekf"])
def test_slam_survives_a_false_first_sighting_and_a_kidnapping(method):
    log = with_kidnappings(RUN.log, np.array([[20, 30]]))
    log.sightings[0, 2:] = 1, -2
    assert map_fit(map_landmarks(log, method).landmarks, PLACES)[1] < 5


@pytest.mark.parametrize("method", ["selfcal", "ekf", "mhl", "smoother"])
def test_false_sightings_and_a_misplaced_landmark_are_refused(method):
    log = with_false_sightings(RUN.log, 0.3, np.random.default_rng(0))
    result = track_landmarks(replace(log, landmarks=PLACES | {7: (4, -4)}), method, start=START)
    assert RUN.error(result) < 0.1
    assert not result.used[log.sightings[:, 1] == 7].any()


MOUNT = {"mount_x_m": 0.4, "mount_y_m": -0.25, "mount_deg": 130}


@pytest.mark.parametrize("method", [*FILTERS, "smoother", *TEXTBOOK])
def test_a_sensor_off_the_centre(method):
    log = mounted(RUN, *MOUNT.values()).log
    assert RUN.error(track_landmarks(log, method, start=START, parameters=MOUNT)) < 0.08
    if method not in TEXTBOOK:
        assert RUN.error(track_landmarks(log, method, parameters=MOUNT), slice(100, None)) < 0.1


@pytest.mark.parametrize("method", SLAM_METHODS)
def test_it_maps_with_a_sensor_off_the_centre(method):
    result = map_landmarks(mounted(RUN, *MOUNT.values()).log, method, parameters=MOUNT)
    assert map_fit(result.landmarks, PLACES)[1] < (12 if "fast" in method else 4)
    assert RUN.error(result) < 0.25


@pytest.mark.parametrize("method", TEXTBOOK)
def test_the_textbooks_filters_track_but_take_every_sighting(method):
    assert RUN.error(track_landmarks(RUN.log, method, start=START)) < 0.08
    log = with_false_sightings(RUN.log, 0.3, np.random.default_rng(0))
    plain, gated = (track_landmarks(log, own, start=START) for own in (method, "ekf"))
    assert plain.used.all() and RUN.error(plain) > 2 * RUN.error(gated)


@pytest.mark.parametrize("method", [*FILTERS, *TEXTBOOK])
@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_a_copy_of_a_live_filter_goes_on_alike_and_apart(method, twin):
    def go_on(running, sightings):
        for _, name, distance, bearing in sightings:
            running.move(0.06, 0.05, 0.2)
            running.see(name, distance, bearing)
        return running.pose.tolist(), running.covariance.tolist()

    running = LandmarkFilter(PLACES, method, start=START)
    for part in np.split(RUN.sightings[:60], 6):
        other = twin(running)
        assert go_on(running, part) == go_on(other, part)


def test_a_slipped_turn_does_not_lock_out_a_filter_that_sees_one_landmark():
    running = LandmarkFilter(PLACES, "ekf", start=START)
    for _ in range(30):
        running.see(3, *sight((0, 0, 1.0), PLACES[3]))
    assert_allclose(running.pose, (0, 0, 1), atol=0.03)


@pytest.mark.parametrize("method", FILTERS)
def test_a_landmark_behind_and_a_heading_at_180_degrees(method):
    running = LandmarkFilter({1: (2, 0), 2: (0, 2)}, method, start=(0, 0, math.pi))
    for side in [1, -1] * 10:
        running.move(0, 0.01 * side, 1)
        assert running.see(1, 2, side * (math.pi - 0.01))
    assert_allclose(wrap(running.pose - (0, 0, math.pi)), 0, atol=0.03)
    assert running.covariance[2, 2] < 1e-3


@pytest.mark.parametrize("method", FILTERS)
def test_a_landmark_at_the_robots_own_position(method):
    running = LandmarkFilter({1: (0, 0), 2: (0, 2)}, method, start=START)
    for bearing in (0, 2, -3):
        running.see(1, 0, bearing)
    assert_allclose(running.pose, 0, atol=0.05)
    assert np.linalg.eigvalsh(running.covariance).min() > 0


@pytest.mark.parametrize("method", ["selfcal", "smoother"])
def test_unix_times_and_utm_coordinates_lose_nothing(method):
    far, late = np.array([630_000, 4_833_000, 0]), np.array([1.7e9, 0, 0, 0])
    places = {name: far[:2] + place for name, place in PLACES.items()}
    log = LandmarkLog.from_speeds(RUN.odometry + late[:3], RUN.sightings + late, places)
    near = track_landmarks(RUN.log, method, start=START)
    moved = track_landmarks(log, method, start=far)
    assert_allclose(wrap(moved.poses - far - near.poses), 0, atol=5e-3)
    assert np.array_equal(moved.times, RUN.odometry[:, 0] + late[0])


def test_repeated_and_backward_times_change_nothing():
    odometry = np.insert(RUN.odometry, 50, RUN.odometry[50], axis=0)
    odometry[[100, 101]] = odometry[[101, 100]]
    log = LandmarkLog.from_speeds(odometry, RUN.sightings[::-1], PLACES)
    poses = np.delete(track_landmarks(log, start=START).poses, 50, axis=0)
    assert np.array_equal(poses, track_landmarks(RUN.log, start=START).poses)
    assert "odometry records whose time steps back, put in order: 1" in log.notes


@pytest.mark.parametrize("delay_s", [0, 0.25])
def test_the_default_uses_only_the_past(delay_s):
    odometry, sightings = RUN.odometry.copy(), RUN.sightings.copy()
    odometry[300:, 1:] = 1
    sightings[sightings[:, 0] > odometry[300, 0], 2] += 0.1
    logs = RUN.log, LandmarkLog.from_speeds(odometry, sightings, PLACES)
    one, other = (track_landmarks(log, parameters={"delay_s": delay_s}).poses for log in logs)
    assert_allclose(one[:301], other[:301], atol=1e-6)
    assert not np.allclose(one[304], other[304])


def test_live_calls_give_what_a_whole_log_gives():
    running = LandmarkFilter(PLACES, "ekf", start=START)
    for (_, speed, rate), time in zip(RUN.odometry, RUN.odometry[1:, 0], strict=False):
        running.move(speed * STEP_S, rate * STEP_S, STEP_S)
        for _, name, distance, bearing in RUN.sightings[RUN.sightings[:, 0] == time]:
            running.see(name, distance, bearing)
    assert not running.see(999, 1, 0) and not running.see(3, math.nan, 0)
    assert_allclose(running.pose, track_landmarks(RUN.log, "ekf", start=START).poses[-1], atol=1e-5)


@pytest.mark.parametrize("method", ["selfcal", "smoother"])
def test_self_calibration_finds_scale_delay_and_bias(method):
    run = drive(300, speed=0.88, delay_steps=2, ranges=1.06, askew=0.03)
    result = track_landmarks(run.log, method, start=START)
    true = {"speed_error": -0.12, "delay_s": 0.2, "range_error": 0.06, "bearing_offset_rad": 0.03}
    assert {name: result.calibration[name] for name in true} == pytest.approx(true, abs=0.025)
    assert run.error(result) < 0.4 * run.error(track_landmarks(run.log, "ekf", start=START))


def test_the_default_widens_noise_that_was_understated():
    run, stated = drive(300), {"range_noise_share": 0, "bearing_noise_deg": 0.3}
    reference = np.column_stack([run.odometry[:, 0], run.poses])
    plain, default = (
        path_scores(track_landmarks(run.log, method, start=START, parameters=stated), reference)
        for method in ("ekf", "selfcal")
    )
    assert plain["in_95_ellipse_percent"] < 70 < 88 < default["in_95_ellipse_percent"]


@pytest.mark.parametrize(
    "case", ["underflow", "mean_heading", "resampling", "own_maps", "proposal"]
)
def test_particles(case):
    run_c(HERE / "clouds.c", case)


def test_no_input_traps_or_overruns():
    run_c(HERE / "hostile.c", 60)
