import json
import math
import shlex
from dataclasses import asdict, replace

import numpy as np
from PIL import Image

from aibonav.formats.logs import timeline
from aibonav.formats.logs.reader import read_log
from aibonav.sim.faults import draw_faults
from aibonav.sim.homes import made
from aibonav.sim.homes.plan import Plan
from support.programs import aibonav, refuses, succeeds


def test_the_demo_comes_home_and_writes_its_three_outputs(tmp_path):
    assert "1 of 1 done" in succeeds(
        "demo", "--kidnaps", 1, "--seed", 3, "--body", "fov_deg=53", "-o", tmp_path
    )
    assert {path.name for path in tmp_path.iterdir()} == {"stick", "report.html", "result.json"}
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["body"] == asdict(draw_faults(3)) | {"fov_deg": 53}
    [kidnap] = result["kidnaps"]
    assert 0.69 < math.hypot(*kidnap["start"][:2]) < 2.01
    assert math.hypot(*kidnap["end"][:2]) < 0.2
    assert abs(kidnap["end"][2]) < 6
    assert 5 < kidnap["seconds"] < 90
    [path] = (tmp_path / "stick").rglob("RUN*.LOG")
    log = read_log(path)
    assert (log.level, log.warnings) == ("full", [])
    assert abs(timeline.body(log)["fov_deg"] - 53) < 0.8


def test_the_home_demo_reports_errands_that_its_true_path_bears_out(tmp_path, monkeypatch):
    home = made.made_up_home()
    plan = Plan((0, 0, 0), {"door": (1.6, 0.6)}, ((0, 0), (1.6, 0.6), (0, 0)), home.plan.lamps)
    monkeypatch.setattr(made, "made_up_home", lambda _: replace(home, plan=plan))
    succeeds("demo", "--home", "--errands", 1, "--kidnaps", 1, "--evening", "-o", tmp_path)
    result = json.loads((tmp_path / "result.json").read_text())
    [errand], [kidnap] = result["errands"], result["kidnaps"]
    assert (errand["place"], errand["outcome"], kidnap["outcome"]) == ("door", "done", "done")
    assert (result["falls"], result["bumps"]) == (0, 0)
    assert math.dist(errand["end"][:2], errand["goal"][:2]) < 0.2
    assert math.hypot(*kidnap["end"][:2]) < 0.2
    path = np.loadtxt(tmp_path / "truth.tum")
    assert 20 < result["mapping_seconds"] < path[-1, 0]
    for pose in errand["goal"], errand["start"], errand["end"], kidnap["start"]:
        assert np.linalg.norm(path[:, 1:3] - pose[:2], axis=1).min() < 0.01


def test_with_nothing_to_see_the_demo_fails_and_says_so(tmp_path):
    Image.new("RGB", (64, 32)).save(tmp_path / "black.png")
    (tmp_path / "stick").mkdir()
    (tmp_path / "stick" / "earlier").touch()
    (tmp_path / "result.json").write_text("{}")
    result = aibonav("demo", "--room", tmp_path / "black.png", "-o", tmp_path)
    assert result.status == 1
    assert "the robot failed: calibrate ended as blind" in result.err
    assert "blank" in succeeds(*shlex.split(result.err.partition("run: aibonav")[2]))
    assert "`pull`" in refuses("log", "info", tmp_path / "stick")
    assert json.loads((tmp_path / "result.json").read_text())["kidnaps"] == []
    assert not (tmp_path / "stick" / "earlier").exists()


def test_a_stick_that_no_demo_made_is_left_alone(tmp_path):
    (tmp_path / "stick").mkdir()
    assert "not from an earlier demo" in refuses("demo", "-o", tmp_path)


def test_a_misspelt_setting_is_refused_before_anything_is_written(tmp_path):
    assert "head_tilt_deg" in refuses("demo", "--set", "head_tilt=3", "-o", tmp_path / "new")
    assert not (tmp_path / "new").exists()
