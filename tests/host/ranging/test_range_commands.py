import csv
from dataclasses import replace

import numpy as np
import pytest

from aibonav.experiments.ranging import disturbances
from aibonav.ranging.log import RangeLog
from aibonav.ranging.ros_map import read_ros_map, write_ros_map
from aibonav.ranging.sensor import RangeSensor
from support import floors
from support.floors import OFFICE, as_carmen, distances, drive
from support.programs import aibonav, refuses, succeeds

PATH = floors.path_through(floors.ROUND_TRIP[:3])
LOG = drive(PATH)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_ros_map("map.yaml", floors.grid_of(OFFICE))
    (tmp_path / "drive.clf").write_text(as_carmen(LOG))
    (tmp_path / "corrected.clf").write_text(as_carmen(replace(drive(PATH, seed=1), odometry=PATH)))
    np.savetxt("walls.csv", OFFICE.view(float), delimiter=",", header="x1_m,y1_m,x2_m,y2_m")
    np.savetxt("truth.txt", np.column_stack([LOG.times, PATH]))


def worst_error(path="path.tum"):
    rows = np.loadtxt(path)
    assert rows[:, 0].tolist() == LOG.times.tolist()
    assert np.abs(2 * np.arctan2(rows[:, 6], rows[:, 7]) - PATH[:, 2]).max() < 0.02
    return distances(rows[:, 1:], PATH).max()


@pytest.mark.parametrize(
    ("model", "method"),
    [
        ("map.yaml", "hybrid"),
        ("walls.csv", "hybrid"),
        ("walls.csv", "scanmatch-lines"),
        ("corrected.clf", "scanmatch-scans"),
    ],
)
def test_track_on_each_kind_of_map(model, method):
    options = f"--map {model} --method {method} --start 2,2,3 -o path.tum --uncertainty sd.csv"
    assert f"{len(PATH)} scans" in succeeds("track", "drive.clf", *options.split())
    assert worst_error() < 0.04
    assert np.loadtxt("sd.csv", delimiter=",", skiprows=1)[:, 1:3].max() < 0.1


def test_a_mount_that_the_log_does_not_state(tmp_path):
    log = drive(PATH, angles=-floors.FRONT, mount=(0.3, 0.1, np.pi / 2))
    (tmp_path / "drive.clf").write_text(as_carmen(log))
    command = ["track", "drive.clf", "--map", "map.yaml", "--start", "2,2,3", "-o", "path.tum"]
    assert "fit the map badly" in aibonav(*command).err
    assert aibonav(*command, "--mount", "0.3,0.1,90", "--upside-down").err == ""
    assert worst_error() < 0.04


def test_slam_writes_a_path_and_a_map():
    start = f"2,2,{np.degrees(PATH[0, 2])}"
    succeeds("slam", "drive.clf", "--start", start, "-o", "path.tum", "--grid", "new/map.yaml")
    assert worst_error() < 0.05
    grid = read_ros_map("new/map.yaml")
    column, row = ((np.array([7, 4]) - grid.origin[:2]) / grid.resolution).astype(int)
    assert grid.occupied[row - 1 : row + 2, column].any()  # the block's south face
    assert grid.free[row - 10, column]
    assert not grid.free[row + 10, column]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("track drive.clf", "needs --map"),
        ("track drive.clf --map map.pgm", "takes the YAML file"),
        ("track drive.clf --map map.yaml --start 90,2,0", "outside the map"),
        ("track truth.txt --map map.yaml", "no whole ROBOTLASER1 or FLASER line"),
        ("track drive.clf --map map.yaml --uncertainty drive.clf", "is an input"),
        ("slam drive.clf --grid map.pgm", "ends in .yaml"),
        ("slam drive.clf --sonar", "needs a laser"),
    ],
)
def test_a_refusal_leaves_the_old_output(tmp_path, command, cause):
    (tmp_path / "path.tum").write_text("old")
    assert cause in refuses(*command.split(), "-o", "path.tum")
    assert (tmp_path / "path.tum").read_text() == "old"


def test_compare_finds_the_grid_robust_and_matching_precise(tmp_path, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    options = "--map map.yaml --truth truth.txt --runs 2 --method markov --method scanmatch"
    succeeds("compare", "drive.clf", *options.split(), "-o", "out")
    with (tmp_path / "out" / "noise.csv").open() as file:
        rows = {(row["method"], row["noise_mm_per_m"]): row for row in csv.DictReader(file)}
    calm, wild = (
        [rows[name, level] for name in ("scanmatch", "markov")] for level in ("10", "400")
    )
    assert float(calm[0]["distance_cm"]) < float(calm[1]["distance_cm"])
    assert float(wild[1]["lost_percent"]) == 0
    assert "unknown start" in (tmp_path / "out" / "report.html").read_text()
    succeeds("compare", "drive.clf", *options.split(), "--only", "track", "-o", "quick")
    written = {path.stem for path in (tmp_path / "quick").iterdir()}
    assert written == {"track", "track-rmse_cm", "report"}


def test_the_noise_models_have_the_stated_sizes():
    times = np.arange(8001.0)
    straight = RangeLog(times, np.outer(times, [1, 0, 0]), np.ones((8001, 1)), RangeSensor([0]))
    random = np.random.default_rng(0)
    steps = np.diff(disturbances.with_noise(straight, (200, 0, 0), random).odometry, axis=0)
    assert steps[:, 0].std() == pytest.approx(0.2, rel=0.05)
    headings = np.unwrap(disturbances.with_noise(straight, (0, 0, 20), random).odometry[:, 2])
    assert np.degrees(np.diff(headings)).std() == pytest.approx(20, rel=0.05)
    sideways = np.diff(disturbances.with_bumps(straight, (0, 300, 0), random).odometry[:, 1])
    assert np.mean(sideways != 0) == pytest.approx(0.05, rel=0.15)
    assert sideways[sideways != 0].std() == pytest.approx(0.3, rel=0.15)
