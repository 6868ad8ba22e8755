"""Odd bags of one drive with a camera. Each gives the true frames, or names what is wrong."""

import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.transform import Rotation

from aibonav.formats.bags.choices import Choices, choosing
from aibonav.formats.pictures.frame import Frame
from aibonav.formats.pictures.sources import open_source
from aibonav.native.errors import AibonavError
from support.bags import Bag
from support.camera_bags import EPOCH, OPTICAL, aim, recorded

PIXELS = np.random.default_rng(0).integers(0, 256, (40, 24, 32, 3), np.uint8)
FRAMES = [
    Frame(
        pixels,
        "",
        n / 10,
        pan=math.sin(n / 5),
        neck=(0.2, -0.05),
        tilt=0.3 - n / 100,
        roll=0.05,
        odometry=(1 + math.sin(n / 20), 1 - math.cos(n / 20), n / 20),
    )
    for n, pixels in enumerate(PIXELS)
]


def numbers(frames, epoch=0.0):
    return np.array(
        [[f.time_s - epoch, f.pan, f.tilt, f.roll, *f.neck, *f.odometry] for f in frames]
    )


def assert_true(frames, truth=FRAMES, tolerance=1e-4):
    frames = list(frames)
    np.testing.assert_allclose(numbers(frames, EPOCH), numbers(truth), atol=tolerance)
    assert all((a.pixels == b.pixels).all() for a, b in zip(frames, truth, strict=True))


def without(bag, *topics):
    kept = [n for n, (topic, _) in enumerate(bag.messages) if topic not in topics]
    bag.messages = [bag.messages[n] for n in kept]
    bag.recorded = {new: bag.recorded[old] for new, old in enumerate(kept)}
    return bag


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["ros1", "SQLITE3", "MCAP"])
def test_frames_have_their_odometry_and_mount(tmp_path, kind):
    assert_true(open_source(recorded(FRAMES, kind).write(tmp_path)))


