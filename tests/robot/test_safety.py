import math
from dataclasses import replace

import numpy as np
import pytest

from aibonav.aibo.stick.worker import Worker
from aibonav.robot.binding import OUTCOMES, ffi, lib
from aibonav.sim.owner import ask, perform, wait
from aibonav.sim.rooms.made import corridor, outdoors, symmetric
from aibonav.sim.rooms.room import Face, level
from aibonav.sim.simulation import Simulation
from support.robots import events, knowing_the_room, latest_log, switched_on

# Hides the room from under it, as a bed or a low table does.
AWNING = Face.of(level((0.75, -0.45), (1.8, 0.45), 0.3, False), np.full((2, 2, 3), 0.1))


@pytest.fixture
def walking(tmp_path):
    return in_full_stride(tmp_path)


def in_full_stride(stick, **settings):
    """Return a robot that is walking home from 1.3 m away."""
    robot = knowing_the_room(stick, at=(-1.6, 0, 0), **settings)
    ask(robot, "go-home")
    assert robot.run(30, lambda: robot.true_pose.x > -1.3)
    return robot


def moves(robot, seconds=1.0):
    before = robot.body.angles
    return robot.run(seconds, lambda: np.abs(robot.body.angles - before).max() > 0.02)


def back_lights(robot):
    return [bool(level) for level in robot.actuators.lights.back_colour]


def test_a_touch_on_the_head_stops_it_and_overrules_the_buttons(walking):
    walking.touch(lib.AN_HEAD_TOUCH)
    assert wait(walking, 0.1) == "stopped"
    lib.an_shared_put_press(walking.worker.shared, lib.AN_DO_GO_HOME, ffi.NULL)
    walking.run(1.5)
    assert not moves(walking)
    assert walking.true_pose.x < -1.2


def test_a_touch_on_the_head_stops_it_getting_up(tmp_path):
    robot = switched_on(tmp_path)
    ask(robot, "calibrate")
    robot.run(0.8)
    ask(robot, "idle")
    assert not moves(robot)
    assert perform(robot, "calibrate").outcome == "done"


def test_lifted_it_holds_still_and_put_down_it_goes_on(walking):
    walking.lift()
    assert wait(walking, 0.5) == "lifted"
    walking.run(0.3)
    assert not moves(walking)
    assert back_lights(walking) == [False, True, False]
    assert not walking.status.confident
    walking.carry_to((0.3, 0.6, 2))
    assert walking.run(3, lambda: walking.status.behaviour == lib.AN_DO_GO_HOME)
    assert wait(walking) == "done"
    assert math.hypot(*walking.true_pose[:2]) < 0.15


def test_fallen_it_goes_limp(walking):
    walking.tip_over()
    assert wait(walking, 0.5) == "fallen"
    walking.step()
    assert not walking.actuators.motors_on
    assert walking.actuators.lights.mode_red
    assert back_lights(walking) == [False, False, True]


@pytest.mark.parametrize("joint", ["AN_PAN", "AN_LEFT_REAR_SWING", "AN_RIGHT_FRONT_KNEE"])
def test_jammed_it_goes_limp(walking, joint):
    walking.body.jammed.add(getattr(lib, joint))
    assert wait(walking, 3) == "jammed"
    assert not walking.actuators.motors_on


def test_slow_servos_are_not_taken_for_jammed_ones(tmp_path):
    robot = knowing_the_room(tmp_path, at=(0.5, 0, 0))
    robot.body.faults = replace(robot.body.faults, servo_ms=120)
    ask(robot, "go-home")
    assert wait(robot, 14) in ("running", "done")
    assert abs(robot.true_pose.heading) > 1


@pytest.mark.parametrize(("paws", "outcome"), [("reliable", "lifted"), ("rare", "done")])
def test_paws_that_never_touch_have_a_setting(tmp_path, paws, outcome):
    robot = switched_on(tmp_path, paws=paws)
    read = robot.senses.read

    def read_without_paws(address, time_ms):
        read(address, time_ms)
        ffi.cast("AnSample *", address).paws = [0] * 4

    robot.senses.read = read_without_paws
    assert perform(robot, "save-frames").outcome == outcome
    ask(robot, "save-frames")
    robot.lift()
    assert wait(robot, 0.5) == "lifted"


def test_after_the_power_button_it_plans_no_motion_and_closes_its_log(walking, tmp_path):
    walking.power_button = True
    walking.step()
    assert not walking.actuators.motors_on
    assert walking.run(0.3, lambda: walking.is_off)
    assert OUTCOMES[walking.status.outcome] == "power-button"
    assert list(latest_log(walking, tmp_path)["end"]["reason"]) == ["power-button"]


def test_on_a_low_battery_it_lies_down_and_closes_its_log(walking, tmp_path):
    walking.battery_percent = 8
    assert walking.run(12, lambda: walking.is_off)
    assert OUTCOMES[walking.status.outcome] == "battery-low"
    assert walking.body.height < 0.08
    assert list(latest_log(walking, tmp_path)["end"]["reason"]) == ["battery-low"]


