import base64
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav.formats.tum import read_path, write_tum
from aibonav.ranging.ros_map import write_ros_map
from support import floors
from support.landmark_runs import PLACES, drive, mounted, write_csv
from support.programs import aibonav, refuses, succeeds

RUN = drive(20)
# Just enough of a browser to run the player: every drawing call must get finite numbers.
BROWSER = """
const pen = new Proxy({}, {get: (_, name) => (...values) => {
  if (values.some((value) => typeof value === "number" && !isFinite(value))) throw Error(name);
}});
const made = () => ({style: {}, clientWidth: 600, clientHeight: 400, value: 0,
  getContext: () => pen, appendChild: (child) => child, append() {}});
const elements = {data: {textContent: DATA}};
const document = {getElementById: (id) => (elements[id] ??= made()), createElement: made};
const window = {}, location = {hash: "#t=10"}, devicePixelRatio = 1, Image = class {};
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_csv(Path("run.csv"), RUN)


def filmed(*arguments):
    succeeds("track", *arguments, "--film", "film.html", "-o", "p.tum")
    data, script = re.findall(r"<script.*?>(.*?)</script>", Path("film.html").read_text(), re.S)
    return json.loads(data), script


def rows(data, text, width):
    numbers = np.frombuffer(base64.b64decode(text), "<f4").reshape(-1, width).astype(float)
    numbers[:, :2] += data["origin"]
    return numbers


@pytest.mark.parametrize(
    ("method", "part", "width"),
    [
        ("selfcal", "ellipses", 6),
        ("smoother", "ellipses", 6),
        ("mhl", "ellipses", 6),
        ("amcl", "particles", 4),
        ("markov-kalman", "cells", 3),
    ],
)
def test_the_belief_is_where_the_robot_is_and_filming_changes_no_result(method, part, width):
    data, _ = filmed("run.csv", "--method", method)
    succeeds("track", "run.csv", "--method", method, "-o", "plain.tum")
    assert Path("p.tum").read_text() == Path("plain.tum").read_text()
    assert len(data["moments"]) == len(RUN.poses)
    belief = rows(data, data["moments"][150][part], width)
    assert_allclose(np.average(belief[:, :2], 0, belief[:, -1]), RUN.poses[150, :2], atol=0.2)


def test_a_sighting_runs_from_the_sensor_to_its_landmark_and_a_false_one_is_marked():
    run = mounted(RUN, 0.5, 0, 40)
    run.sightings[50, 2] += 3
    write_csv(Path("run.csv"), run)
    data, _ = filmed("run.csv", "--start=0,0,0", "--mount=0.5,0,40")
    rays = np.vstack([rows(data, own["rays"], 5) for own in data["moments"]])
    assert np.flatnonzero(rays[:, 4] == 0).tolist() == [50]
    places = np.array([PLACES[name] for name in run.sightings[:, 1]])
    assert_allclose(np.delete(rays[:, :2] - places, 50, axis=0), 0, atol=0.5)
    assert_allclose(rays[0, 2:4] + data["origin"], (0.58, 0.05), atol=0.06)


def test_a_lasers_film_has_the_grid_at_the_robot_and_the_scan_on_the_walls():
    poses = floors.path_through(floors.ROUND_TRIP[:2])
    Path("drive.clf").write_text(floors.as_carmen(floors.drive(poses)))
    write_ros_map(Path("map.yaml"), floors.grid_of(floors.OFFICE))
    data, _ = filmed("drive.clf", "--map=map.yaml", "--method=markov", "--start=2,2,3")
    assert_allclose(rows(data, data["poses"], 4)[:, :3], read_path(Path("p.tum"))[:, 1:], atol=1e-3)
    last = data["moments"][-1]
    assert_allclose(rows(data, last["cells"], 3)[0, :2], poses[-1, :2], atol=0.2)
    points = rows(data, last["points"], 2) @ (1, 1j)
    first, way = floors.OFFICE[:, 0], np.diff(floors.OFFICE)[:, 0]
    along = (points[:, None] - first) / way
    assert np.median((np.abs(along - along.real.clip(0, 1)) * abs(way)).min(axis=1)) < 0.15


@pytest.mark.skipif(not shutil.which("node"), reason="needs node to run the player")
@pytest.mark.parametrize("method", ["amcl", "markov-kalman"])
def test_the_player_opens_at_the_time_of_its_address_and_draws_every_frame(method):
    write_tum(Path("true.tum"), RUN.odometry[:, 0], RUN.poses + np.array([1, 0, 0]))
    data, script = filmed("run.csv", "--method", method, "--truth=true.tum")
    ending = "console.log(elements.readout.textContent); for (let i = 0; i < 200; i += 9) show(i);"
    program = BROWSER.replace("DATA", json.dumps(json.dumps(data))) + script + ending
    said = subprocess.run(
        ["node"], input=program, capture_output=True, text=True, check=True
    ).stdout
    assert said.startswith("10.0 s") and 85 < int(re.search(r"(\d+) cm from", said)[1]) < 115


def test_the_page_is_one_file_in_which_a_name_stays_text():
    Path("run.csv").rename("<b>.csv")
    succeeds("track", "<b>.csv", "--film", "film.html")
    page = Path("film.html").read_text()
    assert "on &lt;b&gt;.csv" in page and not re.search(r"https?:|src=", page)


def test_slips_in_the_options():
    assert "--output" in refuses("track", "run.csv")
    assert ".html" in refuses("track", "run.csv", "--film", "film.mp4")
    assert "only drawn" in refuses("track", "run.csv", "--truth", "run.csv", "-o", "p.tum")


def test_a_true_path_that_cannot_be_drawn_is_named(tmp_path):
    log, truth = tmp_path / "own.csv", tmp_path / "truth.txt"
    write_csv(log, RUN)
    words = "track", log, "--truth", truth, "--film", tmp_path / "film.html"
    truth.write_text("")
    assert "truth.txt has no poses" in refuses(*words)
    truth.write_text("-9 0 0 0\n-8 0 0 0\n")
    assert "no time in common" in aibonav(*words).err
