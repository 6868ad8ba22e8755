"""The trot and getting up, under MuJoCo's physics."""

import math

import numpy as np
import pytest

from aibonav.robot.binding import lib
from support.physics import BUILDS, WALKS, Dog


@pytest.mark.parametrize("build", BUILDS)
def test_it_stays_up_and_goes_the_way_it_is_told(build):
    dog = Dog(BUILDS[build])
    dog.run(4)
    for name, velocity in WALKS.items():
        dog.walk(3, velocity)
        assert dog.worst_lean < math.radians(8), name
        assert dog.lowest > 0.1, name
        assert dog.collisions == set(), name
        assert dog.knee_gap > 0.005, name
        went, reckoned = (pose * (1, 1, 0.13) for pose in (dog.pose, dog.odometry))
        assert np.linalg.norm(reckoned) > 0.29, name
        allowed = 0.2 if build == "nominal" else 0.4
        assert np.linalg.norm(went - reckoned) < allowed * np.linalg.norm(reckoned), name


def test_sudden_changes_of_course_do_not_topple_it():
    dog, rng = Dog(), np.random.default_rng(0)
    dog.run(4)
    dog.reset()
    dog.walker.request.scan_reach, dog.walker.request.scan_speed = 1.5, 4
    for _ in range(40):
        dog.run(rng.uniform(0.1, 1), rng.uniform(-1, 1, 3) * (0.3, 0.3, 2))
    assert dog.worst_lean < math.radians(12)
    assert dog.collisions == set()


def test_the_knees_stay_apart_in_the_longest_and_lowest_stride_that_can_be_set():
    dog = Dog(walk_period_s=1.0, walk_speed_m_s=0.2, walk_height_m=0.1, walk_lift_m=0.025)
    dog.run(4)
    for speed in (0.3, -0.3):
        dog.walk(3, (speed, 0, 0))
        assert dog.collisions == set()


def test_knees_that_meet_are_noticed():
    dog = Dog(angles=np.radians([0, 0, 0, *[-60, 0, 100] * 4]))
    dog.run(0.01)
    assert ("thigh0", "thigh1") in dog.collisions


@pytest.mark.parametrize(
    "legs", [[59, 0, 30, -115, 4, 122], [110, 88, 30, -110, 70, 30], [0] * 6, [80, 10, 0] * 2]
)
def test_it_gets_up_from_wherever_its_legs_are_and_lies_down_again(legs):
    dog = Dog(angles=np.radians([0, 0, 0, *legs * 2]))
    dog.run(5)
    assert lib.an_motion_is_standing(dog.walker.motion)
    assert dog.height == pytest.approx(0.11, abs=0.004)
    assert dog.lean < math.radians(3)

    dog.walker.request.posture = lib.AN_POSTURE_LIE
    dog.run(3)
    assert lib.an_motion_is_lying(dog.walker.motion)
    assert dog.height < 0.065
    assert dog.collisions == set()
