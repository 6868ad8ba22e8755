import math
from pathlib import Path

import numpy as np
import pytest

from aibonav.robot.binding import ffi, lib
from support.programs import run_c
from support.walker import Walker

LOW, HIGH, SPEEDS = np.array([(j.low, j.high, j.speed) for j in lib.an_joint_limits]).T
LYING = np.radians([-30, 0, 10, *[59, 0, 30, -115, 4, 122] * 2])


def stood_up(**settings):
    walker = Walker(**settings)
    walker.begin(LYING)
    ticks(walker, 4)
    assert lib.an_motion_is_standing(walker.motion)
    return walker


def ticks(walker, seconds):
    return np.array([walker.tick() for _ in range(round(seconds / 0.008))])


def test_no_request_reading_or_setting_traps_or_takes_a_joint_past_its_limits():
    run_c(Path(__file__).with_name("shake.c"))


def test_it_starts_gently_from_where_the_joints_are():
    walker = Walker()
    walker.begin(LYING)
    assert abs(ticks(walker, 0.04) - LYING)[:, 3:].max() < math.radians(1)


def test_a_head_that_hangs_outside_its_range_is_first_held_there_and_then_raised_slowly():
    walker, hanging = Walker(), LYING.copy()
    hanging[[lib.AN_NECK, lib.AN_NOD]] = np.radians([-78, -20])
    walker.begin(hanging)
    assert walker.angles == pytest.approx(hanging, abs=1e-5)
    heads = np.vstack([hanging, ticks(walker, 4)])[:, :3]
    assert abs(np.diff(heads[:100], axis=0)).max() / 0.008 < 1.51
    assert (heads[-1] >= LOW[:3]).all()


@pytest.mark.parametrize("velocity", [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (1, -1, 0), (0, 0, 9)])
def test_the_fastest_trot_never_needs_the_joint_limits_to_hold_it_back(velocity):
    walker, wanted = stood_up(), ffi.new("AnJoints *")
    walker.request.velocity = velocity
    ticks(walker, 1.5)
    for _ in range(200):
        commanded = walker.tick()
        lib.an_gait_legs(ffi.addressof(walker.motion.gait), walker.settings, 0.11, wanted)
        assert commanded[3:] == pytest.approx(list(wanted.angles)[3:], abs=math.radians(1))


def test_too_fast_a_request_keeps_its_direction():
    walker = stood_up()
    walker.request.velocity = (3, -4, 0)
    ticks(walker, 1)
    before = walker.odometry
    ticks(walker, 2)
    assert (walker.odometry - before) / 2 == pytest.approx([0.06, -0.08, 0], abs=1e-3)


def test_a_turn_of_over_half_a_circle_a_second_is_still_made_the_right_way():
    walker = stood_up()
    walker.request.velocity = (0, 0, 4)
    ticks(walker, 1)
    assert 0.8 < walker.odometry[2] < 1.2


def test_it_stops_within_four_centimetres_and_settles_on_all_fours():
    walker = stood_up()
    rest = walker.angles
    walker.request.velocity = (1, 0, 0)
    ticks(walker, 2)
    walker.request.velocity, before = (0, 0, 0), walker.odometry
    ticks(walker, 1.3)
    assert not lib.an_motion_is_walking(walker.motion)
    assert 0 < (walker.odometry - before)[0] < 0.04
    assert walker.angles == pytest.approx(rest, abs=math.radians(5))


def test_a_frozen_robot_does_not_stir_and_gets_back_on_its_feet():
    walker = stood_up()
    walker.request.velocity = (1, 0, 0)
    frozen = ticks(walker, 1)[-1]
    walker.request.posture = lib.AN_POSTURE_FREEZE
    assert (ticks(walker, 1) == frozen).all()
    walker.request.posture = lib.AN_POSTURE_STAND
    ticks(walker, 1)
    assert lib.an_motion_is_standing(walker.motion)


def test_the_head_scans_to_both_ends_at_the_speed_asked():
    walker = stood_up()
    walker.request.scan_reach, walker.request.scan_speed = 1.2, 2.0
    pans = ticks(walker, 5)[:, lib.AN_PAN]
    assert (pans.min(), pans.max()) == pytest.approx((-1.2, 1.2), abs=0.01)
    assert abs(np.diff(pans)).max() / 0.008 == pytest.approx(2.0, rel=0.01)
    assert walker.motion.sweeps == 4
