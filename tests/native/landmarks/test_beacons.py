"""The detector on rendered frames, and the EKF that fuses beacons, odometry and the compass."""

import math
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aibonav.robot.binding import ffi, lib
from aibonav.scores import wrap
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.world import Beacon, World
from support.beacon_field import FIELD, PLACES, look, paint, started_beacons, with_beacons
from support.landmark_runs import sight
from support.robots import living_room

TILT = 0.09


@cache
def field():
    return with_beacons(living_room(0))


def glance(beacons, pose, pan=0.0, room=None, roll=0.0, neck=0.0):
    x, y, heading = pose
    eye = x + neck * math.cos(heading), y + neck * math.sin(heading)
    frame = Camera().frame(room or field(), Viewpoint(*eye, heading + pan, TILT, roll=roll))
    return look(beacons, frame, pan=pan, tilt=TILT, roll=roll, x=neck)


def pose_of(beacons):
    pose = beacons.estimate.pose
    return np.array([pose.x, pose.y, pose.heading])


def look_round(beacons, pose):
    for pan in np.linspace(-1.5, 1.5, 25):
        lib.an_beacons_move(beacons, (0, 0, 0), 0.1)
        glance(beacons, pose, pan)


@pytest.mark.parametrize("index", range(6))
def test_each_beacon_is_named_and_measured_from_the_bodys_centre(index):
    pose = 0.3, -0.1, sight((0.3, -0.1, 0), PLACES[index])[1] - 0.6
    seen = glance(started_beacons(), pose, pan=0.8, roll=0.1, neck=0.15)
    distance, bearing = sight(pose, PLACES[index])
    assert seen[index][0] == pytest.approx(distance, rel=0.07)
    assert seen[index][1] == pytest.approx(bearing, abs=0.012)


def test_a_room_without_beacons_shows_none():
    beacons = started_beacons()
    assert not any(
        glance(beacons, (0, 0, yaw), room=living_room(0)) for yaw in np.arange(0, 6, 0.3)
    )


@pytest.mark.parametrize("shape", [{}, {"radius": 0.15}, {"base": 0.4}, {"y": 0.8}])
def test_what_is_too_wide_too_high_or_cut_off_is_no_beacon(shape):
    world = World(living_room(0))
    world.add_beacon(Beacon(1.5, 0, paint("blue"), paint("magenta"))._replace(**shape))
    assert list(glance(started_beacons(), (0, 0, 0), room=world.room)) == ([] if shape else [0])


def test_the_detector_takes_any_colour_table():
    means = np.array([(128, 128, 128), (40, 40, 40), (230, 230, 230), (140, 110, 80)])
    means = np.vstack([means, [paint(name) for name in ("blue", "yellow", "magenta", "green")]])
    cells = np.indices((32, 32, 32)).reshape(3, -1).T * 8 + 4
    classes = np.linalg.norm(cells[:, None] - means, axis=2).argmin(axis=1).astype(np.uint8)
    data = ffi.from_buffer("uint8_t[]", classes)
    table = ffi.new("AnColourTable *", (5, len(means), data, means.astype(int).tolist()))
    hues = [FIELD[f"{name}_hue_deg"] for name in ("green", "magenta", "yellow", "blue")]
    beacons, paints = started_beacons(), ffi.new("AnPaints *", (hues, 0.5))
    lib.an_beacon_detector_use(ffi.addressof(beacons.detector), table, paints)
    assert list(glance(beacons, (0, 0, 0.6))) == [5]


def test_it_finds_itself_also_when_carried_unawares():
    beacons = started_beacons()
    assert not beacons.estimate.has_position
    for pose in (0.6, -0.3, 2.5), (-0.8, 0.4, -0.7):
        look_round(beacons, pose)
        assert beacons.estimate.confident
        assert_allclose(wrap(pose_of(beacons) - pose), 0, atol=0.1)


@pytest.mark.parametrize("has_compass", [False, True])
def test_the_compass_holds_the_heading_while_no_beacon_is_seen(has_compass):
    beacons, offset = started_beacons(), 2.9  # its map lies at an angle to the field
    look_round(beacons, (0, 0, 0))
    compass = ffi.new("AnEstimate *", {"confident": has_compass, "spread": 0.02})
    for step in range(121):
        lib.an_beacons_move(beacons, (0, 0, 0.06 if step else 0), 0.5)  # it truly turns by 0.05
        compass.pose.heading = wrap(0.05 * step + offset)
        lib.an_beacons_heading(beacons, compass)
    miss = abs(wrap(pose_of(beacons)[2] - 6))
    assert miss < 0.06 if has_compass else miss > 1
    assert beacons.estimate.confident == has_compass
