"""The shipped objects in the simulated body. These need the SDK."""

import json
import math
import subprocess
import sys

import pytest

from aibonav import Robot
from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.remote.stored_places import StoredPlaces
from aibonav.aibo.stick.layout import DATA_FOLDER, make_stick
from aibonav.formats.logs.reader import read_log
from aibonav.sim.homes.made import made_up_home
from aibonav.sim.owner import ask, perform, switch_off
from aibonav.sim.program import load_program
from aibonav.sim.rooms.made import furnished
from aibonav.sim.simulation import Simulation
from support.programs import refuses, succeeds
from support.sdk import use_shared_build


@pytest.fixture
def sdk(monkeypatch, tmp_path):
    monkeypatch.setenv("AIBONAV_KEYS", str(tmp_path / "keys"))
    return use_shared_build(monkeypatch)[0].root


def test_it_learns_a_spot_finds_its_heading_and_the_log_replays_exactly(sdk, tmp_path):
    push_to_stick(tmp_path, [settings_item({"log_level": "observations"})])
    program = load_program(tmp_path, sdk)
    robot = Simulation(furnished(0), program.worker, runtime=program.runtime)
    robot.run(1)
    assert perform(robot, "learn-spot").outcome == "done"
    robot.carry_to((0, 0, 2.0))
    robot.run(0.5)
    assert perform(robot, "localize").outcome == "done"
    assert robot.status.pose.heading == pytest.approx(robot.true_pose.heading, abs=0.09)
    switch_off(robot)
    assert not program.aibo.devices.hazards
    assert program.aibo.effector.starved_frames == 0
    assert "bit for bit" in succeeds("log", "replay", tmp_path / DATA_FOLDER / "RUN00001.LOG")


def test_it_maps_a_piece_of_a_home_saves_it_and_walks_back(sdk, tmp_path):
    make_stick(tmp_path)
    program = load_program(tmp_path, sdk)
    robot = Simulation(made_up_home(0), program.worker, runtime=program.runtime)
    robot.run(1)
    ask(robot, "explore")
    assert robot.run(120, lambda: math.hypot(*robot.true_pose[:2]) > 1)
    assert perform(robot, "go-home").outcome == "done"
    assert math.hypot(*robot.true_pose[:2]) < 0.2
    switch_off(robot)
    assert not program.aibo.devices.hazards
    assert program.aibo.effector.starved_frames == 0
    assert StoredPlaces(tmp_path).floor().cells.any()


def test_sim_serves_the_link_through_the_ant_glue(sdk, tmp_path):
    stick, settings = tmp_path / "stick", tmp_path / "settings.toml"
    settings.write_text("room = 3")
    command = [sys.executable, "-m", "aibonav.cli.main", "sim", "--sdk", sdk, "--stick", stick]
    with subprocess.Popen([*command, "--port=0", "--speed=4"], stdout=subprocess.PIPE) as sim:
        try:
            url = sim.stdout.readline().decode().strip()
            succeeds("push", url, settings)
            assert succeeds("press", url, "reset", "--wait") == "reset: done\n"
            assert json.loads(succeeds("watch", url, "--count=1", "--json"))["previous"] == "reset"
            with Robot(url) as robot:
                assert (robot.places(), robot.frame().shape) == ([], (160, 208, 3))
            succeeds("pull", url, "-o", tmp_path / "pulled")
        finally:
            sim.terminate()
    assert sim.returncode == 0
    assert "room = 3" in (tmp_path / "pulled/settings.toml").read_text()
    whole = stick / DATA_FOLDER / "RUN00001.LOG"
    assert whole.read_bytes().startswith((tmp_path / "pulled/run00001.log").read_bytes())
    assert read_log(whole).rows("end")


def test_a_deployed_stick_boots_its_own_objects(sdk, tmp_path):
    make_stick(tmp_path)
    load_program(tmp_path, sdk)
    (tmp_path / "OPEN-R/MW/OBJS/NAVSTICK.BIN").write_bytes(b"damaged")
    assert "NAVSTICK.BIN is missing, damaged" in refuses(
        "sim", "--sdk", sdk, "--stick", tmp_path, "--port=0"
    )


def test_a_folder_that_is_no_sdk_is_named(tmp_path):
    assert "no complete OPEN-R SDK" in refuses("demo", "--sdk", tmp_path, "-o", tmp_path / "out")
