import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav.landmarks.methods import map_landmarks
from aibonav.landmarks.readers import read_landmark_log
from aibonav.landmarks.recording import LandmarkLog
from support.landmark_runs import PLACES, drive, mounted, write_csv, write_mrclam
from support.programs import aibonav, refuses, succeeds

RUN = drive(40)


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_csv(tmp_path / "run.csv", RUN)


def test_track_writes_a_row_for_each_record_and_its_uncertainty(log):
    out = succeeds("track", log, "--start", "0,0,0", "-o", "p.tum", "--uncertainty", "sd.csv")
    rows, deviations = np.loadtxt("p.tum"), np.loadtxt("sd.csv", delimiter=",", skiprows=1)
    assert_allclose(rows[:, 0], RUN.odometry[:, 0], atol=1e-6)
    assert_allclose(rows[:, 1:3], RUN.poses[:, :2], atol=0.15)
    assert deviations.shape == (400, 5) and deviations[0, 1] == 0.02
    assert out.startswith("selfcal: 400 poses") and "speed_error=" in out


def test_the_start_is_in_degrees_and_parameters_can_be_set(log):
    succeeds("track", log, "--method=odometry", "--start=1,2,90", "--set=speed_error=1", "-op.tum")
    assert_allclose(np.loadtxt("p.tum")[0], [0, 1, 2, 0, 0, 0, 0.5**0.5, 0.5**0.5], atol=1e-6)
    assert np.loadtxt("p.tum")[1, 2] == pytest.approx(2.08, abs=1e-3)


@pytest.mark.parametrize("command", ["track", "slam"])
def test_the_sensor_may_be_mounted_anywhere(log, command):
    write_csv(log, mounted(RUN, 0.3, -0.2, -90))
    succeeds(command, log, "--start=0,0,0", "--mount=0.3,-0.2,270", "-o", "p.tum")
    assert_allclose(np.loadtxt("p.tum")[:, 1:3], RUN.poses[:, :2], atol=0.15)


def test_a_map_from_slam_serves_track(log):
    write_csv(log, RUN, with_map=False)
    assert "give one with --map" in refuses("track", log, "-o", "p.tum")
    succeeds("slam", log, "-o", "p.tum", "--landmarks", "map.csv")
    assert log.with_name("map.csv").read_text().startswith("id,x_m,y_m\n3,")
    succeeds("track", log, "--map", "map.csv", "-o", "q.tum")
    assert_allclose(np.loadtxt("q.tum")[100:, 1:3], np.loadtxt("p.tum")[100:, 1:3], atol=0.15)


def test_no_truth_is_opened(log):
    folder = write_mrclam(log.with_name("set"), RUN)
    (folder / "Robot2_Groundtruth.dat").write_text("1 2 broken")
    out = succeeds("track", folder, "--robot", 2, "--set", "range_depth=0", "-o", "p.tum")
    assert "other robots, left out: 1" in out and "unknown barcodes (77), left out: 1" in out
    assert np.loadtxt("p.tum")[1, 0] == 1248444187.1
    (folder / "Landmark_Groundtruth.dat").write_text("1 2 broken")
    succeeds("slam", folder, "--set", "range_depth=0", "-o", "p.tum", "--landmarks", "map.csv")
    assert np.loadtxt("map.csv", delimiter=",", skiprows=1)[:, 0].tolist() == [6, 7, 8, 9, 10]


def test_a_wrong_map_is_pointed_out(log):
    places = {**PLACES, 7: (9, 9)}
    rows = [f"{name},{x},{y}\n" for name, (x, y) in places.items() if name != 41]
    log.with_name("map.csv").write_text("".join(["id,x_m,y_m\n", *rows]))
    result = aibonav("track", log, "--map", "map.csv", "--start", "0,0,0", "-o", "p.tum")
    assert "not on the map (41), left out: 39" in result.out
    assert "misplaced or misnamed: 7" in result.err


def test_mirrored_bearings_are_pointed_out(log):
    write_csv(log, RUN._replace(sightings=RUN.sightings * (1, 1, 1, -1)))
    assert "sign of the bearings" in aibonav("track", log, "-o", "p.tum").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["track", "--method", "ukf"], "for landmarks: selfcal, ekf"),
        (["track", "--method", "odometry"], "give --start"),
        (["slam", "--method", "smoother"], "for landmarks: batch"),
        (["track", "--set", "gait=3"], "the nearest is 'gate'"),
        (["track", "--set", "particles=0"], "particles must be a whole number from 1"),
        (["track", "--robot", "2"], "only an MRCLAM folder"),
        (["track", "--start", "1e9,0,0"], "from the landmarks"),
        (["slam", "--landmarks", "run.csv"], "is an input"),
    ],
)
def test_a_mistake_is_one_line_and_keeps_the_old_output(log, arguments, message):
    log.with_name("p.tum").write_text("old")
    assert message in refuses(*arguments, log, "-o", "p.tum")
    assert log.with_name("p.tum").read_text() == "old"


def test_the_simulator_writes_an_hour_like_gutmanns(log):
    succeeds("sim", "--gutmann", "aibo.log")
    written = read_landmark_log("aibo.log")
    assert written.times[-1] == pytest.approx(58 * 60, abs=1)
    assert len(written.marks) > 100 and set(written.sightings[:, 1]) == set(written.landmarks)


def test_slam_states_its_limit():
    many = LandmarkLog.from_speeds([[0, 0, 0]], [[0, name, 1, 0] for name in range(201)])
    with pytest.raises(ValueError, match="at most 200 landmarks"):
        map_landmarks(many)
