"""Home is 0.3 to 0.5 m from a wall; tests/benchmarks/awkward_rooms.py learns such rooms whole."""

import math

import pytest

from aibonav.aibo.stick.worker import Worker
from aibonav.sim.faults import draw_faults
from aibonav.sim.owner import ask, perform
from aibonav.sim.rooms.made import by_wall
from aibonav.sim.simulation import Simulation
from support.robots import events, latest_log


def by_a_wall(stick, seed):
    robot = Simulation(by_wall(seed), Worker(stick), seed, faults=draw_faults(seed))
    robot.run(0.5)
    return robot


def test_facing_a_bare_wall_it_calibrates_toward_the_room_and_turns_back(tmp_path):
    robot = by_a_wall(tmp_path, 2)
    assert perform(robot, "calibrate").outcome == "done"
    assert "bare_wall" in events(robot, tmp_path)
    assert abs(robot.true_pose.heading) < math.radians(10)
    *_, body = latest_log(robot, tmp_path).rows("settings")
    assert body["values"]["fov_deg"] == pytest.approx(draw_faults(2).fov_deg, abs=1.5)


def test_with_the_wall_behind_it_measures_its_stride_away_from_it(tmp_path):
    robot = by_a_wall(tmp_path, 0)
    ask(robot, "learn-room")
    assert robot.run(70, lambda: math.hypot(*robot.true_pose[:2]) > 0.3)
    assert robot.body.pushing_s == 0
