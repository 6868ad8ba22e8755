"""The robot measures its own body. The simulator's faults are the reference."""

import math
from dataclasses import asdict
from pathlib import Path

import msgpack
import numpy as np
import pytest

from aibonav.aibo.stick.worker import Worker
from aibonav.formats.logs import timeline
from aibonav.robot.binding import ffi, lib
from aibonav.sim.faults import Faults, draw_faults
from aibonav.sim.owner import ask, perform, wait
from aibonav.sim.rooms.made import by_wall
from aibonav.sim.simulation import Simulation
from support.programs import run_c, succeeds
from support.robots import events, latest_log, switched_on

LOW = Faults(52, -5, -3, -2, 0, 24, 3, 0.85, 0.75, 0.75)  # its chest comes nearest to the floor
HIGH = Faults(61, 5, 3, 2, 60, 90, 1, 1.15, 1.05, 1.05)
TOLERANCES = {
    "fov_deg": 0.8,
    "tilt_deg": 0.8,
    "roll_deg": 0.6,
    "stamp_ms": 5,
    "servo_ms": 3,
    "rock_deg": 0.6,
    "chest_scale": 0.03,
}


def measured(robot, stick):
    return timeline.body(latest_log(robot, stick))


def assert_near(found, faults, slack=1, names=TOLERANCES):
    for name in names:
        wanted = pytest.approx(asdict(faults)[name], abs=slack * TOLERANCES[name])
        assert found[name] == wanted, name


def poses(robot):
    odometry = robot.status.odometry
    return np.array([robot.true_pose, (odometry.x, odometry.y, odometry.heading)])


@pytest.mark.parametrize("faults", [LOW, HIGH], ids=["low", "high"])
def test_it_measures_each_fault_ends_as_it_stood_and_takes_the_floor_for_no_obstacle(
    tmp_path, faults
):
    robot = switched_on(tmp_path, faults=faults)
    assert perform(robot, "calibrate").outcome == "done"
    assert_near(measured(robot, tmp_path), faults)
    assert robot.true_pose == pytest.approx((0, 0, 0), abs=math.radians(1.5))
    assert math.hypot(*robot.true_pose[:2]) < 0.01

    ask(robot, "learn-room")
    assert robot.run(6, lambda: robot.true_pose.heading > 0.1)
    start = poses(robot)
    assert robot.run(6, lambda: robot.true_pose.heading > 2.5)
    true, reckoned = (poses(robot) - start)[:, 2] % math.tau
    assert true / reckoned == pytest.approx(1, abs=0.12)  # a turn slips by 5 %

    start, world = poses(robot), robot.runtime.pointer.world
    assert robot.run(15, lambda: world.calibration.stride_scale != 1)
    true, reckoned = np.hypot(*(poses(robot) - start)[:, :2].T)
    robot.run(0.1)
    assert measured(robot, tmp_path)["stride_scale"] == pytest.approx(true / reckoned, abs=0.12)
    assert abs(math.remainder(robot.status.pose.heading - robot.true_pose.heading, math.tau)) < 0.1
    robot.run(26)
    assert not any(point.left_ms for point in world.obstacles.points)


def test_boards_that_look_the_same_after_a_step_leave_the_stride_unmeasured(tmp_path):
    robot = Simulation(by_wall(3), Worker(tmp_path), 3, faults=draw_faults(3))
    robot.run(0.2)
    ask(robot, "learn-room")
    assert robot.run(60, lambda: math.hypot(*robot.true_pose[:2]) > 0.3)
    assert measured(robot, tmp_path).keys() - TOLERANCES.keys() == {"turn_scale"}


def test_where_the_picture_shows_no_motion_a_measured_body_is_kept(tmp_path):
    robot = switched_on(tmp_path, faults=LOW, self_calibration="standing")
    assert perform(robot, "calibrate").outcome == "done"
    first = measured(robot, tmp_path)
    in_use = robot.runtime.pointer.world.calibration
    ask(robot, "calibrate")
    robot.run(2)
    robot.camera.covered = True
    assert robot.run(20, lambda: robot.status.progress_percent >= 80)
    robot.camera.covered = False
    assert wait(robot) == "done"
    assert "unmeasured" in events(robot, tmp_path)
    assert (in_use.fov_deg, in_use.tilt_deg) == (first["fov_deg"], first["tilt_deg"])


