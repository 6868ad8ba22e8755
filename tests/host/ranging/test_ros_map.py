import numpy as np
import pytest
from PIL import Image

from aibonav.native.errors import AibonavError
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.ros_map import read_ros_map, write_ros_map

SHADES = np.array([[0, 205, 254], [254, 254, 0]], np.uint8)  # the top row comes first
OCCUPIED, FREE = SHADES[::-1] == 0, SHADES[::-1] == 254
SETTINGS = "image: map.png\nresolution: 0.05\norigin: [1.5, -2, 0.3]\n"


def coloured(occupied, unknown, free):
    picks = np.searchsorted([0, 205, 254], SHADES)
    return Image.fromarray(np.array([occupied, unknown, free], np.uint8)[picks])


def read(folder, text=SETTINGS, picture=None):
    (picture or Image.fromarray(SHADES)).save(folder / "map.png")
    (folder / "map.yaml").write_bytes(text.encode())
    return read_ros_map(folder / "map.yaml")


@pytest.mark.parametrize(
    ("extra", "picture"),
    [
        ("", Image.fromarray(SHADES)),
        ("negate: 1", Image.fromarray(255 - SHADES)),
        ("negate: true", Image.fromarray(255 - SHADES)),
        ("free_thresh: 0.25", Image.fromarray(SHADES)),
        ("", Image.fromarray(SHADES).convert("P")),
        ("", Image.fromarray(SHADES.astype(np.uint16) * 257)),
        ("", coloured((0, 240, 0), (255, 255, 0), (255, 200, 255))),
        ("", coloured((0, 0, 0, 255), (255, 255, 255, 0), (255, 255, 255, 255))),
        ("mode: scale", coloured((0, 255), (0, 0), (255, 255))),
        ("mode: raw", coloured(100, 255, 0)),
    ],
    ids=[
        "grey",
        "negated",
        "true",
        "ros2-grey",
        "palette",
        "16-bit",
        "colour",
        "alpha",
        "scale",
        "raw",
    ],
)
def test_kinds_of_picture(tmp_path, extra, picture):
    grid = read(tmp_path, SETTINGS + extra, picture)
    np.testing.assert_array_equal(grid.occupied, OCCUPIED)
    np.testing.assert_array_equal(grid.free, FREE)


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + SETTINGS.replace("\n", "\r\n"),
        SETTINGS.replace("0.05", "5e-2").replace(": ", ":\t"),
        SETTINGS.replace("map.png", r"C:\maps\map.png"),
        SETTINGS.replace("map.png", "/gone/map.png").replace("origin", "Origin"),
    ],
)
def test_settings_as_people_save_them(tmp_path, text):
    grid = read(tmp_path, text)
    assert (grid.resolution, *grid.origin) == (0.05, 1.5, -2, 0.3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("resolution: 0.05", "", "no 'resolution'"),
        ("0.05", "0,05", "not a number"),
        ("0.05", "nan", "resolution is 0.001 to 1"),
        (", 0.3", "", r"\[x, y, yaw\]"),
        ("]", "", "not valid YAML"),
        ("map.png", "other.png", "not there"),
        ("map.png", "map.yaml", "cannot be read as a picture"),
        ("image", "free_thresh: 0.9\nimage", "free_thresh <= occupied_thresh"),
    ],
)
def test_bad_settings_are_named(tmp_path, old, new, cause):
    with pytest.raises(AibonavError, match=cause):
        read(tmp_path, SETTINGS.replace(old, new))


def test_a_huge_picture_is_refused_by_its_header(tmp_path):
    (tmp_path / "huge.pgm").write_bytes(b"P5 9000 9000 255 ")
    with pytest.raises(AibonavError, match="over 64,000,000 pixels"):
        read(tmp_path, SETTINGS.replace("map.png", "huge.pgm"))


def test_a_written_map_is_what_map_saver_writes(tmp_path):
    write_ros_map(tmp_path / "a: b.yaml", OccupancyMap(OCCUPIED, FREE, 0.05, (512345.65, 1, 0)))
    assert (tmp_path / "a: b.pgm").read_bytes() == b"P5\n3 2\n255\n" + SHADES.tobytes()
    assert read_ros_map(tmp_path / "a: b.yaml").origin.tolist() == [512345.65, 1, 0]
