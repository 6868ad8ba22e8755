"""Turns through known lenses give those lenses back, and maps that find later pictures."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import aibonav
from aibonav import Camera
from aibonav.formats.pictures.frame import Source
from aibonav.visual.turn import headings_from_overlap
from support.footage import made_photograph, write_folder
from support.hand_held import film, through_lens
from support.lenses import opencv_rays
from support.programs import aibonav as command
from support.programs import refuses, succeeds
from support.tours import QUICK, degrees_off

SIZE = (144, 108)
CAMERAS = {
    "barrel": Camera(math.radians(90), radial=(-0.12, 0.012)),
    "wide": Camera(math.radians(120)),
    "fisheye": Camera(math.radians(150), fisheye=True),
    "tilted": Camera(math.radians(70), mount=(math.radians(25), math.radians(-5))),
    "looking down": Camera(math.radians(70), mount=(math.radians(-30), 0)),
    "dark corners": Camera(math.radians(75), vignette=((-0.45, 0),) * 3),
}
LATER_DEG = [7, 101, 190, 284]


def filmed(camera, yaws_deg, seed=0):
    angles = np.array([(math.radians(yaw), *camera.mount) for yaw in yaws_deg])
    view = through_lens(made_photograph(seed), camera, SIZE)
    return list(film(view, angles, np.random.default_rng(0)))


def pictures(camera, yaws_deg, seed=0):
    return [frame.pixels for frame in filmed(camera, yaws_deg, seed)]


def ray_error_deg(found, true):
    cosines = (opencv_rays(found, (32, 24)) * opencv_rays(true, (32, 24))).sum(axis=-1)
    return np.degrees(np.sqrt(np.mean(np.arccos(cosines.clip(-1, 1)) ** 2)))


def located(room, later):
    return [aibonav.Localizer(room).update(picture) for picture in later]


@pytest.mark.parametrize("true", CAMERAS.values(), ids=CAMERAS)
def test_a_turn_gives_its_camera_and_a_map_that_finds_headings(true):
    room = aibonav.learn(pictures(true, range(0, 375, 15)), **QUICK)
    assert ray_error_deg(room.camera, true) < 0.25
    assert np.degrees(room.camera.mount) == pytest.approx(np.degrees(true.mount), abs=0.3)
    assert abs(room.camera.falloff(8, 6) - true.falloff(8, 6)).mean() < 0.03
    for estimate, yaw in zip(located(room, pictures(true, LATER_DEG)), LATER_DEG, strict=True):
        assert estimate.confident and degrees_off(estimate, math.radians(yaw)) < 1
    assert not any(each.confident for each in located(room, pictures(true, LATER_DEG, seed=1)))


def test_a_camera_on_its_side_takes_its_way_up_from_odometry(tmp_path):
    true, yaws = Camera(math.radians(70), mount=(0, -math.pi / 2)), range(0, 375, 15)
    turn = write_folder(tmp_path / "turn", pictures(true, yaws), odom_heading_deg=yaws)
    room = aibonav.learn(turn, **QUICK)
    assert np.degrees(room.camera.mount) == pytest.approx([0, -90], abs=0.3)
    [estimate] = located(room, pictures(true, [101]))
    assert estimate.confident and degrees_off(estimate, math.radians(101)) < 1


def test_stated_headings_need_no_field_of_view():
    true, yaws = Camera(math.radians(85)), np.arange(0, 360, 24)
    room = aibonav.learn(pictures(true, yaws), headings=np.radians(yaws), **QUICK)
    assert math.degrees(room.camera.fov) == pytest.approx(85, abs=0.3)


def test_a_guessed_field_of_view_is_never_confident():
    true, yaws = Camera(math.radians(70)), np.arange(0, 360, 72)
    turn = pictures(true, yaws)
    with pytest.warns(UserWarning) as caught:
        room = aibonav.learn(turn, headings=np.radians(yaws), **QUICK)
    assert "is a guess" in str(caught[0].message) and "--fov" in str(caught[0].message)
    for estimate in located(room, turn):
        assert not estimate.confident and estimate.spread > math.radians(5)


def test_a_short_pan_is_mapped_to_its_end():
    turn = Source(Path("pan"), None, (), filmed(Camera(), np.arange(0, 27.5, 1.5)).__iter__)
    headings = [frame.heading for frame in headings_from_overlap(turn, Camera())]
    assert math.degrees(max(headings)) == pytest.approx(27, abs=0.3)


def test_a_bare_wall_is_mapped_and_does_not_pass_for_its_neighbours():
    photo = made_photograph().copy()
    photo[:, 100:400], photo[300:, 100:400] = 170, 60  # from 39° to 145°, with a skirting board
    angles = np.radians([(yaw, 0, 0) for yaw in range(-90, 280, 10)])
    frames = list(film(through_lens(photo, Camera(), SIZE), angles, np.random.default_rng(0)))
    found = headings_from_overlap(Source(Path("turn"), None, (), frames.__iter__), Camera())
    assert "nothing overlaps" in found.warnings[0]
    assert np.diff(np.sort(np.degrees([frame.heading for frame in found]))).max() < 25


def test_odometry_bridges_gaps(tmp_path):
    true, yaws = CAMERAS["tilted"], np.r_[0:70:15, 150:220:15, 295:350:15]
    turn = write_folder(tmp_path / "turn", pictures(true, yaws), odom_heading_deg=1.05 * yaws)
    result = command("learn", turn, "-o", tmp_path / "room.map")
    assert result.err.count("is odometry's") == 2
    [estimate] = located(aibonav.RoomMap.load(tmp_path / "room.map"), pictures(true, [180]))
    assert degrees_off(estimate, math.pi) < min(3, 2 * math.degrees(estimate.spread))


def test_the_command_writes_a_file_that_learn_keeps(tmp_path):
    true = replace(CAMERAS["barrel"], mount=(math.radians(10), 0))
    turn = write_folder(tmp_path / "turn", pictures(true, range(0, 375, 20)))
    said = command("calibrate", "camera", turn, "-o", tmp_path / "camera.toml").err
    assert "field of view: 90.0° ± 0.1°" in said and "barrel" in said
    found = aibonav.read_camera(tmp_path / "camera.toml")
    assert ray_error_deg(found, true) < 0.25
    assert np.degrees(found.mount) == pytest.approx([10, 0], abs=0.3)

    said = command(
        "learn", turn, "--camera", tmp_path / "camera.toml", "-o", tmp_path / "a.map"
    ).err
    assert "as stated" in said and said.splitlines()[-1].startswith("check: 19 of its own 19")
    assert aibonav.RoomMap.load(tmp_path / "a.map").camera.radial == pytest.approx(found.radial)
    rows = csv.DictReader(succeeds("locate", tmp_path / "a.map", turn / "5.png").splitlines())
    assert float(next(rows)["heading_deg"]) == pytest.approx(100, abs=0.5)


def test_a_map_that_contradicts_its_frames_is_reported(tmp_path):
    yaws = np.arange(0, 360, 20)
    shuffled = np.random.default_rng(0).permutation(yaws)
    turn = write_folder(tmp_path / "turn", pictures(Camera(), yaws), heading_deg=shuffled)
    result = command("learn", turn, "--fov", 56.9, "-o", tmp_path / "a.map")
    assert "fits its own frames poorly" in result.err
    rows = csv.DictReader(succeeds("locate", tmp_path / "a.map", turn, "--each").splitlines())
    assert {row["confident"] for row in rows} == {"0"}


def test_frames_without_a_turn_calibrate_nothing(tmp_path):
    still = write_folder(tmp_path / "still", pictures(Camera(), [0, 0, 0]))
    assert "shows no turn" in refuses("calibrate", "camera", still, "-o", tmp_path / "a.toml")
    assert not (tmp_path / "a.toml").exists()
