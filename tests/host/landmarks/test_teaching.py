"""Made-up logs, students' filters, and the figures for slides."""

import csv
import re
import sys
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav import AibonavError, read_landmark_log, track_landmarks
from aibonav.experiments.landmarks.additions import addition_sections
from aibonav.experiments.landmarks.spoiling import with_false_sightings, with_kidnappings
from aibonav.experiments.landmarks.study import open_study
from aibonav.experiments.sections import Trial, sweep_section
from aibonav.experiments.workers import Workers
from aibonav.formats.tum import read_path
from aibonav.landmarks.readers.tables import read_map
from aibonav.scores import rms, wrap
from support.landmark_runs import PLACES, drive, mounted, sight, write_csv
from support.manual import blocks
from support.places import CHECKOUT
from support.programs import aibonav, refuses, succeeds

[EXAMPLE] = [text for kind, text in blocks(CHECKOUT / "docs/teaching.md") if kind == "python"]
RUN, START = drive(40), (0, 0, 0)
STILL = """
class Still:
    def __init__(self, landmarks, start):
        self.pose = start
    def move(self, forward, turn, seconds):
        pass
    def see(self, landmark, distance, bearing):
        pass
"""


@pytest.fixture(autouse=True)
def in_a_folder_with_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])
    Path("my_filter.py").write_text(EXAMPLE)
    write_csv(Path("run.csv"), RUN)
    with joblib.parallel_config(backend="sequential"):
        yield


def generated(*options):
    succeeds("generate", "made", "--force", *options)
    log = replace(read_landmark_log("made/log.csv"), landmarks=read_map(Path("made/map.csv")))
    return log, read_path(Path("made/truth.tum"))


def errors_of(log, truth):
    poses = truth[np.searchsorted(truth[:, 0], log.sightings[:, 0] - 1e-6), 1:]
    true = [
        sight(at, log.landmarks[own]) for at, own in zip(poses, log.sightings[:, 1], strict=True)
    ]
    return np.abs(log.sightings[:, 2] - np.array(true)[:, 0]), wrap(
        log.sightings[:, 3] - np.array(true)[:, 1]
    )


def test_without_noise_a_made_up_log_agrees_with_its_truth():
    log, truth = generated("--noise=0", "--seconds=60", "--landmarks=7")
    assert len(log.landmarks) == 7 and len(log.sightings) > 100
    assert_allclose(errors_of(log, truth), 0, atol=2e-3)
    reckoned = track_landmarks(log, "odometry", start=truth[0, 1:]).poses
    assert_allclose(wrap(reckoned - truth[:, 1:]), 0, atol=0.01)


def test_each_trouble_is_as_large_as_asked():
    log, truth = generated("--noise=0", "--false=30", "--odometry-error=10", "--kidnap=100")
    assert np.mean(errors_of(log, truth)[0] > 2e-3) == pytest.approx(0.3, abs=0.04)
    steps = np.hypot(*np.diff(truth[:, 1:3], axis=0).T)
    assert np.flatnonzero(steps > 1).tolist() == [999]
    assert log.travel[-1, 0] / steps[steps < 1].sum() == pytest.approx(1.1, abs=0.005)


def test_a_made_up_laser_log_is_tracked_on_its_walls():
    succeeds("generate", "flat", "--laser", "--seconds=20")
    succeeds("track", "flat/log.clf", "--map=flat/map.csv", "--start=1.5,1.6,0", "-o", "p.tum")
    assert_allclose(read_path(Path("p.tum")), read_path(Path("flat/truth.tum")), atol=0.06)


def test_generate_replaces_no_file_unasked():
    Path("map.csv").write_text("mine")
    assert "--force" in refuses("generate", ".")
    assert Path("map.csv").read_text() == "mine" and not Path("log.csv").exists()


def test_each_addition_cures_its_trouble():
    log, _ = generated("--seconds=120", "--seed=5")
    study = open_study(Path("made/log.csv"), log, None, Path("made/truth.tum"), runs=1)
    gate, recovery, calibration = (
        {row["method"]: row["rmse_cm"] for row in section.rows}
        for section in addition_sections(study, Workers())
    )
    for errors in gate, recovery:
        assert 2 * errors["ekf"] < errors["textbook-ekf"]
        assert 2 * errors["amcl"] < errors["textbook-mcl"]
    assert calibration["selfcal"] < 0.9 * calibration["ekf"]


def test_the_manuals_example_is_the_textbooks_ekf_in_40_lines():
    assert len(EXAMPLE.splitlines()) <= 40
    own, ours = (
        track_landmarks(RUN.log, name, start=START) for name in ("my_filter:MyEkf", "textbook-ekf")
    )
    assert_allclose(wrap(own.poses - ours.poses), 0, atol=0.02)
    assert_allclose(np.diag(own.covariances[-1]), np.diag(ours.covariances[-1]), rtol=0.15)


def test_the_manuals_exercise_copes_with_false_sightings_and_is_then_locked_out():
    gate = "if error @ np.linalg.inv(S) @ error > 13.8: return False"
    Path("gated.py").write_text(re.sub("# Exercise.*", gate, EXAMPLE))
    log = with_false_sightings(RUN.log, 0.2, np.random.default_rng(0))
    result = track_landmarks(log, "gated:MyEkf", start=START)
    assert RUN.error(result) < 0.1 and 0.7 < result.used.mean() < 0.9
    log = with_kidnappings(RUN.log, np.array([[15, 25]]))
    assert RUN.error(track_landmarks(log, "gated:MyEkf", start=START), slice(300, None)) > 1


