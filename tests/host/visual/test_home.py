"""A home from a walk: learning, extending, locating and drawing, against the simulator's truth."""

import csv
import io
import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import aibonav
from aibonav.robot.binding import ffi, lib
from aibonav.visual.home.records import CLOSURE, WALKED, read_home
from support import walks
from support.logs import Recorder
from support.programs import refuses, succeeds

# Out of the living room into the kitchen, and back.
WAY = [(0, 0), (1.6, 0.6), (2.9, 0.6), (1.6, 0.6), (0, 0)]


@pytest.fixture(scope="module")
def walk():
    return walks.walk(walks.home(0), walks.route(WAY))


@pytest.fixture(scope="module")
def learned(walk):
    return walk.learn()


@pytest.fixture(scope="module")
def looks(walk):
    poses = walks.poses_near(walks.home(0), walk.truth, 6, reach=0.4)
    return [walks.look_round(walks.home(0), pose, n) for n, pose in enumerate(poses)]


def first(recording, count):
    return walks.Recording(recording.frames[:count], recording.truth[:count])


def errors(poses, truth):
    """The start's heading is known only as well as the head's angle, so that turn is fitted."""
    own, true = np.asarray(poses)[:, :2] @ (1, 1j), truth[:, :2] @ (1, 1j)
    return abs(own * np.exp(1j * np.angle(np.vdot(own, true))) - true)


def test_sight_corrects_the_legs_and_closes_the_loop(walk, learned):
    assert errors([frame.odometry for frame in walk.frames], walk.truth)[-1] > 0.4
    assert errors(learned.poses, walk.truth).max() < 0.15
    assert errors(learned.poses, walk.truth)[-1] < 0.1
    assert learned.warnings == []
    home = read_home(bytes(learned.room))
    assert len(home.linked(CLOSURE)) > 0
    assert len(home.linked(WALKED)) == len(home.keyframes) - 1


def test_it_finds_itself_from_nothing_and_is_never_confident_when_wrong(learned, looks):
    for look in looks:
        estimates = look.locate(learned.room)
        assert estimates[-1].confident
        for estimate, pose in zip(estimates, look.truth, strict=True):
            assert walks.is_right(estimate, pose) or not estimate.confident


@pytest.mark.parametrize("dark_frames", [0, 12])
@pytest.mark.parametrize("slip_deg", [-40, 35])
def test_a_turn_that_slipped_unseen_gives_no_wrong_confidence(
    learned, looks, slip_deg, dark_frames
):
    for look in looks[:3]:
        half = len(look.frames) // 2
        last, reckoned = look.frames[half - 1], math.pi + math.radians(slip_deg)
        turning = [replace(last, pixels=np.zeros_like(last.pixels))] * dark_frames
        frames = look.frames[:half]
        for n, frame in enumerate(turning + look.frames[half:], 1):
            heading = last.odometry[2] + reckoned * min(n / (dark_frames + 1), 1)
            odometry = (*last.odometry[:2], heading)
            frames.append(replace(frame, time_s=last.time_s + n / 10, odometry=odometry))
        estimates = walks.Recording(frames, look.truth).locate(learned.room)
        for estimate in estimates[-half:]:
            assert walks.is_right(estimate, look.truth[-1]) or not estimate.confident
        assert estimates[-1].confident


def test_it_tracks_while_it_walks(learned):
    again = walks.walk(walks.home(0), walks.route([(0.2, 0.3), (1.7, 0.7)], 1.0), seed=1)
    pairs = list(zip(again.locate(learned.room), again.truth, strict=True))[30:]
    assert np.mean([estimate.confident for estimate, _ in pairs]) > 0.9
    assert max(walks.miss(estimate, pose)[0] for estimate, pose in pairs) < 0.2


def test_another_room_gives_no_confidence(learned):
    for n, pose in enumerate([(0, 0, 0), (1, 0.4, 2), (-0.6, 0.3, -1)]):
        estimates = walks.look_round(walks.symmetric_room(), pose, n).locate(learned.room)
        assert not any(estimate.confident for estimate in estimates)


