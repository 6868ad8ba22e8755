import csv
import shutil
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image

from aibonav.calib.camera import tracking
from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Source
from aibonav.native.errors import AibonavError
from aibonav.visual.turn import headings_from_overlap, open_turn
from support.footage import made_photograph, write_folder, write_video
from support.hand_held import angle_errors, film, hand_angles, in_photograph
from support.places import real_data
from support.programs import succeeds

NO_LIST = shutil.ignore_patterns("*.csv")


def filmed(angles, fov_deg=66, size=(160, 120), photo=None):
    view = in_photograph(made_photograph() if photo is None else photo, fov_deg, size)
    return list(film(view, angles, np.random.default_rng(0)))


def solved(frames):
    return headings_from_overlap(Source(Path("turn"), None, (), frames.__iter__), Camera())


def hand(count, turn_deg):
    return hand_angles(np.random.default_rng(1), count, turn_deg)


def level(yaws_deg, tilt_deg=0):
    return np.radians([(yaw, tilt_deg, 0) for yaw in yaws_deg])


@pytest.mark.parametrize(
    ("count", "turn_deg", "fov_deg", "size"),
    [(14, 335, 66, (160, 120)), (30, -420, 38, (120, 200)), (10, -325, 100, (160, 120))],
)
def test_a_wobbling_turn_gives_headings_and_the_field_of_view(count, turn_deg, fov_deg, size):
    angles = hand(count, turn_deg)
    found = solved(filmed(angles, fov_deg, size))
    heading, tilt, roll = angle_errors(list(found), angles).max(axis=0)
    assert heading < 0.5 and max(tilt, roll) < 2.5
    assert np.degrees(found.camera.fov) == pytest.approx(fov_deg, abs=0.2)
    assert next(iter(found)).heading == 0
    assert not found.warnings


def test_a_wrongly_stated_field_of_view_is_kept_and_reported():
    frames = filmed(hand(14, 335), 66, (160, 120))
    source = Source(Path("turn"), None, (), frames.__iter__)
    found = headings_from_overlap(source, Camera(np.radians(55)))
    assert np.degrees(found.camera.fov) == pytest.approx(55)
    assert np.degrees(found.camera.fov_spread) == pytest.approx(11, abs=0.3)
    [warning] = found.warnings
    assert "66.0° wide, not 55.0°" in warning


def test_half_a_turn_is_not_closed_even_in_a_room_that_repeats():
    angles = level(range(0, 200, 20), 18)
    found = solved(filmed(angles, 56.9, photo=np.tile(made_photograph()[:, :256], (1, 4, 1))))
    assert angle_errors(list(found), angles).max() < 1
    assert found.camera.fov == pytest.approx(Camera().fov, abs=np.radians(0.2))
    assert "about 180° does not meet its start" in found.warnings[0]


def test_a_room_that_repeats_is_closed_at_a_full_turn():
    angles = level(range(0, 420, 16))
    found = solved(filmed(angles, photo=np.tile(made_photograph()[:, :128], (1, 8, 1))))
    assert angle_errors(list(found), angles).max() < 0.5


def test_turning_back_and_a_covered_lens_do_no_harm():
    angles = level([0, 0, 15, 30, 15, 0, -15, -15, *range(-30, -350, -20)])
    frames = filmed(angles, 56.9)
    for number in (0, 7):
        frames[number].pixels[:] //= 64
    found = solved(frames)
    assert angle_errors(list(found), angles).max() < 0.5
    assert not found.warnings


