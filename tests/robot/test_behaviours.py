import math
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.formats.pictures.camera_file import read_camera
from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, ffi, lib
from aibonav.sim.owner import ask, perform, wait
from aibonav.sim.rooms.photograph import photograph
from aibonav.sim.simulation import Simulation
from support.places import CHECKOUT
from support.programs import run_c
from support.robots import events, first_lesson, knowing_the_room, latest_log, switched_on


def degrees_off(heading, wanted):
    return abs(math.degrees(math.remainder(heading - wanted, math.tau)))


def test_five_spots_are_learned_within_three_minutes_and_it_ends_at_home():
    _, outcome, seconds, pose = first_lesson()
    assert outcome == "done"
    assert seconds <= 180
    assert math.hypot(pose.x, pose.y) < 0.1


def test_one_press_calibrates_and_learns_a_spot_within_35_seconds(tmp_path):
    robot = knowing_the_room(tmp_path)  # and its body, which takes 20 s to measure the first time
    face = []
    robot.observers.append(lambda: face.append(sum(robot.actuators.lights.face)))
    outcome, seconds = perform(robot, "learn-spot")
    assert (outcome, robot.status.spots) == ("done", 1)
    assert seconds <= 35
    assert degrees_off(robot.true_pose.heading, 0) < 6
    assert face[:-1] == sorted(face[:-1])
    assert face[-2] > 12 * 255
    assert perform(robot, "go-home").outcome == "unlearned"


def test_learning_right_after_calibrating_does_not_calibrate_again(tmp_path):
    robot = switched_on(tmp_path)
    assert sum(perform(robot, name).seconds for name in ["calibrate", "learn-spot"]) <= 55
    assert robot.status.spots == 1
    assert events(robot, tmp_path).count("exposure") == 1


def test_calibration_allows_for_glare_to_the_sides(tmp_path):
    photo = np.random.default_rng(0).integers(10, 70, (64, 128, 3), np.uint8)
    Image.fromarray(photo).save(tmp_path / "dark.png")
    photo[:, :50] = photo[:, 78:] = 255
    Image.fromarray(photo).save(tmp_path / "windows.png")
    shutters = []
    for name in ["dark", "windows"]:
        push_to_stick(tmp_path / name, [settings_item({"self_calibration": "off"})])
        robot = Simulation(photograph(tmp_path / f"{name}.png"), Worker(tmp_path / name))
        robot.run(0.2)
        assert perform(robot, "calibrate").outcome == "done"
        shutters.append(robot.actuators.camera.shutter)
    assert shutters[0] < shutters[1]


def test_localizing_records_the_pose_and_shows_green(tmp_path):
    robot = knowing_the_room(tmp_path, at=(0.5, -0.6, 2))
    assert perform(robot, "localize").outcome == "done"
    assert robot.run(0.5, lambda: robot.actuators.lights.mode_green)
    [record] = latest_log(robot, tmp_path).rows("outcome")
    assert math.dist((record["x_m"], record["y_m"]), robot.true_pose[:2]) < 0.15
    assert degrees_off(record["heading_rad"], robot.true_pose.heading) < 3


def test_the_pose_of_an_idle_robot_does_not_jump_even_as_it_lies_down(tmp_path):
    robot = knowing_the_room(tmp_path, at=(1.2, 0.8, 1), rest_after_s=10)
    assert perform(robot, "localize").outcome == "done"
    poses = []
    robot.observers.append(lambda: poses.append((robot.status.pose.x, robot.status.pose.y)))
    assert robot.run(15, lambda: not robot.actuators.motors_on)
    assert np.ptp(poses, axis=0).max() < 0.05


def test_a_taught_place_and_heading_survive_a_power_cut(tmp_path):
    robot = knowing_the_room(tmp_path, at=(0.6, 0.5, 1.5))
    assert perform(robot, "go-to-place").outcome == "unlearned"
    assert perform(robot, "teach-place").outcome == "done"
    place = robot.true_pose
    robot.carry_to((0, 0, -2))
    robot.run(0.5)
    assert perform(robot, "teach-heading").outcome == "done"

    robot.reboot(Worker(tmp_path))
    robot.run(0.2)
    assert perform(robot, "go-to-place").outcome == "done"
    assert math.dist(robot.true_pose[:2], place[:2]) < 0.15
    assert degrees_off(robot.true_pose.heading, place.heading) < 6
    ask(robot, "hold-heading")
    assert wait(robot, 8) == "running"
    assert degrees_off(robot.true_pose.heading, -2) < 6


