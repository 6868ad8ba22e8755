import math

import numpy as np
import pytest

from aibonav.sim.camera import FOV, Camera, Viewpoint, clean_picture, frame_to_rgb
from support.walker import bare_room

FOCAL = 104 / math.tan(math.radians(56.9 / 2))
LEVEL = Viewpoint(0, 0, 0, tilt=0, height=5)
GREY = bare_room(distance=10)


def edge_room():
    """A wall 10 m ahead that is bright to the left of the middle."""
    paint = np.full((2, 4000, 3), 0.04)
    paint[:, :2000] = 0.8
    return bare_room(paint, distance=10)


def edge_in(rows):
    """Return the edge's column and its width, in pixels."""
    profile = rows.astype(float).mean(axis=(0, 2))[70:140] ** 2
    share = (profile - profile[-5:].mean()) / (profile[:5].mean() - profile[-5:].mean())
    return 70 + share.sum(), ((share > 0.15) & (share < 0.8)).sum()


@pytest.mark.parametrize("yaw", [-0.1, 0, 0.13])
def test_a_turn_to_the_left_moves_the_scene_to_the_right_as_a_pinhole_does(yaw):
    picture = clean_picture(edge_room(), LEVEL._replace(yaw=yaw), FOV, 208, 160)
    assert edge_in(picture[70:90])[0] == pytest.approx(104 + FOCAL * math.tan(yaw), abs=0.5)


def test_the_horizon_follows_tilt_and_roll():
    view = Viewpoint(0, 0, 0, tilt=0.2, height=0.001, roll=0.1)
    is_wall = clean_picture(bare_room(0.8), view, FOV, 208, 160)[..., 0] > 150
    left, middle, right = is_wall[:, [4, 104, 204]].sum(axis=0)
    assert middle == pytest.approx(80 + FOCAL * math.tan(0.2) / math.cos(0.1), abs=1)
    assert left - right == pytest.approx(200 * math.tan(0.1), abs=1.5)


def test_a_turning_head_shears_and_blurs_the_picture():
    room, turning = edge_room(), LEVEL._replace(yaw_rate=3)
    slow, fast = (Camera(shutter=code, gain=code).rgb(room, turning) for code in (1, 3))
    shear = edge_in(fast[130:150])[0] - edge_in(fast[10:30])[0]
    assert shear == pytest.approx(3 * 0.03 * 120 / 160 * FOCAL, abs=2)
    assert edge_in(slow[78:82])[1] >= 7 > 4 >= edge_in(fast[78:82])[1]


def test_the_corners_are_dark_and_blue():
    picture = Camera().rgb(GREY, LEVEL).astype(float)
    middle, corner = picture[70:90, 94:114].mean(axis=(0, 1)), picture[:8, :8].mean(axis=(0, 1))
    assert middle == pytest.approx([127.5] * 3, abs=1.5)
    assert corner[0] < 0.75 * middle[0]
    assert corner[2] > corner[0] + 15


def test_shutter_gain_and_light_each_scale_the_exposure_and_gain_adds_noise():
    def middle(**settings):
        return Camera(**settings).rgb(GREY, LEVEL)[60:100, 84:124, 1]

    for settings in [{"shutter": 1}, {"gain": 3}, {"light": 2}]:
        assert middle(**settings).mean() == pytest.approx(127.5 * math.sqrt(2), abs=2)
    assert middle(gain=3, shutter=3).std() > 1.5 * middle(gain=1, shutter=1).std() > 3
    assert middle(covered=True).mean() < 3


def test_a_frame_has_sonys_colours_and_a_counter_in_its_last_row():
    camera, room = Camera(frames=0x1233), bare_room((0.5, 0.2, 0.05), distance=10)
    frame = camera.frame(room, LEVEL)
    assert frame[-1, 0, :4].tolist() == [0x34, 0x12, 0, 0]
    colour = frame_to_rgb(frame)[70:90, 94:114].mean(axis=(0, 1))
    assert colour == pytest.approx(255 * np.sqrt([0.5, 0.2, 0.05]), abs=2)
