"""The behaviour `drive`, fed through the shared memory as the link feeds it."""

import math

import pytest

from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, lib
from aibonav.sim.simulation import BATCH_S
from support.driving import command, drive, start_driving
from support.robots import events, switched_on


def ready(stick, at=(0, 0, 0), **settings):
    robot = switched_on(stick, at, **settings)
    start_driving(robot)
    return robot


@pytest.fixture
def robot(tmp_path):
    return ready(tmp_path)


@pytest.mark.parametrize("velocity", [{"x": 3000}, {"x": -3000}, {"y": 3000}, {"heading": -3000}])
def test_it_goes_the_way_asked_and_stands_within_half_a_second(tmp_path, velocity):
    # The floor guard would end a sidestep before the driver does.
    robot = ready(tmp_path, floor_check="chest" if "y" in velocity else "head")
    drive(robot, 4, x=3000)  # it backs only over floor that it knows
    robot.run(1)
    start = robot.true_pose
    drive(robot, 3, **velocity)
    robot.run(0.5 - BATCH_S)
    stopped = robot.true_pose
    robot.run(2)
    [(axis, speed)] = velocity.items()
    assert (getattr(stopped, axis) - getattr(start, axis)) * math.copysign(1, speed) > 0.08
    assert math.dist(stopped[:2], robot.true_pose[:2]) < 0.003
    assert robot.true_pose.heading == pytest.approx(stopped.heading, abs=0.02)


@pytest.mark.parametrize("forward_s", [0, 1.5, 3])
def test_it_backs_the_way_that_it_came_but_not_off_a_drop_behind(robot, tmp_path, forward_s):
    robot.world.add_drop((-2, -2), (-0.11, 2))
    drive(robot, forward_s, x=200 if forward_s else 0)
    robot.run(1)
    furthest = robot.true_pose.x
    drive(robot, 6, x=-200)
    assert not robot.body.fell_off
    assert robot.true_pose.x < min(furthest + 0.005, 0.12)  # it stops 6 cm short, and slips
    assert "unchecked_floor" in events(robot, tmp_path)


def test_it_sidesteps_only_within_the_strip_that_it_has_checked(robot):
    drive(robot, 2, y=200)
    assert abs(robot.true_pose.y) < 0.003
    drive(robot, 4, x=200)
    start = robot.true_pose
    drive(robot, 4, y=200)
    assert 0.03 < robot.true_pose.y - start.y < 0.15


def test_it_stops_at_furniture_and_may_back_away(tmp_path):
    robot = ready(tmp_path)
    room = robot.world.room
    reach = next(step / 20 for step in range(200) if room.clearance(step / 20, 0) < 0.7)
    robot = ready(tmp_path, (reach, 0, 0))
    drive(robot, 10, x=200)
    assert 0.15 < room.clearance(*robot.true_pose[:2]) < 0.45
    assert "held_up" in events(robot, tmp_path)
    assert len(robot.body.planted) == lib.AN_LEGS
    stopped = robot.true_pose
    drive(robot, 3, x=-200)
    assert robot.true_pose.x < stopped.x - 0.08


def test_commands_move_nothing_after_a_touch_on_the_head(robot):
    drive(robot, 1, x=100)
    robot.press(lib.AN_HEAD_TOUCH)
    robot.run(0.5)
    stopped = robot.true_pose
    drive(robot, 1, x=100)
    assert math.dist(stopped[:2], robot.true_pose[:2]) < 0.003
    assert (BEHAVIOURS[robot.status.previous], OUTCOMES[robot.status.outcome]) == (
        "drive",
        "stopped",
    )


def test_being_lifted_ends_it(robot):
    drive(robot, 1, x=100)
    robot.lift()
    drive(robot, 2, x=100)
    assert OUTCOMES[robot.status.outcome] == "lifted"


def test_it_holds_a_gaze_until_it_is_driven(robot):
    def gaze():
        view = robot.body.viewpoint()
        return view.yaw - robot.body.pose.heading, view.tilt

    command(robot, is_look=1, pan=-800, tilt=200)
    robot.run(3)
    assert gaze() == pytest.approx((-0.8, 0.2), abs=0.04)
    drive(robot, 1, x=1)
    assert gaze()[0] == pytest.approx(0, abs=0.1)