def test_after_the_light_is_dimmed_it_exposes_longer_and_comes_home(tmp_path):
    robot = knowing_the_room(tmp_path, at=(0.8, 0.4, 1))
    assert robot.run(3, lambda: robot.status.spots)
    robot.step()
    shutter = robot.actuators.camera.shutter
    robot.camera.light = 1 / 16
    assert perform(robot, "go-home").outcome == "done"
    assert math.hypot(*robot.true_pose[:2]) < 0.2
    assert robot.actuators.camera.shutter < shutter
    assert "exposure" in events(robot, tmp_path)


def test_reset_forgets_the_room_and_load_brings_it_back(tmp_path):
    robot = knowing_the_room(tmp_path)
    assert perform(robot, "reset").outcome == "done"
    assert perform(robot, "save").outcome == "unlearned"
    assert robot.status.spots == 0
    assert perform(robot, "load").outcome == "done"
    assert robot.status.spots == 5


def test_there_is_nothing_to_load_from_a_new_stick(tmp_path):
    assert perform(switched_on(tmp_path), "load").outcome == "unlearned"


def stored_room(stick):
    return {path.name: path.read_bytes() for path in stick.rglob("ROOM1.*")}


def test_stopped_while_learning_it_has_the_old_room_again_without_the_stick(tmp_path):
    robot = knowing_the_room(tmp_path, at=(0.3, 0.3, 1))
    assert perform(robot, "teach-place").outcome == "done"
    for path in tmp_path.rglob("ROOM1.*"):
        path.unlink()
    ask(robot, "learn-spot")
    assert robot.run(60, lambda: robot.status.spots == 0 and robot.status.progress_percent > 0)
    ask(robot, "idle")
    assert robot.status.spots == 5
    assert perform(robot, "go-to-place").outcome == "done"
    assert math.dist(robot.true_pose[:2], (0.3, 0.3)) < 0.1


def test_a_room_that_is_finished_but_does_not_lead_home_replaces_nothing(tmp_path):
    robot = knowing_the_room(tmp_path)
    before = stored_room(tmp_path)
    ask(robot, "learn-spot")
    assert robot.run(90, lambda: robot.status.spots == 1)
    robot.camera.covered = True
    assert wait(robot) == "blind"
    robot.run(3)
    assert robot.status.spots == 5
    assert before and stored_room(tmp_path) == before


def test_a_place_is_taught_as_it_was_put_down_even_if_it_must_turn_to_find_itself(tmp_path):
    robot = knowing_the_room(tmp_path, at=(0.5, 0.4, 1))
    robot.camera.covered = True
    ask(robot, "teach-place")
    assert robot.run(15, lambda: robot.true_pose.heading > 2)
    robot.camera.covered = False
    assert wait(robot) == "done"
    place = robot.runtime.pointer.world.map.metadata.places[0]
    assert degrees_off(place.heading, 1) < 8
    assert math.dist((place.x, place.y), (0.5, 0.4)) < 0.1


def test_a_full_stick_is_reported_and_keeps_the_old_room(tmp_path):
    robot = knowing_the_room(tmp_path)
    robot.worker.files.capacity = 1000
    assert perform(robot, "save").outcome == "stick-failed"
    robot.reboot(Worker(tmp_path))
    assert robot.run(3, lambda: robot.status.spots == 5)


def test_a_sweep_of_frames_spans_the_heads_reach(tmp_path):
    robot = switched_on(tmp_path)
    assert perform(robot, "save-frames").outcome == "done"
    pans = [math.degrees(pan) for pan in latest_log(robot, tmp_path)["picture"]["pan_rad"]]
    assert pans == pytest.approx(range(-88, 89, 16), abs=1)


def test_the_built_in_camera_is_the_hosts():
    host = read_camera(CHECKOUT / "host/formats/pictures/ers7.toml").to_bytes()
    own = ffi.buffer(ffi.new("AnCamera *", lib.an_ers7_camera()))[:].rstrip(b"\0")
    assert list(memoryview(own).cast("f")) == pytest.approx(list(memoryview(host).cast("f")))


@pytest.mark.parametrize(
    ("seed", "first"), [(1, "learn-room"), (5, "learn-spot"), (3, "calibrate")]
)
def test_random_buttons_sensors_and_frames_do_no_harm(seed, first):
    source = Path(__file__).with_name("rough_handling.c")
    done, outcomes, _ = map(int, run_c(source, seed, BEHAVIOURS.index(first), 4000).split())
    assert done >> BEHAVIOURS.index(first) & 1
    assert all(outcomes >> OUTCOMES.index(name) & 1 for name in ["stopped", "lifted", "jammed"])
