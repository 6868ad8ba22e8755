"""A few walks past drops; tests/benchmarks/drops.py has them at every angle and distance."""

import math

import pytest

from aibonav.sim.owner import perform
from support.robots import knowing_the_room

WALKS = {
    "across the way": ((-1.1, 0, 0), ((-0.5, -3), (-0.2, 3)), "drop"),
    "under the left feet": ((-1.3, 0, 0), ((-0.7, 0.06), (-0.1, 2)), None),
    "at a slant": ((-1.2, -0.2, 0.2), ((-3, 0.05), (3, 2)), "drop"),
    "beside the way": ((-1, 0, 0), ((-0.7, 0.35), (-0.1, 2)), "done"),
    "behind where it must turn": ((0.6, 0, 1.57), ((-3, -2), (3, -0.1)), None),
    "beside where it must turn": ((0.6, 0, 0), ((-3, 0.12), (3, 2)), "drop"),
}


def walk_home(stick, name, **settings):
    start, drop, _ = WALKS[name]
    robot = knowing_the_room(stick, at=start, **settings)
    robot.world.add_drop(*drop)
    outcome = perform(robot, "go-home").outcome
    robot.run(1)
    return robot, outcome


@pytest.mark.parametrize("name", WALKS)
def test_it_never_steps_off_the_floor(tmp_path, name):
    robot, outcome = walk_home(tmp_path, name)
    assert not robot.body.fell_off
    assert outcome in ([WALKS[name][2]] if WALKS[name][2] else ["done", "drop"])
    assert outcome != "done" or math.hypot(*robot.true_pose[:2]) < 0.1


@pytest.mark.parametrize(
    ("name", "falls"), [("across the way", False), ("under the left feet", True)]
)
def test_the_chest_alone_sees_only_what_is_straight_ahead(tmp_path, name, falls):
    assert walk_home(tmp_path, name, floor_check="chest")[0].body.fell_off == falls