@pytest.mark.parametrize("height", [0.12, 0.4])
def test_it_steps_round_an_obstacle(walking, height):
    walking.world.add_obstacle(-0.7, 0, (0.2, 0.2), height)
    assert wait(walking) == "done"
    assert math.hypot(*walking.true_pose[:2]) < 0.15
    assert walking.body.pushing_s < 1


def test_it_backs_off_from_what_only_a_shoulder_meets(tmp_path):
    walking = in_full_stride(tmp_path, floor_check="chest")
    walking.world.add_obstacle(-0.7, walking.true_pose.y / 2 + 0.16, (0.2, 0.2), 0.12)
    assert wait(walking) == "done"
    assert math.hypot(*walking.true_pose[:2]) < 0.15
    assert "bump" in events(walking, tmp_path)


def test_it_says_when_home_is_blocked(walking):
    walking.world.add_obstacle(0, 0)
    assert wait(walking, 60) == "blocked"


def test_a_bump_against_what_has_since_gone_does_not_bar_home(tmp_path):
    walking = in_full_stride(tmp_path, floor_check="chest")
    clear = walking.world.room
    walking.world.add_obstacle(-0.05, 0.16, (0.2, 0.2), 0.12)
    assert walking.run(30, lambda: walking.body.pushing_s > 0.5)
    reached = walking.true_pose.x
    assert walking.run(15, lambda: walking.true_pose.x < reached - 0.05)  # it backs off
    walking.world.room = clear
    assert wait(walking) == "done"
    assert math.hypot(*walking.true_pose[:2]) < 0.06


def test_in_a_corridor_the_spots_stay_near_home_and_it_comes_back(tmp_path):
    robot = Simulation(corridor(1), Worker(tmp_path), 1)
    robot.run(0.2)
    assert perform(robot, "learn-room").outcome == "done"
    assert "narrow" in events(robot, tmp_path) and robot.status.spots == 5
    robot.carry_to((1.5, 0.2, 2.0))
    robot.run(0.5)
    assert perform(robot, "go-home").outcome == "done"
    assert math.hypot(*robot.true_pose[:2]) < 0.06


def test_a_blocked_spot_is_skipped(tmp_path):
    robot = switched_on(tmp_path)
    ask(robot, "learn-room")
    assert robot.run(60, lambda: robot.status.goal.x < -0.5)
    robot.world.add_obstacle(-1, 0)  # only now, or the spots would be laid out round it
    assert robot.run(60, lambda: robot.true_pose.y < -0.8)
    assert robot.run(20, lambda: robot.status.goal.x > 0.5)
    told = [name for name in events(robot, tmp_path) if name.startswith("spot_")]
    assert told == ["spot_learned", "spot_skipped", "spot_learned"]
    assert robot.body.pushing_s < 1


@pytest.mark.parametrize("behaviour", ["calibrate", "learn-spot", "go-home"])
def test_with_its_camera_covered_it_says_so_and_stays(tmp_path, behaviour):
    robot = knowing_the_room(tmp_path, at=(1, 0, 0))
    robot.camera.covered = True
    assert perform(robot, behaviour).outcome == "blind"
    assert back_lights(robot) == [True, False, False]
    assert math.dist(robot.true_pose[:2], (1, 0)) < 0.2


def test_covered_on_the_way_it_stops(walking):
    walking.camera.covered = True
    assert wait(walking) == "blind"
    assert walking.true_pose.x < -0.7


def test_in_another_room_it_tries_other_views_and_says_that_it_is_lost(tmp_path):
    robot = knowing_the_room(tmp_path, at=(1, 0, 0), lost_views=2)
    robot.world.room = outdoors()
    assert perform(robot, "go-home").outcome == "lost"
    assert events(robot, tmp_path).count("better_view") == 2
    assert math.dist(robot.true_pose[:2], (1, 0)) < 3


def test_lost_in_a_nook_it_walks_out_to_a_better_view_and_comes_home(tmp_path):
    robot = knowing_the_room(tmp_path, at=(1.3, 0, 0))
    for x, y, size in [(1.75, 0, (0.1, 0.9)), (1.35, 0.4, (0.9, 0.1)), (1.35, -0.4, (0.9, 0.1))]:
        robot.world.add_obstacle(x, y, size, 2.0)
    robot.world.room = robot.world.room.plus([AWNING])
    assert perform(robot, "go-home").outcome == "done"
    assert "better_view" in events(robot, tmp_path)
    assert math.hypot(*robot.true_pose[:2]) < 0.1
    assert robot.body.pushing_s < 1


def test_left_alone_it_lies_down(tmp_path):
    robot = switched_on(tmp_path, rest_after_s=5)
    perform(robot, "save-frames")
    assert not robot.run(4.5, lambda: robot.body.height < 0.1)
    assert robot.run(5, lambda: not robot.actuators.motors_on)


def test_in_a_symmetric_room_it_says_so_and_keeps_no_map(tmp_path):
    robot = Simulation(symmetric(), Worker(tmp_path))
    robot.run(0.2)
    assert perform(robot, "learn-room").outcome == "lost"
    assert "symmetric" in events(robot, tmp_path)
    assert perform(robot, "go-home").outcome == "unlearned"