def test_black_bars_and_a_clock_do_not_hold_the_view_still():
    angles = hand(45, 360)
    frames = filmed(angles, photo=made_photograph() // 4 + 80)
    for frame in frames:
        frame.pixels[:14] = frame.pixels[-14:] = 0
        frame.pixels[90:98, 100:150:6] = 255
    assert angle_errors(list(solved(frames)), angles)[:, 0].max() < 1


def test_one_gap_is_measured_by_closing_the_circle():
    angles = level([*range(0, 160, 20), *range(205, 350, 20)])
    found = solved(filmed(angles, 56.9))
    assert angle_errors(list(found), angles).max() < 2
    assert "between 7 and 8" in found.warnings[0]


def test_reading_stops_once_the_turn_is_full():
    frames = filmed(level(range(0, 360, 24)))
    remaining = iter(frames * 100)
    assert solved(remaining).count < 30
    assert len(list(remaining)) > 1450


def test_a_video_of_a_turn(tmp_path, monkeypatch):
    monkeypatch.setattr(tracking, "search", search := Mock(wraps=tracking.search))
    angles = hand(90, 370)
    video = write_video(tmp_path / "turn.mp4", [frame.pixels for frame in filmed(angles)])
    found = open_turn(video, Camera())
    frames = [replace(frame, name=str(round(frame.time_s * 30))) for frame in found]
    assert len(frames) > 20 and angle_errors(frames, angles)[:, 0].max() < 0.5
    assert search.call_count < 10  # smooth motion is followed without a search


def test_stated_tilts_fix_the_vertical_and_each_spot_has_its_turn(tmp_path):
    angles = np.tile(level(range(0, 360, 30)), (2, 1))
    angles[:, 1] = 0.1 * np.cos(angles[:, 0])  # a leaning axis, which the pictures cannot tell
    pictures = [frame.pixels for frame in filmed(angles)]
    places = dict(x_m=[0] * 12 + [1] * 12, y_m=[0] * 24)
    folder = write_folder(tmp_path, pictures, tilt_deg=np.degrees(angles[:, 1]), **places)
    frames = list(open_turn(folder, Camera()))
    assert angle_errors(frames, angles).max() < 0.2
    assert [frame.position for frame in frames if frame.heading == 0] == [(0, 0), (1, 0)]


def test_a_head_sweep_needs_no_overlap(tmp_path):
    pictures = [frame.pixels for frame in filmed(level([-80, 0, 80]))]
    frames = open_turn(write_folder(tmp_path, pictures, pan_deg=[-80, 0, 80]), Camera())
    assert [frame.heading for frame in frames] == [0, 0, 0]


def test_what_is_no_turn_is_refused():
    unrelated = [filmed(level([0]), photo=made_photograph(seed))[0] for seed in range(6)]
    blank = [replace(frame, pixels=np.full_like(frame.pixels, 99)) for frame in unrelated]
    for frames in (unrelated, blank, filmed(level([0] * 5))):
        with pytest.raises(AibonavError, match="shows no turn"):
            solved(frames)
    with pytest.raises(AibonavError, match="differs in shape"):
        solved([unrelated[0], *filmed(level([10]), size=(120, 160))])


def test_a_real_cameras_turn(tmp_path):
    shutil.copytree(real_data("tripod-office"), tmp_path / "turn", ignore=NO_LIST)
    found = open_turn(tmp_path / "turn", Camera())
    assert np.degrees(found.camera.fov) == pytest.approx(34, abs=0.3)
    steps = np.diff(np.degrees([frame.heading for frame in found]))
    assert len(steps) == 17 and abs(steps - 20).max() < 2.1


@pytest.mark.parametrize("has_list", [True, False])
def test_darker_off_centre_crops_of_a_real_turn_are_located(tmp_path, has_list):
    turn, room = real_data("tripod-office"), tmp_path / "room.map"
    shutil.copytree(turn, tmp_path / "turn", ignore=None if has_list else NO_LIST)
    succeeds("learn", tmp_path / "turn", *(["--fov", 34] if has_list else []), "-o", room)
    # The list's first step is 2° too long, so its first frame is left out.
    frames = [np.asarray(Image.open(path)) for path in sorted(turn.glob("*.jpg"))[1:]]
    right, middle, left = np.degrees(np.arctan(np.array([-192, -42, 108]) / 628))
    crops = write_folder(tmp_path / "crops", [frame[56:456, 84:] // 2 for frame in frames])
    rows = csv.DictReader(succeeds("locate", room, crops, "--fov", left - right).splitlines())
    errors = [float(row["heading_deg"]) for row in rows] - np.arange(20, 360, 20) - middle
    assert abs(errors + (0 if has_list else 2)).max() < 1.5
