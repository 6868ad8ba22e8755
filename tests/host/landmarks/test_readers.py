import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav.formats.columns import read_columns
from aibonav.landmarks.gutmann_run import simulate_gutmann
from aibonav.landmarks.methods import track_landmarks
from aibonav.landmarks.readers import gutmann, read_landmark_log
from aibonav.landmarks.recording import LandmarkLog
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import lib
from aibonav.scores import wrap
from support.landmark_runs import PLACES, drive, sight, write_mrclam
from support.logs import Recorder, circle
from support.places import CHECKOUT

SAMPLE = CHECKOUT / "tests/samples/landmarks.csv"
GUTMANN = """obs: 0 0 0 0 0
obs: 500 1000 0 0 2 ( 3:1 1200 -30 ) (0:1 900.5 180)
mark
obs: 1000 1000 0 90 1 ( 2:1 700 10 )
"""


def saved(tmp_path, text, name="log.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


def test_the_sample_csv():
    log = read_landmark_log(SAMPLE)
    assert log.landmarks == {1: (3, 0), 2: (0.5, 2)}
    poses = [(0, 0, 0), (0.5, 0, 0), (0.5, 0, math.pi / 2), (0.5, 0.5, math.pi / 2)]
    assert_allclose(track_landmarks(log, "ekf", start=(0, 0, 0)).poses, poses, atol=1e-4)


def test_a_csv_of_poses_as_a_spreadsheet_saves_it(tmp_path):
    text = (
        "My run\r\nTime (ms);X (m);Y (m);Heading (rad);ID;Range (m);Bearing (°)\r\n"
        "0;5;5;3,1;;;\r\n;;;;;;\r\n500;4;5,5;-3,1;7;1,5;90\r\n"
    )
    log = read_landmark_log(saved(tmp_path, text, encoding="utf-16"))
    assert_allclose(log.sightings, [[0.5, 7, 1.5, math.pi / 2]])
    log = LandmarkLog(log.times, log.travel, log.sightings, {1: (0, 0)})
    reckoned = track_landmarks(log, "odometry", start=(5, 5, 3.1))
    assert_allclose(reckoned.poses[1], (4, 5.5, -3.1), atol=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.75", "far", "line 3: range_m is 'far'"),
        ("2.5,-45", "2.5,", "line 5: bearing_deg has no value"),
        ("0.5,,,1,", "0.5,,,1.5,", "line 3: id is 1.5"),
        ("-45,,", "-45,4,0", "line 5: landmark 1 already has another place"),
        ("bearing_deg", "bearing", "no column bearing_deg or bearing_rad"),
        ("speed_m_s,turn_deg_s", "v,w", "needs odometry"),
    ],
)
def test_a_faulty_csv_is_named(tmp_path, old, new, message):
    with pytest.raises(AibonavError, match=f"log.txt.*{message}"):
        read_landmark_log(saved(tmp_path, SAMPLE.read_text().replace(old, new)))


@pytest.mark.parametrize(
    "text",
    [
        "# a\n1.5 \t -2\n\n3 4e-1 # b\n",
        "\ufefftime,value\r\n1.5,-2\r\n,\r\n3,0.4",
        "First run\n1,5;-2\n3;0,4\n",
        "1,5\t-2\n3\t0,4\n",
        '"1.5","−2"\n"3","0.4"\n',
    ],
)
def test_columns_as_people_save_them(tmp_path, text):
    assert read_columns(saved(tmp_path, text), [2]).tolist() == [[1.5, -2], [3, 0.4]]


@pytest.mark.parametrize("bad", ["1 2", "1 2 3 4", "1 nan 3", "x 2 3", "1 2 inf", "#REF! 2 3"])
@pytest.mark.parametrize("line", [2, 4])
def test_a_malformed_line_is_named(tmp_path, bad, line):
    lines = ["# header", "1 2 3", "4 5 6", "7 8 9"]
    lines[line - 1] = bad
    with pytest.raises(AibonavError, match=f"log.txt, line {line}: expected"):
        read_columns(saved(tmp_path, "\n".join(lines)), [3])


