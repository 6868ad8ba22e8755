import csv
import math

import joblib
import numpy as np
import pytest

from aibonav.experiments.landmarks.measures import path_scores, recovery_s
from aibonav.experiments.sections import Trial, sweep_section
from aibonav.experiments.workers import open_workers
from aibonav.formats.tum import write_tum
from aibonav.landmarks.gutmann_run import simulate_gutmann
from aibonav.landmarks.methods import LandmarkResult
from aibonav.progress import silent
from aibonav.scores import mean_and_margin, moved, rigid_fit
from support.landmark_runs import drive, write_csv
from support.programs import aibonav, refuses, succeeds


@pytest.fixture(autouse=True)
def in_this_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with joblib.parallel_config(backend="sequential"):
        yield


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def off_by(errors):
    times = np.arange(len(errors), dtype=float)
    poses, spreads = np.outer(errors, (1, 0, 0)), np.tile(np.eye(3), (len(errors), 1, 1))
    result = LandmarkResult(times, poses, spreads, {}, {}, np.ones(0, bool), {}, 0)
    return result, np.outer(times, (1, 0, 0, 0))


def test_scores_on_known_errors():
    assert path_scores(*off_by([0, 2, 2, 8**0.5])) == pytest.approx(
        {"rmse_cm": 200, "heading_deg": 0, "in_95_ellipse_percent": 75}
    )
    assert recovery_s(*off_by([0, 9, 0, 9, 0, 0, 0, 0]), 0.5, 8, 1) == 3.5
    assert recovery_s(*off_by([9, 9, 0, 9]), 0, 4, 1) == math.inf
    assert mean_and_margin([1, 2, 3]) == pytest.approx((2, 4.303 / 3**0.5), abs=1e-3)
    points = np.array([[0.0, 0], [1, 0], [0, 3]])
    assert rigid_fit(points, moved(np.array([4, 5, 3]), points)) == pytest.approx([4, 5, 3])


def test_against_a_true_path(tmp_path):
    run = drive(60)
    log = write_csv(tmp_path / "<b>.csv", run)
    write_tum(tmp_path / "true.tum", run.odometry[:, 0], run.poses)
    only = [f"--only={name}" for name in ("track", "noise", "kidnap")]
    out = succeeds("compare", log, "--truth=true.tum", "--method=ekf", "--method=odometry", *only)
    ekf, odometry = table(tmp_path / "comparison/track.csv")
    assert 3 * float(ekf["rmse_cm"]) < float(odometry["rmse_cm"]) and float(ekf["heading_deg"]) < 2
    noise = table(tmp_path / "comparison/noise.csv")
    assert float(noise[0]["rmse_cm"]) == float(ekf["rmse_cm"]) < float(noise[-1]["rmse_cm"])
    assert float(table(tmp_path / "comparison/kidnap.csv")[0]["median_s"]) < 3
    assert "against the true path" in out and (tmp_path / "comparison/paths.pdf").exists()
    assert "on &lt;b&gt;.csv" in (tmp_path / "comparison/report.html").read_text()


def test_the_papers_experiments_at_the_marks(tmp_path):
    (tmp_path / "aibo.log").write_text(simulate_gutmann(minutes=0.8).text)
    asked = "compare", "aibo.log", "--method=ekf", "--runs=1"
    assert "at the log's 3 marks" in succeeds(*asked, "--only=slam", "--only=paper")
    assert float(table(tmp_path / "comparison/slam.csv")[0]["path_rmse_cm"]) < 15
    assert len(table(tmp_path / "comparison/paper-gate.csv")) == 6
    (tmp_path / "marks.csv").write_text("x_m,y_m\n10,0\n")
    succeeds(*asked, "--only=track", "--marks=marks.csv")
    assert float(table(tmp_path / "comparison/track.csv")[0]["rmse_cm"]) > 900


def test_without_truth_or_map_it_says_what_stands_in(tmp_path):
    log = write_csv(tmp_path / "run.csv", drive(10), with_map=False)
    out = succeeds("compare", log, "--only=gate", "--method=mhl")
    assert "There is no map" in out and "There is no true path" in out
    assert "none of the methods" in refuses("compare", log, "--only=particles", "--method=ekf")
    (tmp_path / "true.txt").write_text("500 0 0 0\n")
    assert "no time in common" in refuses("compare", log, "--truth=true.txt")


def test_a_dask_cluster_runs_the_jobs(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **options) as cluster:
        with open_workers(None, cluster.scheduler_address, silent) as workers:
            names = workers.run("test", lambda: distributed.get_worker().name, [()] * 3)
        assert names == list(cluster.workers) * 3
        log = write_csv(tmp_path / "run.csv", drive(10))
        asked = "compare", log, "--only=sparse", "--method=ekf", "--runs=1"
        assert succeeds(*asked, "--cluster", cluster.scheduler_address) == succeeds(*asked)


def test_an_interval_is_drawn_as_wide_as_it_is_and_percentages_end_at_100():
    lost = {1: [0, 0, 30], 2: [90, 95, 100]}
    trials = [Trial("m", at, {"lost_percent": one}) for at, runs in lost.items() for one in runs]
    section = sweep_section("s", "S", "", trials, {"at": "at", "lost_percent": "lost"})
    [axes] = section.figure.axes
    ends = [bar[:, 1].tolist() for bar in axes.collections[0].get_segments()]
    # Student's t for three runs is 4.303.
    assert ends == [pytest.approx([0, 53.03], abs=0.01), pytest.approx([82.58, 100], abs=0.01)]
    assert axes.get_ylim() == (0, 100)


def test_its_folder_is_checked_first_and_what_is_left_in_it_is_named(tmp_path):
    log = write_csv(tmp_path / "run.csv", drive(10))
    asked = "compare", log, "--method=ekf", "--runs=1"
    assert "no folder" in refuses(*asked, "-o", log / "out")
    assert "no experiment crowd" in refuses(*asked, "--only=crowd")
    succeeds(*asked, "--only=sparse")
    assert "earlier comparison's sparse" in aibonav(*asked, "--only=track").err