def test_a_student_gets_calibrated_sightings_from_the_centre_in_the_maps_coordinates():
    far, run = np.array([630_000, 4_833_000, 0]), drive(40, speed=0.8, ranges=1.1)
    places = {name: tuple(far[:2] + place) for name, place in PLACES.items()}
    stated = {"speed_error": -0.2, "range_error": 0.1}
    turned = {**stated, "mount_deg": 90}
    for log, parameters in (run.log, stated), (mounted(run, 0, 0, 90).log, turned):
        log = replace(log, landmarks=places)
        for method in "my_filter:MyEkf", "aibonav:LandmarkFilter":
            poses = track_landmarks(log, method, start=far, parameters=parameters).poses
            assert rms(np.hypot(*(poses - far - run.poses)[:, :2].T)) < 0.08


def test_a_student_runs_beside_ours_and_needs_no_covariance():
    Path("ann").mkdir()
    Path("ann/filter.py").write_text(STILL.replace("pass", "print('debugging')", 1))
    succeeds("compare", "run.csv", "--method=ann/filter.py:Still", "--method=ekf", "--only=track")
    with Path("comparison/track.csv").open() as file:
        ekf, still = csv.DictReader(file)
    assert still["method"] == "ann/filter.py:Still" and still["in_95_ellipse_percent"] == ""
    assert float(still["rmse_cm"]) > 10 * float(ekf["rmse_cm"])
    result = aibonav("track", "run.csv", "--method=ann/filter.py:Still", "--start=0,0,0", "-op.tum")
    assert "debugging" in result.err and "debugging" not in result.out
    alone = open_study(Path("run.csv"), RUN.log, None, methods=["my_filter:MyEkf"])
    assert {"selfcal", "textbook-ukf", "my_filter:MyEkf"} < set(alone.localizers)


@pytest.mark.parametrize(
    ("source", "method", "message"),
    [
        (STILL, "nowhere:Still", "no file nowhere.py here"),
        (STILL, "own:still", "no class 'still', but Still"),
        (STILL.replace("see", "look"), "own:Still", "no method see"),
        ("import no_such_library", "own:Still", "at own.py, line 1: ModuleNotFoundError"),
        ("class Still\n", "own:Still", r"SyntaxError.*own.py, line 1"),
        (STILL.replace("pass", "1 / 0", 1), "own:Still", "line 6, 0.10 s into the log: ZeroDiv"),
        (STILL.replace("pass", "exit()", 1), "own:Still", "SystemExit"),
        (STILL.replace("pass", "self.pose = 0, 0, float('nan')", 1), "own:Still", "3 finite"),
        (STILL.replace("self.pose", "self.x"), "own:Still", "no attribute 'pose'"),
        (STILL.replace(", seconds", ""), "own:Still", r"move\(\) takes 3"),
    ],
)
def test_a_students_mistake_is_one_line_that_says_where(source, method, message):
    Path("own.py").write_text(source)
    said = refuses("track", "run.csv", "--start=0,0,0", "--method", method, "-o", "p.tum")
    assert re.search(message, said)


def test_a_students_file_is_an_input_and_python_keeps_the_traceback():
    asked = "track", "run.csv", "--method=my_filter:MyEkf"
    assert "is an input" in refuses(*asked, "--start=0,0,0", "-o", "my_filter.py")
    assert "give --start" in refuses(*asked, "-o", "p.tum")
    Path("own.py").write_text(STILL.replace("pass", "1 / 0"))
    with pytest.raises(AibonavError) as caught:
        track_landmarks(RUN.log, "own:Still", start=START)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_filter_without_a_gate_is_still_checked_against_its_log():
    write_csv(Path("run.csv"), RUN._replace(sightings=RUN.sightings * (1, 1, 1, -1)))
    said = aibonav("track", "run.csv", "--method=textbook-ekf", "--start=0,0,0", "-o", "p.tum").err
    assert "do not fit the path" in said


def test_a_stretch_without_a_fitting_sighting_is_named_by_time_and_place():
    sightings = RUN.sightings.copy()
    sightings[100:130, 2] += np.random.default_rng(0).uniform(2, 9, 30)
    write_csv(Path("run.csv"), RUN._replace(sightings=sightings))
    said = aibonav("track", "run.csv", "--start=0,0,0", "-o", "p.tum").err
    assert re.search(r"in doubt: from (19|20) to 2[67] s, near \(", said)


def test_a_sweep_has_a_slide_in_large_type_for_each_score():
    trials = [Trial(name, at, {"a_cm": at, "b_s": 1}) for name in ("_x", "y") for at in (1, 2)]
    labels = {"at": "at (m)", "a_cm": "a (cm)", "b_s": "b (s)"}
    figures = sweep_section("s", "S", "", trials, labels).figures
    assert list(figures) == ["s", "s-b_s"]
    for figure in figures.values():
        [axes], names = figure.axes, figure.legends[0].texts
        assert [name.get_text() for name in names] == ["_x", "y"]
        texts = [axes.xaxis.label, axes.yaxis.label, *axes.get_yticklabels(), *names]
        assert min(text.get_fontsize() for text in texts) >= 14