def test_someone_who_walks_past_at_most_doubles_the_errors_of_what_it_corrects(tmp_path):
    robot = switched_on(tmp_path, faults=HIGH)
    robot.world.add_person([(1.3, -1.5), (1.3, 1.5)])
    assert perform(robot, "calibrate").outcome == "done"
    assert_near(measured(robot, tmp_path), HIGH, slack=2, names=TOLERANCES.keys() - {"rock_deg"})


def test_it_is_kept_over_a_power_cut_and_a_broken_off_calibration_and_log_info_shows_it(tmp_path):
    robot = switched_on(tmp_path, faults=LOW, self_calibration="standing")
    assert perform(robot, "calibrate").outcome == "done"
    first = measured(robot, tmp_path)
    assert "turn_scale" not in first
    assert robot.status.odometry.heading == 0

    robot.reboot(Worker(tmp_path))
    robot.run(1)
    assert measured(robot, tmp_path) == first
    robot.camera.fov = math.radians(60)
    ask(robot, "calibrate")
    in_use = robot.runtime.pointer.world.calibration
    assert robot.run(20, lambda: in_use.fov_deg > 58)
    ask(robot, "idle")
    assert in_use.fov_deg == first["fov_deg"]
    info = succeeds("log", "info", latest_log(robot, tmp_path).path)
    assert f"fov_deg {first['fov_deg']:.1f}, tilt_deg {first['tilt_deg']:.1f}" in info


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("fov_deg", 40),
        ("fov_deg", 85),
        ("tilt_deg", 15),
        ("roll_deg", -12),
        ("stamp_ms", 200),
        ("servo_ms", 240),
        ("chest_scale", 0.5),
        ("chest_scale", 1.8),
        ("turn_scale", 0.3),
    ],
)
def test_what_is_beyond_its_range_is_named_and_not_kept(tmp_path, name, value):
    robot = switched_on(tmp_path, faults=Faults(**{name: value}))
    assert perform(robot, "learn-room").outcome == "uncalibrated"
    events = latest_log(robot, tmp_path).rows("event")
    (words,) = (event["words"] for event in events if event["name"] == "beyond_range")
    assert name in words
    assert measured(robot, tmp_path)[name] == pytest.approx(value, rel=0.2)
    assert not any(tmp_path.rglob("BODY.*"))
    assert robot.runtime.pointer.world.calibration.measured == 0


def test_at_an_edge_it_measures_its_head_and_does_not_turn(tmp_path):
    robot = switched_on(tmp_path)
    robot.world.add_drop((0.2, -2), (2, 2))
    assert perform(robot, "calibrate").outcome == "done"
    assert measured(robot, tmp_path).keys() == {
        "fov_deg",
        "tilt_deg",
        "roll_deg",
        "stamp_ms",
        "servo_ms",
    }
    assert robot.true_pose == pytest.approx((0, 0, 0), abs=0.005)


def test_a_record_may_hold_names_and_values_that_this_version_does_not_know():
    values = {"tail_deg": 3.0, "tilt_deg": 2.5, "fov_deg": math.nan, "roll_deg": 40.0}
    record, body = msgpack.packb(values, use_single_float=True), ffi.new("AnBodyCalibration *")
    assert lib.an_body_record_read(body, record, len(record))
    assert (body.tilt_deg, body.roll_deg, body.fov_deg) == pytest.approx((2.5, 0, 56.9))
    written = ffi.new("uint8_t[256]")
    size = lib.an_body_record_write(body, written, 256)
    assert msgpack.unpackb(ffi.buffer(written, size)[:]) == {"tilt_deg": 2.5}
    assert not lib.an_body_record_read(body, record, len(record) - 1)


def test_no_frame_or_motion_makes_the_fit_trap():
    assert int(run_c(Path(__file__).with_name("wild_frames.c"))) > 100