def test_a_killed_recording_is_read_as_far_as_it_goes(tmp_path):
    content = recorded(FRAMES, "ros1").write(tmp_path).read_bytes()
    (path := tmp_path / "cut.bag.active").write_bytes(content[: len(content) * 4 // 5])
    with pytest.warns(UserWarning, match="cut short"):
        frames = list(open_source(path))
    assert len(frames) > 28
    assert_true(frames[:28], FRAMES[:28])


def test_an_odometry_reset_is_bridged(tmp_path):
    reset = [replace(f, odometry=(x - 1, y, a)) for f in FRAMES for x, y, a in [f.odometry]]
    frames = FRAMES[:25] + [
        replace(a, odometry=b.odometry) for a, b in zip(FRAMES[25:], reset, strict=False)
    ]
    with pytest.warns(UserWarning, match="jumps 1 time"):
        assert_true(open_source(recorded(frames).write(tmp_path)))


def test_a_camera_with_no_clock_takes_the_recorders(tmp_path):
    bag = recorded(FRAMES)
    for topic, message in bag.messages:
        if topic == "/camera/image_raw":
            message.header = bag.header(0, "optical")
    with pytest.warns(UserWarning, match="recorder's times are used"):
        assert_true(open_source(bag.write(tmp_path)), tolerance=0.025)  # they come 10 ms late


@pytest.mark.parametrize("roll", [0, math.pi])
@pytest.mark.parametrize("is_optical", [False, True])
def test_a_fixed_mount_of_either_convention(tmp_path, roll, is_optical):
    bag = without(recorded(FRAMES), "/tf", "/tf_static")
    turn = Rotation.from_quat(aim(2, -0.6, roll))
    turn = turn * Rotation.from_quat(OPTICAL) if is_optical else turn
    bag.link("/tf_static", 0, "base_link", "eye", (0.1, 0.2, 1), turn.as_quat())
    for _, message in bag.messages:
        if hasattr(message, "encoding"):
            message.header.frame_id = "/eye"
    frames = list(open_source(bag.write(tmp_path)))
    [(pan, tilt, own_roll, neck)] = {(f.pan, f.tilt, abs(f.roll), f.neck) for f in frames}
    assert (pan, tilt, own_roll, *neck) == pytest.approx((2, -0.6, roll, 0.1, 0.2))


def test_visual_odometry_of_the_optical_frame_moves_a_level_body(tmp_path):
    bag = Bag("MCAP")
    for frame in FRAMES:
        x, y, heading = frame.odometry
        turn = Rotation.from_quat(aim(heading, frame.tilt)) * Rotation.from_quat(OPTICAL)
        bag.link("/tf", EPOCH + frame.time_s, "odom", "optical", (x, y, 1), turn.as_quat())
        bag.image(EPOCH + frame.time_s, frame.pixels)
    truth = [replace(frame, pan=0, roll=0, neck=(0, 0)) for frame in FRAMES]
    assert_true(open_source(bag.write(tmp_path)), truth)


def test_without_a_mount_the_camera_faces_forward(tmp_path):
    with pytest.warns(UserWarning, match="nothing says where 'optical' is on 'base_link'"):
        last = list(open_source(without(recorded(FRAMES), "/tf").write(tmp_path)))[-1]
    assert (last.pan, last.tilt, last.odometry) == (None, 0, pytest.approx(FRAMES[-1].odometry))


def test_a_fixed_camera_without_odometry_may_move_freely(tmp_path):
    fixed = [replace(frame, pan=0, tilt=0.2) for frame in FRAMES]
    first = next(iter(open_source(without(recorded(fixed), "/odom").write(tmp_path))))
    assert (first.pan, first.odometry, first.tilt) == (None, None, pytest.approx(0.2))


def test_odometry_that_stands_still_is_believed_only_if_the_pictures_do(tmp_path):
    stuck = [replace(frame, pan=0, tilt=0, odometry=(1, 2, 3)) for frame in FRAMES]
    parked = [replace(frame, pixels=PIXELS[0]) for frame in stuck]
    assert_true(open_source(recorded(parked).write(tmp_path)), parked)
    with pytest.warns(UserWarning, match="does not move, although the pictures do"):
        assert next(iter(open_source(recorded(stuck, "ros1").write(tmp_path)))).odometry is None


def test_a_gap_in_the_odometry_is_told(tmp_path):
    bag = recorded(FRAMES)
    bag.messages[32:92:3] = [("/other_odom", message) for _, message in bag.messages[33:93:3]]
    bag.messages[33:93:3] = bag.messages[32:92:3]
    with pytest.warns(UserWarning, match="pictures have no odometry near their time, first at 1.2"):
        open_source(bag.write(tmp_path))


def with_second(topic, frame, parent="head", encoding="rgb8"):
    bag = recorded(FRAMES)
    bag.link("/tf_static", EPOCH, parent, frame, (0, 0, 0), OPTICAL)
    for one in FRAMES:
        bag.image(EPOCH + one.time_s, 255 - one.pixels, encoding, topic=topic, frame=frame)
        bag.heard(EPOCH + one.time_s + 0.02)
    return bag


@pytest.mark.parametrize(
    ("topic", "flag", "choice"),
    [
        ("/back/image_raw", "--image-topic", {"image_topic": "back/image_raw"}),
        ("/camera/image_raw", "--image-frame", {"image_frame": "back_optical"}),
    ],
)
def test_of_a_robots_two_cameras_the_front_one_is_used(tmp_path, topic, flag, choice):
    path = with_second(topic, "back_optical").write(tmp_path)
    with pytest.warns(UserWarning, match=f"{flag} chooses another"):
        assert_true(open_source(path))
    with choosing(Choices(**choice)):
        assert_true(open_source(path), [replace(f, pixels=255 - f.pixels) for f in FRAMES])


@pytest.mark.filterwarnings("error")
def test_depth_is_passed_over(tmp_path):
    assert_true(open_source(with_second("/a/image", "a", encoding="32FC1").write(tmp_path)))


def test_two_robots_need_a_choice(tmp_path):
    with pytest.raises(AibonavError, match="choose one with --image-topic"):
        open_source(with_second("/other/image", "other/optical", "other/base").write(tmp_path))


def test_a_bag_may_lie_beside_a_map_or_among_its_frames(tmp_path):
    recorded(FRAMES, "ros1").write(tmp_path)
    Image.fromarray(PIXELS[0]).save(tmp_path / "map.pgm")
    assert_true(open_source(tmp_path))
    for name in "0.png", "1.png":
        Image.fromarray(PIXELS[0]).save(tmp_path / name)
    assert [frame.name for frame in open_source(tmp_path)] == ["0.png", "1.png", "map.pgm"]
