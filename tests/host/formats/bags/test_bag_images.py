"""Every encoding and calibration of a bag's camera, against FFmpeg's and OpenCV's definitions."""

import io
import math

import av
import numpy as np
import pytest
from PIL import Image

from aibonav.formats.bags.footage import open_footage
from aibonav.native.errors import AibonavError
from support.bags import Bag

SIZE = 64, 48
ACROSS, DOWN = np.meshgrid(*map(np.arange, SIZE))
RGB = np.dstack([40 + 3 * ACROSS, 220 - 3 * DOWN, 30 + ACROSS + DOWN]).astype(np.uint8)
GREY = RGB[..., 0]


def pixels_of(bag, folder):
    [frame] = open_footage(bag.write(folder)).source
    return frame.pixels.astype(int)


def ffmpeg(form):
    frame = av.VideoFrame.from_ndarray(RGB, "rgb24").reformat(format=form.replace("nv21", "nv12"))
    planes = [np.frombuffer(p, np.uint8).reshape(p.height, -1) for p in frame.planes]
    if form == "nv21":
        planes[1] = planes[1].reshape(-1, 2)[:, ::-1].reshape(len(planes[1]), -1)
    return np.vstack(planes)


def mosaic(pattern):
    colours = np.array(["rgb".index(colour) for colour in pattern]).reshape(2, 2)
    return RGB[DOWN, ACROSS, colours[DOWN % 2, ACROSS % 2]]


def packed(pixels, form):
    Image.fromarray(pixels).save(file := io.BytesIO(), form, quality=95)
    return file.getvalue()


FORMS = {"rgb8": "rgb24", "bgr8": "bgr24", "8UC3": "bgr24", "rgba8": "rgba", "bgra8": "bgra"}
FORMS |= {"yuv422": "uyvy422", "yuv422_yuy2": "yuyv422", "nv12": "nv12", "nv21": "nv21"}
FORMS |= {"rgb16": "rgb48le"}


@pytest.mark.parametrize("encoding", [*FORMS, "bayer_rggb8", "bayer_gbrg8", "bayer_bggr8"])
def test_colours(tmp_path, encoding):
    bag = Bag("MCAP")
    rows = ffmpeg(FORMS[encoding]) if encoding in FORMS else mosaic(encoding[6:10])
    bag.image(1, np.pad(rows, [(0, 0), (0, 6)]), encoding, SIZE)
    assert np.abs(pixels_of(bag, tmp_path) - RGB).max() <= 5


@pytest.mark.parametrize(("order", "shift"), [("<", 8), (">", 8), ("<", 4), (">", 2)])
def test_deep_greys_of_either_byte_order_fill_the_range(tmp_path, order, shift):
    bag = Bag("ros1")
    bag.image(1, (GREY.astype(int) << shift).astype(f"{order}u2"), "mono16", big=order == ">")
    assert (pixels_of(bag, tmp_path) == GREY[..., None]).all()


@pytest.mark.parametrize(
    ("form", "content", "expected"),
    [
        ("jpeg", packed(RGB, "jpeg"), RGB),
        ("rgb8; jpeg compressed bgr8", packed(RGB, "jpeg"), RGB),
        ("rgb8; png compressed rgb8", packed(RGB[..., ::-1], "png"), RGB),
        ("bayer_grbg8; png compressed ", packed(mosaic("grbg"), "png"), RGB),
        ("mono16; png compressed ", packed(GREY.astype(np.uint16) << 4, "png"), GREY[..., None]),
    ],
    ids=range(5),
)
def test_compressed(tmp_path, form, content, expected):
    bag = Bag("SQLITE3")
    bag.packed(1, content, form)
    assert np.abs(pixels_of(bag, tmp_path) - expected).max() <= 6


def test_large_pictures_are_reduced_and_damaged_ones_left_out(tmp_path):
    bag, content = Bag("MCAP"), packed(RGB.repeat(20, 0).repeat(20, 1), "jpeg")
    for time, size in enumerate([0, len(content), 900, len(content)], 1):
        bag.packed(time, content[:size])
    with pytest.warns(UserWarning, match="damaged pictures are left out"):
        frames = list(open_footage(bag.write(tmp_path)).source)
    assert [(one.time_s, one.pixels.shape) for one in frames] == [
        (t, (160, 213, 3)) for t in (2, 4)
    ]


@pytest.mark.parametrize(
    ("encoding", "size", "words"),
    [
        ("16UC1", SIZE, "only depths"),
        ("rgb565", SIZE, "the encoding 'rgb565'"),
        ("rgb8", (60000, 50000), "no picture that can be decoded"),
        ("rgb8", (0, 0), "no picture that can be decoded"),
    ],
)
def test_what_is_no_picture_is_refused(tmp_path, encoding, size, words):
    bag = Bag("MCAP")
    bag.image(1, RGB, encoding, size)
    with pytest.raises(AibonavError, match=words):
        open_footage(bag.write(tmp_path))


def lens_of(folder, kind="MCAP", topic="/camera/image_raw", **info):
    bag = Bag(kind)
    bag.info(SIZE, (20, 20, 30, 20), topic="/depth/camera_info", frame="depth")
    bag.image(1, RGB, topic=topic)
    bag.info(**{"size": SIZE, "k": (60, 62, 33, 22), **info})
    return open_footage(bag.write(folder)).camera


X, Y = 0.3, -0.2  # of a ray, to the right and down, over its way ahead
SQUARE = X * X + Y * Y
BENT, ROUND = 1 - 0.2 * SQUARE, math.atan(SQUARE**0.5) / SQUARE**0.5


@pytest.mark.parametrize(
    ("info", "factor"),
    [
        ({"kind": "ros1", "d": (-0.2, 0, 0, 0, 0)}, BENT),
        ({"d": (0, 0, 0, 0), "model": "equidistant"}, ROUND),
        ({"size": (128, 96), "k": (120, 124, 66.5, 44.5)}, 1),
        ({"size": (128, 48), "k": (120, 62, 66.5, 22), "binning": (2, 1)}, 1),
        ({"size": (100, 90), "k": (60, 62, 43, 42), "roi": (10, 20, 48, 64)}, 1),
        ({"topic": "/camera/image_rect", "k": (50,) * 4, "d": [0.1] * 5, "p": (60, 62, 33, 22)}, 1),
    ],
)
def test_camera_info_places_a_ray_as_opencv_does(tmp_path, info, factor):
    place = lens_of(tmp_path, **info).project([1, -X, -Y], SIZE) - 0.5
    assert place == pytest.approx([33 + 60 * X * factor, 22 + 62 * Y * factor], abs=0.02)


@pytest.mark.parametrize(
    ("info", "words"),
    [
        ({"k": (0, 0, 0, 0)}, "not calibrated"),
        ({"size": (64, 36)}, "for 64×36 pixels, not 64×48"),
        ({"k": (math.nan, 60, 30, 20)}, "finite"),
        ({"model": "double_sphere", "d": (0.1, 0.5, 0, 0)}, "distortion_model"),
    ],
)
def test_a_camera_info_that_cannot_be_right_is_not_used(tmp_path, info, words):
    with pytest.warns(UserWarning, match=f"/camera/camera_info is not used: .*{words}"):
        assert lens_of(tmp_path, **info) is None
