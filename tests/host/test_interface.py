import copy
import pickle
import sys

import numpy as np
import pytest

import aibonav
from aibonav.formats.pictures.panorama import Viewer
from support.footage import made_photograph, write_folder
from support.places import CHECKOUT
from support.programs import aibonav as command


def test_every_public_name_exists_and_is_documented():
    assert sorted(aibonav._HOMES) == sorted(aibonav.__all__)
    for name in aibonav.__all__:
        assert getattr(aibonav, name).__doc__, name


ROOM = aibonav.RoomMap.load(CHECKOUT / "tests/samples/room-1.map")
PICTURE, GRID = np.zeros((60, 80, 3), np.uint8), np.ones((5, 5), bool)
SENSOR = aibonav.RangeSensor([0, 1])
SLIPS = [
    (lambda: aibonav.Localizer("room.map"), "RoomMap.load"),
    (lambda: aibonav.Localizer(ROOM, "ers7"), "read_camera"),
    (lambda: aibonav.RoomMap("room.map"), "RoomMap.load"),
    (lambda: aibonav.Localizer(ROOM).update(PICTURE, tilt=10), "radians"),
    (lambda: aibonav.Localizer(ROOM).update(PICTURE, step=1), "three numbers"),
    (lambda: aibonav.learn([PICTURE], 60), "read_camera"),
    (lambda: aibonav.learn(PICTURE), "not one"),
    (lambda: aibonav.learn(["a.jpg", "b.jpg"]), "their folder"),
    (lambda: aibonav.learn([PICTURE] * 18, headings=range(0, 360, 20)), "radians"),
    (lambda: aibonav.learn([PICTURE], headings=0, tilts=15), "radians"),
    (lambda: aibonav.track_landmarks("run.csv"), "read_landmark_log"),
    (lambda: aibonav.map_landmarks("run.csv"), "read_landmark_log"),
    (lambda: aibonav.LandmarkFilter([(1, 2)]), "id: "),
    (lambda: aibonav.LandmarkFilter({"door": (1, 2)}), "whole number"),
    (lambda: aibonav.LandmarkFilter({1: (1, 2)}, start=0), "three"),
    (lambda: aibonav.LandmarkFilter({1: (1, 2)}).move(np.nan, 0, 1), "finite"),
    (lambda: aibonav.LandmarkLog.from_speeds([[0, 1, 0], [1]], []), "one length"),
    (lambda: aibonav.LandmarkLog.from_speeds([[0, np.nan, 0]], []), "row 0"),
    (lambda: aibonav.LandmarkLog.from_poses([[0, 0, 0, 0]], [], {1: (0, np.nan)}), "finite"),
    (lambda: aibonav.LandmarkLog([0, np.nan], np.zeros((2, 3)), []), "row 1 of times is NaN"),
    (lambda: aibonav.LandmarkLog([0], [[0, np.inf, 0]], []), "row 0 of travel"),
    (lambda: aibonav.LandmarkLog([0], [[0, 0, 0]], [[0, 1, np.nan, 0]]), "row 0 of sightings"),
    (lambda: aibonav.LandmarkLog([1, 0], np.zeros((2, 3)), []), "must rise"),
    (lambda: aibonav.LandmarkLog([0, 1], np.zeros((1, 3)), []), "for each of its times"),
    (lambda: aibonav.OccupancyMap(np.full((5, 5), -1), GRID, 0.1), "boolean"),
    (lambda: aibonav.RangeTracker("map.yaml", SENSOR), "read_ros_map"),
    (lambda: aibonav.RangeTracker(aibonav.OccupancyMap(GRID, ~GRID, 0.1), [0]), "RangeSensor"),
    (lambda: aibonav.RangeLog([0], [[0, 0, 0]], [[1, 2, 3]], SENSOR), "shapes"),
    (lambda: aibonav.map_scans("drive.clf"), "read_range_log"),
]


@pytest.mark.parametrize(("slip", "advice"), SLIPS)
def test_a_likely_slip_is_named(slip, advice):
    with pytest.raises(aibonav.AibonavError, match=advice):
        slip()


@pytest.mark.parametrize(
    ("function", "content", "modules", "library", "extra"),
    [
        (aibonav.learn, b"a video", "formats.pictures.video", "av", "video"),
        (
            aibonav.read_range_log,
            b"#ROSBAG",
            "ranging.readers.bag formats.bags.reader",
            "rosbags",
            "ros",
        ),
    ],
)
def test_a_missing_extra_is_named(
    tmp_path, monkeypatch, function, content, modules, library, extra
):
    for module in modules.split():
        monkeypatch.delitem(sys.modules, f"aibonav.{module}", raising=False)
    for name in [library, *(name for name in sys.modules if name.startswith(f"{library}."))]:
        monkeypatch.setitem(sys.modules, name, None)
    (tmp_path / "input").write_bytes(content)
    with pytest.raises(aibonav.AibonavError, match=rf"pip install 'aibonav\[{extra}\]'"):
        function(tmp_path / "input")


def test_a_camera_turned_on_its_side_is_noticed(tmp_path):
    camera, headings = aibonav.Camera(np.radians(40)), np.radians(np.arange(0, 360, 15))
    view = Viewer(made_photograph(), camera, (90, 160)).view
    upright = [view(heading, 0, 0) for heading in headings]
    room = aibonav.learn(upright, camera, headings=headings, colour_bits=3)
    # 2 atan(tan 20° × 160 / 90)
    with pytest.warns(UserWarning, match=r"65\.8° wide"):
        aibonav.Localizer(room).update(PICTURE)
    room.save(tmp_path / "room.map")
    wide, tall = (
        write_folder(tmp_path / "wide", [PICTURE]),
        write_folder(tmp_path / "tall", upright),
    )
    assert "65.8° wide" in command("locate", tmp_path / "room.map", wide).err
    assert not command("locate", tmp_path / "room.map", wide, "--fov", 66).err
    assert not command("locate", tmp_path / "room.map", tall).err


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_public_objects_are_copied_or_say_why_not(duplicate):
    wall = np.eye(5, dtype=bool)
    localizer, grid = aibonav.Localizer(ROOM), aibonav.OccupancyMap(wall, ~wall, 0.1)
    log = aibonav.LandmarkLog.from_speeds([[0, 1, 0], [1, 1, 0]], [[0, 3, 2, 0.5]])
    results = localizer.update(PICTURE), aibonav.map_landmarks(log)
    for value in ROOM, ROOM.camera, SENSOR, grid, log, *results:
        made = duplicate(value)
        assert type(pickle.loads(made) if isinstance(made, bytes) else made) is type(value)
    for live in localizer, aibonav.RangeTracker(grid, SENSOR), object.__new__(aibonav.Robot):
        with pytest.raises(TypeError, match=f"a {type(live).__name__} cannot be copied"):
            duplicate(live)
