"""Each lasting fault does to the simulated robot what its name says."""

import math
from dataclasses import asdict

import mujoco
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from aibonav.sim.faults import RANGES, Errors, Faults, draw_faults, extreme_faults
from aibonav.sim.mechanics._mechanics import points_of
from support.physics import Build, model_of
from support.programs import refuses
from support.walker import bare_room, standing

ROOM, QUIET = bare_room(), Errors(head_noise=0, walking_shake=0, slip=0)


def robot_with(**faults):
    return standing(ROOM, errors=QUIET, faults=Faults(**faults))


def stated_and_true_views(robot, seconds):
    truths, shoot = [], robot.camera.frame
    robot.camera.frame = lambda room, view: truths.append(view) or shoot(room, view)
    robot.runtime.views.clear()
    robot.run(seconds)
    return zip((view for _, view in robot.runtime.views), truths, strict=True)


def test_a_seed_draws_one_body_and_the_seeds_fill_the_ranges():
    bodies = [asdict(draw_faults(seed)) for seed in range(200)]
    for name, ((low, high), _) in RANGES.items():
        shares = [(body[name] - low) / (high - low) for body in bodies]
        assert 0 <= min(shares) < 0.05 < 0.95 < max(shares) <= 1
        assert {asdict(extreme_faults(seed))[name] for seed in range(20)} == {low, high}
    assert asdict(draw_faults(7, {"Tilt-Deg": 9})) == bodies[7] | {"tilt_deg": 9}


@pytest.mark.parametrize("command", ["demo", "sim"])
@pytest.mark.parametrize(
    ("pair", "message"),
    [
        ("fov=55", "no fault 'fov'; it has fov_deg, tilt_deg"),
        ("fov_deg=wide", "from 30 to 100, not 'wide'"),
        ("fov_deg=nan", "from 30 to 100, not nan"),
        ("stamp_ms=-1", "from 0 to 250, not -1"),
        ("fov_deg", "is not NAME=VALUE"),
    ],
)
def test_a_bad_fault_is_refused(command, pair, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in refuses(command, "--body", pair)
    assert not any(tmp_path.iterdir())


def test_the_simulators_own_kinematics_agree_with_mujoco():
    model, rng = model_of(Build()), np.random.default_rng(0)
    data = mujoco.MjData(model)
    for angles in rng.uniform(-1, 1, (30, 15)):
        lean = rng.uniform(-0.2, 0.2, 2)
        x, y, z, w = Rotation.from_euler("yx", lean).as_quat()
        data.qpos[:] = 0, 0, 0, w, x, y, z, *angles
        mujoco.mj_kinematics(model, data)
        feet, place, (pan, tilt, roll) = points_of(angles.tolist(), *lean)
        for leg, foot in enumerate(feet):
            assert foot == pytest.approx(data.geom(f"foot{leg}").xpos, abs=1e-6)
        assert place == pytest.approx(data.site("camera").xpos, abs=1e-6)
        axes = Rotation.from_euler("ZYX", [pan, -tilt, roll]).as_matrix()
        assert axes.ravel() == pytest.approx(data.site("camera").xmat, abs=1e-6)


def test_the_head_is_off_by_its_offsets():
    robot = robot_with(pan_deg=3, tilt_deg=-4, roll_deg=2, fov_deg=52)
    misses = [
        (true.yaw - stated.pan, true.tilt - stated.tilt, true.roll - stated.roll)
        for stated, true in stated_and_true_views(robot, 0.5)
    ]
    assert np.degrees(np.mean(misses, axis=0)) == pytest.approx([3, -4, 2], abs=0.15)
    assert robot.camera.fov == math.radians(52)


def test_a_late_stamp_states_a_pan_that_the_head_had_not_reached():
    robot = robot_with(stamp_ms=50)
    robot.runtime.request.scan_reach, robot.runtime.request.scan_speed = 1.5, 1
    robot.run(0.4)
    leads = [stated.pan - true.yaw for stated, true in stated_and_true_views(robot, 0.8)]
    assert np.mean(leads) == pytest.approx(0.05, abs=0.003)


def test_a_slow_servo_trails_its_command():
    robot = robot_with(servo_ms=80)
    robot.runtime.request.scan_reach, robot.runtime.request.scan_speed = 1.5, 1
    robot.run(1)
    queued = 0.032  # the newest command is one batch ahead of the joint
    assert robot.runtime.angles[1] - robot.body.angles[1] == pytest.approx(0.08 + queued, abs=0.003)


def test_the_trunk_rocks_only_while_it_walks_and_the_chest_reads_to_scale():
    robot, trunks = robot_with(rock_deg=3, chest_scale=1.15), []
    robot.observers.append(lambda: trunks.append((*robot.body.trunk, robot.runtime.sample.chest)))
    robot.run(2)
    assert np.abs(trunks).max(axis=0)[1:3] == pytest.approx([0, 0], abs=1e-3)
    assert np.mean(trunks, axis=0)[3] == pytest.approx(1.15 * 211e3, rel=0.015)
    robot.runtime.request.velocity = (0.2, 0, 0)
    robot.run(3)
    for extreme in (np.max(trunks, axis=0), -np.min(trunks, axis=0)):
        assert np.degrees(extreme[1:3]) == pytest.approx([3, 3], abs=0.4)


@pytest.mark.parametrize(("name", "axis"), [("stride_scale", 0), ("turn_scale", 2)])
def test_the_walk_falls_short_by_its_scales(name, axis):
    ends = []
    for scale in (0.75, 1):
        robot = robot_with(**{name: scale})
        robot.runtime.request.velocity = np.eye(3)[axis].tolist()
        robot.run(1.5)
        ends.append(robot.true_pose[axis])
    assert ends[0] / ends[1] == pytest.approx(0.75, abs=0.005)
