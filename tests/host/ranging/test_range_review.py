"""Paths and logs that are broken on purpose must be called so, and sound ones must not."""

import re
from dataclasses import replace

import numpy as np
import pytest

from aibonav import RangeSensor, RangeTracker, map_scans, review_path
from support import floors
from support.floors import OFFICE, drive

PATH = floors.path_through(floors.ROUND_TRIP + floors.ROUND_TRIP[1:2])
LOG, GRID = drive(PATH), floors.grid_of(OFFICE)


def tracked(log, grid=GRID, start=PATH[0]):
    found = RangeTracker(grid, log.sensor, start=start).run(log.odometry, log.ranges)
    return "\n".join(review_path(log, found))


def test_a_sound_result_raises_no_doubt():
    assert tracked(LOG) == ""
    assert review_path(LOG, map_scans(LOG).poses) == []


def test_mirrored_scans_are_named():
    log = replace(LOG, sensor=RangeSensor(-floors.FRONT))
    assert "--upside-down" in tracked(log)
    assert "--upside-down" in review_path(log, map_scans(log).poses)[0]


@pytest.mark.parametrize("mount", [(0, 0, 20), (0.45, 0, 0), (-0.3, 0.3, 180), (0, 0.1, -90)])
def test_a_wrong_mount_is_measured(mount):
    log = drive(PATH, angles=floors.ALL_ROUND, mount=(*mount[:2], np.radians(mount[2])))
    assert tracked(log) == ""
    said = tracked(replace(log, sensor=RangeSensor(floors.ALL_ROUND)))
    x, y, degrees = map(float, re.search(r"--mount=(\S+)", said)[1].split(","))
    assert np.hypot(x - mount[0], y - mount[1]) < 0.12
    assert abs((degrees - mount[2] + 180) % 360 - 180) < 3


def test_odometry_in_another_unit_is_named():
    assert "check the units" in tracked(replace(LOG, odometry=LOG.odometry * [0.5, 0.5, 1]))


def test_a_wrong_map_is_named():
    said = tracked(LOG, floors.grid_of(OFFICE * 1.3))
    assert "another place or scale" in said
    assert "--mount" not in said


def test_a_poor_stretch_is_told_by_time_and_place():
    log = drive(PATH)
    log.ranges[10:17] *= np.random.default_rng(0).uniform(0.2, 0.8, (7, 181))  # smoke
    found = RangeTracker(GRID, log.sensor, start=PATH[0]).run(log.odometry, log.ranges)
    x, y, _ = found.pose[13]
    told = f"from 5.0 to 8.0 s near ({x:.1f}, {y:.1f})"
    assert any("fits the map" in doubt and told in doubt for doubt in review_path(log, found))
    assert floors.distances(found.pose, PATH)[19:].max() < 0.05


def test_a_symmetric_room_is_told_as_unsure():
    room, path = floors.ring(0, 8, 8 + 5j, 5j), floors.path_through([2 + 2j, 6 + 2j])
    assert "unsure" in tracked(drive(path, room), floors.grid_of(room), None)


def test_a_map_that_is_bent_is_told_even_if_the_odometry_agrees():
    bent = PATH.copy()
    turns = 0.15 * np.linspace(0, 1, len(PATH))
    places = np.cumsum([2 + 2j, *np.diff(PATH[:, 0] + 1j * PATH[:, 1]) * np.exp(1j * turns[1:])])
    bent[:, 0], bent[:, 1], bent[:, 2] = places.real, places.imag, PATH[:, 2] + turns
    assert "see through each other's walls" in review_path(replace(LOG, odometry=bent), bent)[0]


def test_a_bump_and_a_bare_corridor_are_told():
    log = drive(PATH)
    log.odometry[20:, 1] += 0.8
    assert "at 10.0 s near" in review_path(log, map_scans(log).poses)[0]
    path = floors.path_through([20 + 1j, 30 + 1j])
    log = drive(path, floors.ring(0, 60, 60 + 2j, 2j), longest=8)
    assert "rests on odometry" in review_path(log, map_scans(log).poses)[0]
