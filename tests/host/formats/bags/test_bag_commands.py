"""`learn` and `locate` on bags, against the same frames as a folder and against the truth."""

import math

import numpy as np
import pytest

from aibonav import RoomMap, learn
from aibonav.formats.pictures.frame import Frame
from aibonav.formats.tum import read_path
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.rooms.made import furnished
from support import walks
from support.camera_bags import EPOCH, recorded
from support.programs import aibonav, refuses, succeeds

FOV = walks.ERS7.fov
TRUTH = walks.route([(0, 0), (0.8, 0)], stops=[(0, 0)])


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    recording = walks.walk(furnished(1), TRUTH)
    bag = recorded(recording.frames, "ros1", FOV).write(folder)
    succeeds("learn", bag, "-o", folder / "bag.map", "--path", folder / "bag.tum")
    return folder, recording


def test_a_bag_of_a_walk_gives_the_folders_map(walk):
    folder, recording = walk
    frames = recording.save(folder / "frames")
    succeeds("learn", frames, "-o", folder / "folder.map", "--path", folder / "folder.tum")
    own, other = read_path(folder / "bag.tum"), read_path(folder / "folder.tum")
    np.testing.assert_allclose(own - [EPOCH, 0, 0, 0], other, atol=0.005)


def test_the_mount_of_an_upside_down_camera_reaches_the_localizer(walk, tmp_path):
    room, camera = furnished(1), Camera(np.random.default_rng(0))
    known = {"neck": (0.3, 0), "odometry": (5, 5, 1)}
    frames = [
        Frame(pixels[::-1, ::-1] * (time > 0), "", time, pan, 0.3, math.pi, **known)
        for time, pan in enumerate(np.linspace(-1.5, 1.5, 12))
        for pixels in [camera.rgb(room, Viewpoint(0.7, 0, pan, 0.3))]
    ]
    bag = recorded(frames, "MCAP", FOV).write(tmp_path)
    result = aibonav("locate", walk[0] / "bag.map", bag, "--path", tmp_path / "poses.tum")
    poses = read_path(tmp_path / "poses.tum")
    assert f"leaves out {12 - len(poses)} of 12 frames" in result.err  # the first is black
    time, x, y, heading = poses[-1]
    assert time == EPOCH + 11
    assert math.hypot(x - 0.4, y) < 0.25 < math.hypot(x - 0.7, y)
    assert abs(heading) < 0.06


def test_a_turn_is_learned_with_its_camera_info(tmp_path):
    room, camera = furnished(1), Camera(np.random.default_rng(0))
    frames = [
        Frame(pixels[:, 24:-24], "", n / 2, 0, 0.3, odometry=(0, 0, 1.05 * heading))
        for n, heading in enumerate(np.linspace(0, 6.5, 36))
        for pixels in [camera.rgb(room, Viewpoint(0, 0, heading, 0.3))]
    ]
    fov = 2 * math.atan(math.tan(FOV / 2) * 160 / 208)
    bag = recorded(frames, "SQLITE3", fov).write(tmp_path)
    learn(bag, colour_bits=4).save(tmp_path / "room.map")
    assert RoomMap.load(tmp_path / "room.map").camera.fov == pytest.approx(fov, abs=0.01)
    succeeds("locate", tmp_path / "room.map", bag, "--path", tmp_path / "poses.tum")
    time, x, y, heading = read_path(tmp_path / "poses.tum")[-10]
    assert (time - EPOCH, x, y) == (13, 0, 0)
    assert heading == pytest.approx(6.5 * 26 / 35 - math.tau, abs=0.04)


def test_refusals(walk, tmp_path):
    folder, recording = walk
    locate = "locate", folder / "bag.map", folder / "drive.bag"
    assert "it has /camera/image_raw" in refuses(*locate, "--image-topic", "/eye")
    assert "is an input" in refuses(*locate, "--path", folder / "drive.bag")
    other = recorded(recording.frames[:2], fov=1.5).write(tmp_path)
    assert "state different cameras" in refuses(*locate, other)
    assert "is an input" in refuses(*locate[:2], other, "--path", other / "metadata.yaml")
