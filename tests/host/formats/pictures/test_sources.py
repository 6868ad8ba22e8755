import math
import tracemalloc

import numpy as np
import pytest
from PIL import Image

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.panorama import Viewer
from aibonav.formats.pictures.sources import open_source
from aibonav.native.errors import AibonavError
from aibonav.visual.turn import open_turn
from support.footage import made_photograph, write_folder, write_video


def plain(count):
    return [np.full((32, 48, 3), 20 * number, np.uint8) for number in range(count)]


def test_a_folder_is_read_in_name_order_without_its_clutter(tmp_path):
    write_folder(tmp_path, plain(11))
    for name in [".DS_Store", "._0.png", "Thumbs.db", "desktop.ini", "notes.txt"]:
        (tmp_path / name).write_bytes(b"\0\5\x16\7")
    (tmp_path / "old.png").mkdir()
    assert [frame.pixels[0, 0, 0] for frame in open_source(tmp_path)] == list(range(0, 220, 20))


def test_a_spreadsheets_list_gives_order_and_angles(tmp_path):
    write_folder(tmp_path, plain(2))
    text = (
        "File;Time (s);Pan (°);tilt_deg;odom_heading_deg;heading_deg;x_m;y_m;note\r\n"
        ".\\1.PNG;0,5;270;18;90;45;1,5;-2;café\r\n0.png;1;0;0;0;0;0;0;\r\n;;;;;;;;\r\n"
    )
    (tmp_path / "Frames.csv").write_bytes(text.encode("utf-8-sig"))
    first, second = open_source(tmp_path, room=True)
    assert (first.pixels.max(), second.pixels.max()) == (20, 0)
    assert np.degrees([first.pan, first.tilt, first.heading]) == pytest.approx([-90, 18, 45])
    assert (first.time_s, first.position, first.odometry) == (0.5, (1.5, -2), (0, 0, math.pi / 2))


def test_the_room_columns_are_not_read_unless_asked_for(tmp_path):
    write_folder(tmp_path, plain(1), heading_deg=["secret"], x_m=[1], y_m=[2])
    [frame] = open_source(tmp_path)
    assert (frame.heading, frame.position) == (None, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file\n0.png\ngone.png\n", "line 3: there is no picture 'gone.png'"),
        ("file\n", "lists no pictures"),
        ("file,tilt_deg\n0.png,180\n", "line 2: tilt_deg is 180"),
        ("file,heading\n0.png,1\n", "column heading, .* to heading_deg"),
        ("file,Pitch (°)\n0.png,1\n", "column pitch_deg, .* to tilt_deg"),
        ("file,x_m\n0.png,1\n", "both x_m and y_m"),
        ("name,pan_deg\n0.png,1\n", "no column file"),
    ],
)
def test_a_faulty_list_is_refused(tmp_path, text, message):
    (write_folder(tmp_path, plain(1)) / "frames.csv").write_text(text)
    with pytest.raises(AibonavError, match=message):
        open_source(tmp_path, room=True)


def test_what_holds_no_frames_is_refused(tmp_path):
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "text.mp4").write_text("no video")
    for name, message in [("", "no pictures"), ("empty.mp4", "empty"), ("text.mp4", "known kind")]:
        with pytest.raises(AibonavError, match=message):
            open_source(tmp_path / name)


def test_a_phones_video_is_upright_and_timed(tmp_path):
    upright = np.ascontiguousarray(made_photograph()[:96, :64])
    lying = np.ascontiguousarray(np.rot90(upright))
    frames = list(open_source(write_video(tmp_path / "a.mov", [lying] * 3, rotation_deg=-90)))
    assert [frame.time_s for frame in frames] == pytest.approx([0, 1 / 30, 2 / 30], abs=1e-3)
    assert abs(frames[0].pixels.astype(int) - upright).mean() < 8


@pytest.mark.parametrize("rotation_deg", [0, 90, 180, -90])
def test_a_mirrored_video_is_read_as_a_player_shows_it(tmp_path, rotation_deg):
    stored = np.ascontiguousarray(made_photograph()[:208, :240])
    shown = np.rot90(stored, rotation_deg // 90)[:, ::-1]
    [frame] = open_source(write_video(tmp_path / "a.mov", [stored], rotation_deg, is_mirrored=True))
    assert abs(frame.pixels.astype(int) - shown).mean() < 8


def test_reading_a_video_keeps_one_frame_at_a_time(tmp_path):
    picture = np.ascontiguousarray(made_photograph()[:160, :208])
    source = open_source(write_video(tmp_path / "a.mp4", [picture] * 200))
    tracemalloc.start()
    count = sum(1 for _ in source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 200 and peak < 10 * picture.nbytes


def test_left_in_a_photograph_is_a_left_turn_and_up_is_up():
    photo = np.zeros((180, 360, 3), np.uint8)
    photo[69:71, 149:151] = 255  # 30° left of the middle, and 20° above it
    viewer = Viewer(photo, Camera())

    def spot(*degrees):
        levels = viewer.view(*np.radians(degrees))[..., 0]
        return [np.average(index, weights=levels) for index in np.indices(levels.shape)]

    assert spot(30, 20) == pytest.approx([79.5, 103.5], abs=0.3)
    focal = 104 / math.tan(math.radians(56.9 / 2))
    # With the left side raised by a right angle, what is above appears on the left.
    assert spot(30, 10, 90) == pytest.approx([79.5, 103.5 - focal * math.tan(0.1745)], abs=0.3)


def test_only_a_360_degree_photograph_is_a_turn(tmp_path):
    Image.fromarray(made_photograph()).save(tmp_path / "room.jpg")
    Image.fromarray(made_photograph()[:, :700]).save(tmp_path / "part.jpg")
    assert open_turn(tmp_path / "room.jpg", Camera()).count == 120
    with pytest.raises(AibonavError, match="twice as wide"):
        open_turn(tmp_path / "part.jpg", Camera())