def test_a_symmetric_room_keeps_both_ways_alive():
    room = walks.symmetric_room()
    learned = walks.walk(room, walks.route([(0, 0), (0.8, 0.2), (-0.4, -0.2)])).learn()
    for n, pose in enumerate([(0.3, 0.1, 0.5), (-0.9, 0.2, -3.0), (-0.8, -0.3, -1.0)]):
        estimates = walks.look_round(room, pose, n).locate(learned.room)
        assert not any(estimate.confident for estimate in estimates)
        twin = (-pose[0], -pose[1], pose[2])
        truth = (*pose[:2], pose[2] + math.pi)
        assert walks.is_right(estimates[-1], truth) or walks.is_right(estimates[-1], twin)


def test_one_bookcase_tells_the_two_ways_apart():
    room = walks.symmetric_room(is_marked=True)
    learned = walks.walk(room, walks.route([(0, 0), (0.8, 0.2), (-0.4, -0.2)])).learn()
    # Either end tells: one has the bookcase, and the other the wall that it would hide.
    pans = np.resize(np.radians([-40, -25, -10, 5, 20, 35, 20, 5, -10, -25]), 30)
    for heading in (math.pi / 2, -math.pi / 2):
        at_a_side = walks.record(room, np.tile((0.3, 0.1, heading), (len(pans), 1)), pans, 0)
        assert not any(estimate.confident for estimate in at_a_side.locate(learned.room))
    look = walks.look_round(room, (0.3, 0.1, math.pi))
    estimates = look.locate(learned.room)
    assert not any(estimate.confident for estimate in estimates[:7])  # until it faces the far end
    for estimate, pose in zip(estimates, look.truth, strict=True):
        assert walks.is_right(estimate, pose) or not estimate.confident
    assert estimates[-1].confident


def test_an_extension_adds_a_room_in_the_old_axes(learned, tmp_path):
    home, hall = walks.home(0), (1.6, -2.5, 1.0)
    look = walks.look_round(home, hall)
    assert not look.locate(learned.room)[-1].confident
    more = walks.walk(home, walks.route([(0.7, 0.1), (1, -1.2), (1, -2.5), (2, -2.5)], 2.0), 2)
    learned.room.save(tmp_path / "old.map")
    new, path = tmp_path / "new.map", tmp_path / "more.tum"
    folder = more.save(tmp_path / "more")
    succeeds("learn", folder, "--extend", tmp_path / "old.map", "-o", new, "--path", path)
    room, old = aibonav.RoomMap.load(new), learned.room.keyframes
    assert np.array_equal(room.keyframes[: len(old)], old)
    assert np.hypot(*(np.loadtxt(path)[:, 1:3] - more.truth[:, :2]).T).max() < 0.25
    last = look.locate(room)[-1]
    assert last.confident
    assert walks.is_right(last, look.truth[-1])


def test_a_walk_elsewhere_extends_nothing(learned):
    elsewhere = walks.walk(walks.symmetric_room(), walks.route([(0, 0), (0.7, 0)]))
    with pytest.raises(aibonav.AibonavError, match="never comes to a place that the map knows"):
        elsewhere.learn(learned.room)


def test_the_command_and_python_learn_the_same_map(walk, tmp_path):
    short, output, path = first(walk, 60), tmp_path / "home.map", tmp_path / "walk.tum"
    folder = short.save(tmp_path / "walk")
    succeeds("learn", folder, "--camera", "ers7", "-o", output, "--path", path)
    rows = np.loadtxt(path)
    assert rows[:, 0] == pytest.approx([frame.time_s for frame in short.frames])
    assert rows[:, 1:3] == pytest.approx(short.truth[:, :2], abs=0.1)
    assert bytes(aibonav.learn(folder, walks.ERS7)) == output.read_bytes()
    room = aibonav.learn(
        [frame.pixels for frame in short.frames],
        walks.ERS7,
        odometry=[frame.odometry for frame in short.frames],
        pans=[frame.pan for frame in short.frames],
        tilts=walks.TILT,
    )
    assert room.keyframes[-1] == pytest.approx(aibonav.RoomMap.load(output).keyframes[-1], abs=0.1)
    assert "turns on the spot" in refuses("learn", folder, "-o", output, "--set", "colours=2")