def test_mrclam_counts_robots_and_unknown_barcodes(tmp_path):
    run = drive(5)
    log = read_landmark_log(write_mrclam(tmp_path, run))
    assert log.notes == (
        "sightings of other robots, left out: 1",
        "sightings of unknown barcodes (77), left out: 1",
    )
    assert log.landmarks[7] == PLACES[7] and set(log.sightings[:, 1]) == set(range(6, 11))
    assert_allclose(log.sightings[:, 2:], run.sightings[:, 2:])
    with pytest.raises(AibonavError, match=r"no Robot4_Odometry\.dat; its robots are 2"):
        read_landmark_log(tmp_path, 4)
    with pytest.raises(AibonavError, match="give its folder"):
        read_landmark_log(tmp_path / "Barcodes.dat")


def test_gutmanns_format(tmp_path):
    log = read_landmark_log(saved(tmp_path, GUTMANN))
    assert log.marks == (0.5,) and log.landmarks[31] == (-1.5, -1)
    assert_allclose(log.travel[-1], (1, 0, math.pi / 2))
    assert_allclose(log.sightings[:2], [[0.5, 31, 1.2, -math.pi / 6], [0.5, 1, 0.9005, math.pi]])
    by_frames = read_landmark_log(saved(tmp_path, "obs: 50 0 0 0 0\nobs: 51 0 0 0 0"))
    assert by_frames.times.tolist() == [2, 2.04]
    with pytest.raises(AibonavError, match=r"log\.txt, line 4: expected obs"):
        read_landmark_log(saved(tmp_path, GUTMANN.replace("90 1", "90 2")))


def test_a_simulated_run_stands_on_its_marks_and_can_be_tracked(tmp_path):
    run = simulate_gutmann(minutes=3)
    log = read_landmark_log(saved(tmp_path, run.text))
    rows = np.searchsorted(log.times, log.marks)
    assert len(rows) > 8
    assert_allclose(run.poses[rows, :2], np.resize(gutmann.MARKS, (len(rows), 2)), atol=0.03)
    assert np.hypot(*(track_landmarks(log).poses - run.poses)[rows, :2].T).mean() < 0.08


def test_the_robots_own_log(tmp_path):
    recorder = Recorder()
    recorder.begin("beacons")
    for name, place in PLACES.items():
        lib.an_log_beacon(recorder.log, name, *place)

    def sight_one():
        name, pose = list(PLACES)[recorder.frames % 5], circle(recorder.status.time_ms / 1000)
        lib.an_log_sighting(recorder.log, name, *sight(pose, PLACES[name]))

    recorder.walk(10, sight_one)
    log = read_landmark_log(recorder.save(tmp_path / "RUN001.LOG"))
    assert log.landmarks == PLACES and log.parameters["delay_s_sd"] == 0
    assert_allclose(wrap(track_landmarks(log).poses[-1] - circle(log.times[-1])), 0, atol=0.02)


@pytest.mark.parametrize(
    ("odometry", "sightings", "message"),
    [
        ([], [], "no odometry"),
        ([[0, 1]], [], "rows of 3 numbers"),
        ([[0, 1, 0], [1, math.nan, 0]], [], "row 1 of the odometry"),
        ([[0, 1, 0]], [[0, 0.5, 1, 0]], "whole number"),
    ],
)
def test_faulty_arrays_are_named(odometry, sightings, message):
    with pytest.raises(AibonavError, match=message):
        LandmarkLog.from_speeds(odometry, sightings)


def test_a_row_of_compound_units_is_passed_over(tmp_path):
    header = "time_s,speed_m_s,turn_deg_s,id,range_m,bearing_deg\ns,m/s,deg/s,-,m,°\n"
    (tmp_path / "run.csv").write_text(f"{header}0,1,0\n2,0,0\n")
    assert read_landmark_log(tmp_path / "run.csv").travel[-1].tolist() == [2, 0, 0]


def test_too_many_lines_are_refused_before_they_are_parsed(tmp_path):
    (tmp_path / "aibo.log").write_text("obs: senseless" + "\n" * 5_000_001)
    with pytest.raises(AibonavError, match="limit of 5000000"):
        read_landmark_log(tmp_path / "aibo.log")
