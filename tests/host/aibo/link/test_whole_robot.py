"""The link and the store together with the whole runtime, in the simulator."""

import json
import shutil
import subprocess
import sys

import pytest

from aibonav.aibo.link.items import read_items
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.link.status import PRESSES
from aibonav.aibo.stick.layout import DATA_FOLDER
from aibonav.aibo.stick.worker import Worker
from aibonav.formats.logs.reader import read_log
from aibonav.sim.owner import perform
from aibonav.sim.rooms.made import furnished
from aibonav.sim.simulation import Simulation
from aibonav.visual.room_map import RoomMap
from support.places import CHECKOUT
from support.programs import aibonav, refuses, succeeds
from support.robots import switched_on


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    """A robot that has learned a spot, its stick, and the map pulled from that."""
    stick, pulled = tmp_path_factory.mktemp("learned"), tmp_path_factory.mktemp("pulled")
    simulation = Simulation(furnished(0), Worker(stick))
    simulation.run(1)  # a finger that is there at boot is taken for the resting level
    assert perform(simulation, "learn-spot").outcome == "done"
    succeeds("pull", stick, "-o", pulled)
    return simulation, stick, pulled / "room1.map"


def spots_after_boot(simulation, stick):
    simulation.reboot(Worker(stick))
    simulation.run(3, lambda: simulation.status.spots)
    return simulation.status.spots


@pytest.mark.parametrize("copy", ["ROOM1.A", "ROOM1.B"])
def test_the_room_outlives_a_full_stick_and_a_damaged_copy(learned, tmp_path, copy):
    simulation, stick = learned[0], shutil.copytree(learned[1], tmp_path / "copy")
    (stick / DATA_FOLDER / copy).write_bytes((stick / DATA_FOLDER / copy).read_bytes()[:-1])
    assert spots_after_boot(simulation, stick) == 1
    simulation.worker.files.capacity = 0
    assert perform(simulation, "save").outcome == "stick-failed"
    assert spots_after_boot(simulation, stick) == 1


def test_a_stalled_stick_does_not_hold_the_robot_up(learned, tmp_path):
    simulation, stick = learned[0], shutil.copytree(learned[1], tmp_path / "copy")
    spots_after_boot(simulation, stick)
    simulation.run(0.2)
    simulation.worker.step = lambda time_ms: False
    assert perform(simulation, "localize").outcome == "done"


def test_maps_fill_the_rooms_and_a_running_robot_takes_its_own(learned, live, tmp_path):
    room = learned[2]
    assert bytes(RoomMap.load(room)) == room.read_bytes()
    (tmp_path / "two.toml").write_text("room = 2")
    assert "room 3" in succeeds("push", live.url, room, room, tmp_path / "two.toml")
    live.settle()
    assert [transfer[1:] for transfer in live.delivered if transfer[1]] == [(2, room.read_bytes())]
    assert "pass room 9" in refuses("push", live.url, room, room, "--room", 9)
    (tmp_path / "cut.map").write_bytes(room.read_bytes()[:-4])
    assert "damaged or cut short" in refuses("push", live.url, tmp_path / "cut.map")


def test_a_stored_map_from_the_pc_serves_the_robot(tmp_path):
    sample = CHECKOUT / "tests/samples/spot-1.map"
    assert RoomMap.load(sample)._core.picture_size == (208, 160)
    push_to_stick(tmp_path, read_items([sample]))
    robot = switched_on(tmp_path, at=(0, 0, 1.0))
    assert perform(robot, "localize").outcome == "done"
    assert robot.status.pose.heading == pytest.approx(robot.true_pose.heading, abs=0.05)


def test_sim_serves_every_command_and_ends_its_log_in_order(stick, tmp_path):
    program = [sys.executable, "-m", "aibonav.cli.main", "sim", "--stick", stick, "--port", "0"]
    with subprocess.Popen([*program, "--speed", "4"], stdout=subprocess.PIPE, text=True) as sim:
        try:
            url = sim.stdout.readline().strip()
            assert url.startswith("socket://127.0.0.1:")
            result = aibonav("press", url, "reset", "Go_Home", "save")
            assert (result.status, result.out) == (1, "reset: done\n")
            assert "go-home ended as unlearned" in result.err
            state = json.loads(succeeds("watch", url, "--count", 1, "--json"))
            assert (state["previous"], state["outcome"]) == ("go-home", "unlearned")
            assert "no map" in succeeds("watch", url, "--count", 1)
        finally:
            sim.terminate()
    assert sim.returncode == 0
    succeeds("pull", stick, "-o", tmp_path)
    assert read_log(tmp_path / "run00001.log").rows("end")


def test_the_help_names_every_behaviour():
    assert set(PRESSES) <= set(succeeds("press", "--help").replace(",", " ").split())
