"""The body and its senses, with the motion code alone in place of the runtime."""

import math

import numpy as np
import pytest

from aibonav.robot.binding import lib
from aibonav.sim.faults import Errors
from aibonav.sim.simulation import Simulation
from support.walker import NO_STICK, Walker, bare_room, standing

ROOM = bare_room()


def walked(velocity, seconds, **arguments):
    simulation = standing(ROOM, **arguments)
    walk(simulation, velocity, seconds)
    return simulation


def walk(simulation, velocity, seconds):
    simulation.runtime.request.velocity = velocity
    simulation.run(seconds)
    simulation.runtime.request.velocity = (0, 0, 0)
    simulation.run(1)


def reading(simulation):
    simulation.run(0.1)
    return simulation.runtime.sample


def test_it_gets_up_on_the_spot():
    simulation = Simulation(ROOM, NO_STICK, runtime=Walker())
    simulation.run(5)
    assert simulation.true_pose == pytest.approx((0, 0, 0), abs=0.005)
    assert simulation.body.height == pytest.approx(0.11, abs=0.001)


def test_turns_fall_short_and_a_sidestep_curves():
    turned = walked((0, 0, 1), 2.5, errors=Errors(slip=0))
    assert 0.86 < turned.true_pose.heading / turned.runtime.odometry[2] <= 0.9
    x, y, heading = walked((0, 0.2, 0), 5, errors=Errors(slip=0)).true_pose
    assert heading > 0.3
    assert math.hypot(x + 2, y) == pytest.approx(2, abs=0.005)


def test_it_slips_by_about_a_twentieth_and_the_seed_says_how():
    ends = np.array([walked((0.2, 0, 0), 1, seed=seed).true_pose for seed in [*range(8), 0]])
    assert 0.03 < ends[:-1, 0].std() / ends[:-1, 0].mean() < 0.08
    assert (ends[0] == ends[-1]).all()


def test_with_stuck_legs_it_goes_nowhere_whatever_it_reckons():
    simulation = standing(ROOM)
    simulation.body.jammed = set(range(lib.AN_LEFT_FRONT_SWING, lib.AN_JOINTS))
    simulation.runtime.request.velocity = (0.2, 0, 0)
    commanded, body = simulation.runtime, simulation.body
    assert simulation.run(2, lambda: abs(commanded.angles - body.angles).max() > 0.3)
    simulation.run(1)
    assert simulation.runtime.odometry[0] > 0.1
    assert simulation.true_pose == (0, 0, 0)


def test_carrying_gives_no_odometry_and_takes_the_paws_off_the_floor():
    simulation, paws = standing(ROOM), []
    simulation.observers.append(lambda: paws.append(sum(simulation.runtime.sample.paws)))
    simulation.carry_to((1, -2, 3))
    assert not any(paws[:-1])
    assert sum(reading(simulation).paws) >= 3
    assert simulation.true_pose == pytest.approx((1, -2, 3), abs=1e-4)
    assert not simulation.runtime.odometry.any()


def test_an_obstacle_is_sensed_and_stops_the_body():
    simulation = standing(ROOM)
    assert np.mean([reading(simulation).chest for _ in range(20)]) == pytest.approx(211e3, rel=0.02)
    assert reading(simulation).head_far == 1_500_000
    simulation.world.add_obstacle(0.6, 0)
    assert reading(simulation).head_near == pytest.approx(315_000, rel=0.1)
    walk(simulation, (0.2, 0, 0), 3)
    assert simulation.true_pose.x == pytest.approx(0.45 - 0.17, abs=0.02)
    assert simulation.body.pushing_s > 0.5


def test_a_drop_is_sensed_before_the_robot_falls_down_it():
    simulation = standing(ROOM)
    simulation.world.add_drop((0.5, -1), (1.5, 1))
    simulation.runtime.request.velocity = (0.2, 0, 0)
    assert simulation.run(4, lambda: simulation.runtime.sample.chest == 900_000)
    assert simulation.true_pose.x == pytest.approx(0.5 - 0.292, abs=0.02)
    assert simulation.run(4, lambda: simulation.body.fell_off)
    assert abs(reading(simulation).acceleration[2]) < 1e6


def test_a_person_walks_past_and_is_seen_and_sensed():
    simulation, ranges, levels = standing(ROOM), [], []
    simulation.world.add_person([(1, -1.5), (1, 1.5)], speed=1.5)
    simulation.observers.append(lambda: ranges.append(simulation.runtime.sample.head_far))
    simulation.observers.append(lambda: levels.append(simulation.picture[75:85, 0, 99:109].mean()))
    simulation.run(2)
    assert ranges[0] == ranges[-1] == 1_500_000
    assert min(ranges) < 900_000
    assert abs(np.array(levels) - levels[0]).max() > 20 > 3 > abs(levels[-1] - levels[0])


def test_buttons_are_analogue_and_the_battery_runs_down():
    simulation = standing(ROOM)
    resting = np.array(list(reading(simulation).buttons))
    simulation.touch(lib.AN_BACK_REAR, 30)
    assert list(reading(simulation).buttons) - resting == pytest.approx([0, 0, 30, 0], abs=5)
    assert simulation.battery_percent == pytest.approx(100 - simulation.time_s / 54)


@pytest.mark.parametrize(("errors", "degrees"), [(Errors(head_noise=0), 0), (Errors(), 1.5)])
def test_the_pose_from_the_joints_at_a_frames_time_is_off_by_the_heads_play_alone(errors, degrees):
    simulation, truths = standing(ROOM, errors=errors), []
    shoot = simulation.camera.frame
    simulation.camera.frame = lambda room, view: truths.append(view) or shoot(room, view)
    simulation.runtime.views.clear()
    simulation.runtime.request.scan_reach, simulation.runtime.request.scan_speed = 1.4, 3
    simulation.run(5)
    views = [view for _, view in simulation.runtime.views]
    misses = np.array(
        [
            (view.pan - truth.yaw, view.tilt - truth.tilt, view.x - truth.x, view.y - truth.y)
            for view, truth in zip(views, truths, strict=True)
        ]
    )
    root_mean_square = np.sqrt((misses**2).mean(axis=0))
    assert np.degrees(root_mean_square[:2]) == pytest.approx([degrees] * 2, abs=0.25)
    assert root_mean_square[2:].max() < 0.002
    rates = [view.pan_rate - truth.yaw_rate for view, truth in zip(views, truths, strict=True)]
    assert np.std(rates) < 0.2
