import math

import numpy as np
import pytest
from PIL import Image

from aibonav.native.errors import AibonavError
from aibonav.sim.camera import FOV, Viewpoint, clean_picture
from aibonav.sim.rooms.made import ROOMS, furnished
from aibonav.sim.rooms.photograph import photograph
from aibonav.sim.world import Beacon, World
from support.walker import bare_room


@pytest.mark.parametrize("seed", range(6))
def test_a_furnished_room_is_clear_round_home_and_has_things_at_several_depths(seed):
    world = World(furnished(seed))
    assert world.room.clearance(0, 0) >= 2.3
    depths = [world.range((0, 0, 0.5), yaw, 0, 20) for yaw in np.linspace(0, math.tau, 360)]
    assert max(depths) < 6
    assert (abs(np.diff(depths)) > 0.3).sum() >= 4


@pytest.mark.parametrize("name", ROOMS)
def test_no_room_has_a_crack_and_the_seed_chooses_it(name):
    room, view = ROOMS[name](0), Viewpoint(0.3, -0.2, 1)
    for yaw, tilt in np.random.default_rng(0).uniform((0, -1), (math.tau, 1), (20, 2)):
        picture = clean_picture(room, view._replace(yaw=yaw, tilt=tilt), FOV, 104, 80)
        assert picture.max(axis=2).min() > 0
    first, again, other = (
        clean_picture(shown, view, 2, 104, 80) for shown in (room, ROOMS[name](0), ROOMS[name](1))
    )
    assert (first == again).all()
    assert (first != other).any()


def test_from_home_a_photograph_is_seen_as_it_was_taken(tmp_path):
    photo = np.zeros((256, 512, 3), np.uint8)
    photo[:, 256 - 128 - 20 : 256 - 128 + 20, 0] = 255  # a quarter turn to the left
    photo[:100, 236:276, 2] = 255  # ahead and above
    Image.fromarray(photo).save(tmp_path / "room.png")
    room = photograph(tmp_path / "room.png")

    def colour(yaw, tilt):
        return clean_picture(room, Viewpoint(0, 0, yaw, tilt), 0.05, 4, 4)[2, 2].tolist()

    assert colour(math.pi / 2, 0.1) == pytest.approx([255, 0, 0], abs=2)
    assert colour(0, 0.5) == pytest.approx([0, 0, 255], abs=2)
    assert colour(-math.pi / 2, 0.1) == colour(0, 0.1) == [0, 0, 0]
    assert room.clearance(0, 0) >= 2.3


def test_an_ordinary_picture_is_refused(tmp_path):
    Image.new("RGB", (400, 300)).save(tmp_path / "holiday.jpg")
    with pytest.raises(AibonavError, match="not a 360° photograph"):
        photograph(tmp_path / "holiday.jpg")


def test_a_beacon_shows_its_bands_and_is_in_the_way():
    world = World(bare_room())
    world.add_beacon(Beacon(1, 0, (200, 0, 200), (0, 180, 0)))
    for height, rgb in [(0.35, [200, 0, 200]), (0.25, [0, 180, 0]), (0.1, [235] * 3)]:
        seen = clean_picture(world.room, Viewpoint(0, 0, 0, 0, height), 0.02, 4, 4)
        assert seen[2, 2].tolist() == pytest.approx(rgb, abs=2)
    assert world.room.clearance(0, 0) == pytest.approx(0.95, abs=0.005)
