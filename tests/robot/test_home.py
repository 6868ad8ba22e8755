"""A worn robot in the made-up home, worked by its buttons. It boots from a stick each time."""

import math
from pathlib import Path

import numpy as np
import pytest

from aibonav.aibo.stick.worker import Worker
from aibonav.robot.binding import BEHAVIOURS, lib
from aibonav.sim.ball import Ball
from aibonav.sim.home_demo import send
from aibonav.sim.homes.made import DOORS
from aibonav.sim.owner import ask, perform, wait
from aibonav.sim.simulation import Simulation
from support.homes import FAULTS, knowing_the_home, round_trip, shown_round
from support.programs import run_c
from support.robots import events, latest_log, living_room

KITCHEN_DOOR = DOORS["living room to kitchen"].middle
BEFORE_IT = (1.0, 0.4, 0.2)


def marks():
    return shown_round()[1]


def path_of(robot):
    path = []
    robot.observers.append(lambda: path.append(robot.true_pose[:2]))
    return path


def is_home(robot):
    return math.hypot(*robot.true_pose[:2]) < 0.15


def test_it_follows_the_ball_and_a_tap_marks_each_place():
    assert shown_round()[2].lessons["follow-me"]["outcome"] == "done"
    assert [mark.place for mark in marks()] == ["kitchen", "hall"]
    for mark in marks():
        assert math.dist(mark.pose[:2], round_trip().plan.places[mark.place]) < 0.5


@pytest.mark.parametrize("behaviour", ["follow-me", "explore"])
def test_a_map_begins_where_it_was_put_down_though_it_calibrates_first(tmp_path, behaviour):
    robot = Simulation(round_trip(), Worker(tmp_path), faults=FAULTS)
    robot.run(0.5)
    ask(robot, behaviour)
    assert robot.run(90, lambda: robot.status.spots)
    assert np.hypot(*robot.true_pose[:2]) < 0.04


def test_it_waits_for_someone_in_the_door_and_then_goes_on(tmp_path):
    robot = knowing_the_home(tmp_path, BEFORE_IT)
    path, person = path_of(robot), robot.world.add_person([KITCHEN_DOOR])
    ask(robot, "choose-place")
    robot.press(lib.AN_BACK_FRONT)
    assert any(robot.run(2) or "waiting" in events(robot, tmp_path) for _ in range(15))
    robot.run(2)
    assert np.linalg.norm(np.subtract(path, KITCHEN_DOOR), axis=1).min() > 0.3
    person.stand_at(None)
    assert wait(robot) == "done"
    assert math.dist(robot.true_pose[:2], marks()[0].pose[:2]) < 0.15
    assert min(y for _, y in path) > -0.5


def test_with_a_door_shut_it_goes_round_by_the_hall(tmp_path):
    robot = knowing_the_home(tmp_path, BEFORE_IT)
    robot.world.add_obstacle(*KITCHEN_DOOR, size=(0.04, 0.8), height=2.0)
    errand = send(robot, 1, marks()[0])
    assert (errand.outcome, errand.miss_cm < 15) == ("done", True)
    assert "detour" in events(robot, tmp_path)


def test_shut_in_it_says_that_it_is_blocked(tmp_path):
    robot = knowing_the_home(tmp_path, BEFORE_IT)
    robot.world.add_obstacle(*KITCHEN_DOOR, size=(0.04, 0.8), height=2.0)
    robot.world.add_obstacle(*DOORS["living room to hall"].middle, size=(0.7, 0.04), height=2.0)
    assert send(robot, 1, marks()[0]).outcome == "blocked"


def test_it_patrols_by_lamplight_and_saves_a_picture_at_each_place(tmp_path):
    robot = knowing_the_home(tmp_path, (2.9, 0.6, 0), round_trip().in_the_evening())
    path = path_of(robot)
    assert perform(robot, "patrol").outcome == "done"
    assert is_home(robot)
    for mark in marks():
        assert np.linalg.norm(np.subtract(path, mark.pose[:2]), axis=1).min() < 0.15
    assert len(latest_log(robot, tmp_path)["picture"]["pan_rad"]) == 2


def test_on_a_low_battery_it_gives_up_its_errand_and_walks_home(tmp_path):
    robot = knowing_the_home(tmp_path, BEFORE_IT)
    ask(robot, "patrol")
    robot.battery_percent = 17
    assert wait(robot) == "done"
    assert is_home(robot)
    assert "tired" in events(robot, tmp_path)


def test_in_another_home_it_is_never_confident(tmp_path):
    robot = knowing_the_home(tmp_path, home=living_room(0))
    ask(robot, "go-home")
    assert not robot.run(45, lambda: robot.status.confident)


def test_among_other_furniture_it_is_unsure_or_right(tmp_path):
    """The walls, doors and floorboards are the same."""
    robot = knowing_the_home(tmp_path, home=round_trip(7))
    ask(robot, "go-home")
    if robot.run(45, lambda: robot.status.confident):
        assert math.dist((robot.status.pose.x, robot.status.pose.y), robot.true_pose[:2]) < 0.3


def test_it_recognizes_which_stored_home_it_is_in(tmp_path):
    robot = knowing_the_home(tmp_path, home=living_room(0), room=2)
    assert perform(robot, "calibrate").outcome == "done"
    ask(robot, "follow-me")
    robot.run(28)
    assert perform(robot, "save").outcome == "done"
    robot.world.room = round_trip()
    robot.carry_to(BEFORE_IT)
    robot.run(0.5)
    assert perform(robot, "go-home").outcome == "done"
    assert is_home(robot)
    assert "recognized" in events(robot, tmp_path)


def test_a_place_that_was_never_marked_is_unlearned(tmp_path):
    assert send(knowing_the_home(tmp_path), 3, marks()[0]).outcome == "unlearned"


@pytest.mark.parametrize("behaviour", ["follow-me", "explore"])
def test_a_power_cut_while_it_extends_or_saves_the_map_leaves_a_whole_one(tmp_path, behaviour):
    robot = knowing_the_home(tmp_path)
    before, ball = robot.status.spots, Ball()
    robot.world.add_mover(ball)
    ball.hold((0.9, 0.2), 0.3, (0, 0))
    ask(robot, behaviour)
    assert robot.run(30, lambda: robot.status.spots > before + 2)
    whole = [before]
    if behaviour == "explore":
        ask(robot, "save")
        assert robot.run(60, lambda: lib.an_shared_job(robot.worker.shared) == lib.AN_JOB_SAVE)
        whole.append(robot.status.spots)
    robot.reboot(Worker(tmp_path))
    assert robot.run(20, lambda: robot.status.spots)
    assert robot.status.spots in whole
    assert perform(robot, "localize").outcome == "done"


def test_random_buttons_sensors_and_frames_do_no_harm_in_a_home():
    source = Path(__file__).with_name("rough_handling.c")
    done, _, begun = map(int, run_c(source, 2, BEHAVIOURS.index("explore"), 1500).split())
    assert done >> BEHAVIOURS.index("end-map") & 1
    for name in ["go-home", "patrol", "go-to", "choose-place", "follow-me", "explore"]:
        assert begun >> BEHAVIOURS.index(name) & 1, name