def test_a_finished_mapper_no_longer_reads_the_maps_bytes(walk):
    """The caller may have freed them."""
    memory, content = ffi.new("uint64_t[]", 6 << 17), ffi.new("uint32_t[]", 2 << 18)
    camera = ffi.new("AnCamera *", {"fov": walks.ERS7.fov})
    mapper = lib.an_home_mapper_init(memory, camera, ffi.NULL)
    for frame in walk.frames[:30]:
        pixels = ffi.from_buffer("uint8_t[]", np.ascontiguousarray(frame.pixels))
        planes = [(pixels + band, 3 * 208, 3) for band in range(3)]
        image = ffi.new("AnImage *", (planes, 208, 160, lib.AN_RGB))
        lib.an_home_mapper_move(mapper, (0, 0, 0), 0.1)
        lib.an_home_mapper_see(mapper, image, ffi.new("AnView *", (frame.pan, frame.tilt)))
    lib.an_home_mapper_finish(mapper, content)
    while lib.an_home_mapper_step(mapper, 10**6):
        pass
    size = lib.an_home_mapper_status(mapper).map_size
    assert aibonav.RoomMap(ffi.buffer(content, size)[:]).tells_position
    content[0:64] = [0] * 64
    assert lib.an_home_mapper_status(mapper).map_size == size


def logged(frames, path):
    recorder = Recorder()
    for frame in frames:
        recorder.status.time_ms, recorder.status.odometry = (
            round(1000 * frame.time_s),
            frame.odometry,
        )
        recorder.step()
        recorder.picture(frame.pixels, pan=frame.pan, tilt=frame.tilt)
        recorder.drain()
    return recorder.save(path)


def test_a_log_with_pictures_is_a_walk(walk, tmp_path):
    options = ["--camera", "ers7", "-o", tmp_path / "home.map", "--path", tmp_path / "walk.tum"]
    succeeds("learn", logged(walk.frames[:50], tmp_path / "RUN00001.LOG"), *options)
    assert errors(np.loadtxt(tmp_path / "walk.tum")[:, 1:3], walk.truth[:50]).max() < 0.05
    assert "one spot only" in refuses(
        "learn", logged(walk.frames[:5], tmp_path / "a.log"), *options
    )
    assert "no camera frames" in refuses("learn", logged([], tmp_path / "b.log"), *options)


def test_locate_and_show_take_a_home(learned, looks, tmp_path):
    learned.room.save(tmp_path / "home.map")
    folder = looks[0].save(tmp_path / "look")
    *_, last = csv.DictReader(io.StringIO(succeeds("locate", tmp_path / "home.map", folder)))
    assert last["confident"] == "1"
    assert math.dist((float(last["x_m"]), float(last["y_m"])), looks[0].truth[-1, :2]) < 0.2
    succeeds("show", tmp_path / "home.map", folder, "-o", tmp_path / "home.png")
    colours = {
        colour for _, colour in Image.open(tmp_path / "home.png").convert("RGB").getcolors(1 << 20)
    }
    assert {(0x1F, 0x6F, 0xB4), (0xD6, 0x27, 0x28)} <= colours  # the walk, and where it was found


def test_a_dark_walk_is_refused(walk):
    dark = [replace(frame, pixels=frame.pixels * 0) for frame in walk.frames[:60]]
    with pytest.raises(aibonav.AibonavError, match="shows nothing to learn"):
        walks.Recording(dark, walk.truth).learn()


def test_a_pan_of_the_wrong_sign_is_reported(walk):
    mirrored = [replace(frame, pan=-frame.pan) for frame in walk.frames[:100]]
    assert "signs of pan" in " ".join(walks.Recording(mirrored, walk.truth).learn().warnings)
