"""The C kinematics against MuJoCo's, on a model built apart from it."""

import math

import mujoco
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from aibonav.robot.binding import ffi, lib
from support.physics import Build, model_of
from support.walker import Walker

LOW, HIGH = np.array([(joint.low, joint.high) for joint in lib.an_joint_limits]).T


def postures(count):
    model, rng = model_of(Build()), np.random.default_rng(0)
    data = mujoco.MjData(model)
    for _ in range(count):
        data.qpos[7:] = rng.uniform(LOW, HIGH)
        yield ffi.new("AnJoints *", [data.qpos[7:].tolist()]), model, data, rng


def xyz(point):
    return [point.x, point.y, point.z]


def test_feet_are_where_mujoco_puts_them():
    for joints, model, data, _ in postures(100):
        mujoco.mj_kinematics(model, data)
        for leg in range(4):
            found = xyz(lib.an_foot_position(joints, leg))
            assert found == pytest.approx(data.geom(f"foot{leg}").xpos, abs=1e-5)


def test_the_camera_is_where_mujoco_puts_it():
    for joints, model, data, rng in postures(100):
        pitch = rng.uniform(-0.1, 0.2)
        data.qpos[:7] = 0, 0, 0.12, math.cos(pitch / 2), 0, math.sin(pitch / 2), 0
        mujoco.mj_kinematics(model, data)
        view, camera = lib.an_camera_view(joints, (0.12, pitch)), data.site("camera")
        assert [view.x, view.y, view.height] == pytest.approx(camera.xpos, abs=1e-5)
        found = Rotation.from_euler("ZYX", [view.pan, -view.tilt, view.roll]).as_matrix()
        assert found.ravel() == pytest.approx(camera.xmat, abs=2e-3)


def test_the_chest_expects_the_floor_where_sonys_lengths_put_it():
    assert lib.an_floor_range(Walker().settings) == pytest.approx(0.211, abs=0.002)


def test_a_foot_goes_where_it_is_placed():
    joints, rng = ffi.new("AnJoints *"), np.random.default_rng(1)
    for leg, (end, side) in enumerate([(1, 1), (-1, 1), (1, -1), (-1, -1)]):
        for out, wide, down in rng.uniform((0.03, 0.06, 0.085), (0.12, 0.13, 0.105), (50, 3)):
            goal = end * out, side * wide, -down
            lib.an_place_foot(joints, leg, goal)
            assert xyz(lib.an_foot_position(joints, leg)) == pytest.approx(goal, abs=1e-4)


@pytest.mark.parametrize("pitch", [0, 0.15])
@pytest.mark.parametrize("pan", [-1.4, 0, 0.7])
def test_the_head_is_aimed_above_the_horizon_whatever_the_body_does(pitch, pan):
    joints = ffi.new("AnJoints *")
    lib.an_aim_head(joints, pitch, pan, 0.3)
    assert lib.an_camera_view(joints, (0.12, pitch)).tilt == pytest.approx(0.3, abs=1e-3)
