"""The ball's detector, on spheres that are ray traced here through a pinhole."""

import math

import numpy as np
import pytest

from aibonav.robot.binding import ffi, lib

WIDTH, HEIGHT, FOV, EYE_M = 208, 160, math.radians(57), 0.2
PINK, GREEN, RED = (230, 70, 145), (40, 190, 60), (220, 40, 35)


def picture(centre, rgb=PINK, diameter=0.085):
    focal = WIDTH / 2 / math.tan(FOV / 2)
    up, left = np.mgrid[HEIGHT / 2 - 0.5 : -HEIGHT / 2 : -1, WIDTH / 2 - 0.5 : -WIDTH / 2 : -1]
    rays = np.dstack([np.full_like(up, focal), left, up])
    rays /= np.linalg.norm(rays, axis=2, keepdims=True)
    is_ball = np.linalg.norm(np.cross(rays, np.subtract(centre, (0, 0, EYE_M))), axis=2)
    pixels = np.where((is_ball < diameter / 2)[..., None], rgb, (150, 140, 120))
    return (pixels + np.random.default_rng(0).normal(0, 4, pixels.shape)).astype(np.uint8)


def call(function, detector, pixels, last):
    data = ffi.from_buffer("uint8_t[]", pixels)
    planes = [(data + band, 3 * WIDTH, 3) for band in range(3)]
    image = ffi.new("AnImage *", (planes, WIDTH, HEIGHT, lib.AN_RGB))
    camera, view = ffi.new("AnCamera *", {"fov": FOV}), ffi.new("AnView *", {"height": EYE_M})
    return function(detector, camera, image, view, last)


def balls(detector, pixels):
    found = ffi.new("AnBallSighting[]", lib.AN_MOST_BALLS)
    count = call(lib.an_detect_balls, detector, pixels, found)
    return [(ball.x, ball.y, ball.height) for ball in found[0:count]]


@pytest.fixture
def detector():
    detector = ffi.new("AnBallDetector *")
    lib.an_ball_detector_init(detector, lib.an_pink_ball())
    return detector


@pytest.mark.parametrize("centre", [(0.4, 0, 0.2), (0.6, 0.2, 0.3), (0.9, -0.35, 0.04)])
def test_it_places_the_pink_ball_within_a_tenth_of_its_distance(detector, centre):
    (found,) = balls(detector, picture(centre))
    assert math.dist(found, centre) < 0.1 * centre[0]


def test_red_balls_and_pink_boxes_are_not_the_ball(detector):
    box = picture((-1, 5, 0))
    box[50:90, 60:100] = PINK
    assert balls(detector, box) == balls(detector, picture((0.5, 0, 0.2), RED)) == []


def test_a_ball_that_is_shown_takes_the_place_of_the_pink_one(detector):
    assert call(lib.an_ball_detector_learn, detector, picture((0.35, 0, 0.2), GREEN, 0.12), 0.29)
    (found,) = balls(detector, picture((0.9, 0.2, 0.3), GREEN, 0.12))
    assert found == pytest.approx((0.9, 0.2, 0.3), abs=0.08)
    assert balls(detector, picture((0.5, 0, 0.2))) == []


def test_a_wall_that_is_shown_leaves_the_pink_ball(detector):
    assert not call(lib.an_ball_detector_learn, detector, picture((0.6, 0, 0.2), GREEN, 1.0), 0.1)
    assert len(balls(detector, picture((0.5, 0, 0.2)))) == 1
