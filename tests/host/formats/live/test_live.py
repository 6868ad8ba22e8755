import csv
import io
import os
import signal
import sys
import threading
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from aibonav import RoomMap
from aibonav.formats.live import decoding
from aibonav.formats.live.addresses import Mode, live_address
from aibonav.formats.live.feed import Feed
from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.frame import Source
from aibonav.formats.pictures.panorama import Viewer
from aibonav.scores import wrap
from aibonav.visual.live_turn import film_turn
from support import streams
from support.footage import made_photograph
from support.hand_held import film, hand_angles, in_photograph
from support.programs import aibonav, refuses, succeeds

SIZE = ("--size", "208x160")
HEADINGS = np.arange(40, 80, 2)
NUMBERS = range(len(HEADINGS))
# At the rate of the tests' recordings no frame is due before the test is over, so none is dropped.
SLOW = ("--fps", "0.1")


@cache
def pictures(headings=tuple(HEADINGS)):
    viewer = Viewer(made_photograph(), Camera())
    return [viewer.view(heading) for heading in np.radians(headings)]


@pytest.fixture(scope="module")
def room(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    Image.fromarray(made_photograph()).save(folder / "room.png")
    succeeds("learn", folder / "room.png", "--set", "colour_bits=3", "-o", folder / "room.map")
    return folder / "room.map"


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.delenv("http_proxy", raising=False)


@pytest.fixture
def redirect(tmp_path, monkeypatch):
    """Put these bytes on standard input, as the shell's < does."""

    def redirect(chunks):
        (tmp_path / "input").write_bytes(b"".join(chunks))
        monkeypatch.setattr("sys.stdin", files.enter_context((tmp_path / "input").open()))

    with ExitStack() as files:
        yield redirect


def assert_located(text, numbers=NUMBERS):
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [int(row["file"]) for row in rows] == list(numbers)
    found = [float(row["heading_deg"]) for row in rows]
    assert found == pytest.approx(HEADINGS[list(numbers)], abs=1.5)
    return rows


@pytest.mark.parametrize("form", ["rgb24", "bgr24", "gray", "yuyv422", "nv12", "rgb565be"])
def test_raw_frames_of_any_pixel_format(room, redirect, form):
    redirect(streams.raw(pixels, form) for pixels in pictures())
    rows = assert_located(succeeds("locate", room, "-", *SIZE, "--pixel-format", form, *SLOW))
    assert (rows[2]["source"], rows[2]["time_s"]) == ("stdin", "20.0")


@pytest.mark.parametrize("form", ["yuv4mpegpipe", "nut", "matroska", "mpegts", "h264", "mjpeg"])
def test_a_piped_video_needs_no_options(room, redirect, form):
    redirect(streams.encoded(pictures(), form, fps=10))
    rows = assert_located(succeeds("locate", room, "-"))
    if form not in ("h264", "mjpeg"):
        assert float(rows[-1]["time_s"]) == pytest.approx(1.9)


@pytest.mark.parametrize("form", ["PPM", "PNG", "JPEG"])
def test_picture_files_one_after_another(room, redirect, form):
    files = [io.BytesIO() for _ in NUMBERS]
    for file, pixels in zip(files, pictures(), strict=True):
        Image.fromarray(pixels).save(file, form)
    redirect(file.getvalue() for file in files)
    assert_located(succeeds("locate", room, "-"))


def test_each_row_comes_before_the_next_frame_and_ctrl_c_ends_cleanly(room, tmp_path):
    adapted = ("--set", "adaptation_s=10", "--adapted", tmp_path / "new.map")
    with streams.running("locate", room, "-", *SIZE, *adapted) as process:
        lines = []
        for pixels in pictures()[:4]:
            process.stdin.write(pixels.tobytes())
            lines += [process.stdout.readline() for _ in range(1 if lines else 2)]
        process.stdin.write(bytes(1000))
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stdout.read(), process.stderr.read()) == (0, b"", b"")
    assert_located(b"".join(lines).decode(), range(4))
    assert len(RoomMap.load(tmp_path / "new.map").spots) == 1


def test_a_slow_reader_of_a_stream_gets_the_newest_frame():
    is_busy = threading.Event()

    def talk(connection):
        connection.recv(4096)
        connection.sendall(streams.MULTIPART + b"".join(map(streams.part, pictures()[:10])))
        is_busy.wait()
        connection.sendall(b"".join(map(streams.part, pictures()[10:])))

    with streams.serving(talk) as host:
        feed = Feed(live_address(f"http://{host}/stream"), Mode())
        frames = iter(feed.source)
        next(frames)
        is_busy.set()
        feed._thread.join()
    assert [frame.name for frame in frames] == ["19"]
    assert list(feed.losses()) == [f"http://{host}/stream: dropped 18 late frames of 20"]


def test_a_cameras_web_stream_and_its_password_stays_out_of_the_rows(room):
    requests = []

    def talk(connection):
        requests.append(connection.recv(4096))
        connection.sendall(streams.MULTIPART + b"".join(map(streams.part, pictures())))

    with streams.serving(talk) as host:
        result = aibonav("locate", room, f"HTTP://me:secret@{host}/video?key=secret", *SLOW)
    assert assert_located(result.out)[0]["source"] == f"http://{host}/video"
    assert (result.status, result.err) == (0, "")
    assert requests[0].startswith(b"GET /video?key=secret ")


def test_a_network_camera(room):
    with streams.serving(lambda connection: streams.talk_rtsp(connection, pictures(), 1)) as host:
        rows = succeeds("locate", room, f"rtsp://{host}/stream").splitlines()
    numbers, times, headings = np.array([row.split(",")[1:4] for row in rows[1:]], float).T
    assert numbers[-1] == NUMBERS[-1] and (np.diff(times) > 0).all()
    assert np.diff(times[1:]) == pytest.approx(np.diff(numbers[1:]), abs=1e-3)
    assert headings == pytest.approx(HEADINGS[numbers.astype(int)], abs=1.5)


def test_a_stream_that_is_joined_late_and_loses_bytes_goes_on(room):
    chunks = streams.encoded(pictures(tuple(range(40, 160, 2))), "mpegts", fps=1)
    chunks[20] = chunks[20][:188]
    with streams.serving(lambda connection: connection.sendall(b"".join(chunks[3:]))) as host:
        last = succeeds("locate", room, f"tcp://{host}").splitlines()[-1].split(",")
    assert float(last[3]) == pytest.approx(158, abs=1.5)


def test_a_stream_that_falls_silent_is_an_error_that_loses_no_work(room, tmp_path, monkeypatch):
    def talk(connection):
        connection.sendall(b"".join(pixels.tobytes() for pixels in pictures()))
        connection.recv(1)

    monkeypatch.setattr(decoding, "SILENCE_S", 2)
    adapted = ("--set", "adaptation_s=10", "--adapted", tmp_path / "new.map")
    with streams.serving(talk) as host:
        result = aibonav("locate", room, f"tcp://{host}", *SIZE, *SLOW, *adapted)
    assert_located(result.out)
    assert (result.status, result.err) == (1, f"aibonav: tcp://{host} has sent nothing for 2 s\n")
    assert (tmp_path / "new.map").exists()


def test_a_named_pipe(room, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    content = b"".join(pixels.tobytes() for pixels in pictures())
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[content], daemon=True).start()
    assert_located(succeeds("locate", room, tmp_path / "pipe", *SIZE, *SLOW))


def test_a_wrong_size_is_noticed_at_the_end(room, redirect):
    redirect(pixels.tobytes() for pixels in pictures())
    assert "ends within a frame; check --size" in aibonav("locate", room, "-", "--size=208x150").err


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", "", "no video of a known kind; for raw frames, give --size"),
        (bytes(range(256)) * 400, "", "no video of a known kind; for raw frames, give --size"),
        (b"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nmine.ts\n", "", "no video of a known"),
        (b"", "--size 208x160", "before its first whole frame"),
        (b"123", "--size 208x160", "before its first whole frame"),
        (b"", "--size 208", "such as 640x480"),
        (b"", "--size 0x0", "the limits are"),
        (b"", "--size 99999x99999", "the limits are"),
        (b"", "--size 208x160 --pixel-format purple", "unknown pixel format 'purple'"),
        (b"", "--pixel-format gray", "need --size too"),
        (b"", "-", "must be the only source"),
    ],
    ids=range(11),
)
def test_a_pipe_of_something_else_is_refused(room, redirect, content, options, cause):
    redirect([content])
    assert cause in refuses("locate", room, "-", *options.split())


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (b"HTTP/1.0 404 Not Found\r\n\r\n", "404"),
        (b"HTTP/1.0 200 OK\r\n\r\n<html><img src=stream></html>", "give the stream's own URL"),
        (None, "has sent nothing for 0.3 s"),
    ],
)
def test_a_server_without_a_stream_is_named_without_its_password(room, monkeypatch, answer, cause):
    def talk(connection):
        connection.recv(4096)
        with suppress(OSError):
            connection.sendall(answer) if answer else connection.recv(1)

    if not answer:
        monkeypatch.setattr(decoding, "SILENCE_S", 0.3)
    with streams.serving(talk) as host:
        line = refuses("locate", room, f"http://me:secret@{host}/")
    assert cause in line and f"http://{host}" in line and "secret" not in line


def hand_held(count, turn_deg):
    rng = np.random.default_rng(0)
    angles = hand_angles(rng, count, turn_deg)
    return list(film(in_photograph(made_photograph(), 68, (208, 120)), angles, rng)), angles


def filmed(frames):
    shown = []
    live = Source(Path("live"), None, (), frames.__iter__)
    return film_turn(live, Camera(), lambda *state: shown.append(state)), shown


def test_a_live_turn_shows_how_far_it_is_and_ends_at_its_start():
    frames, angles = hand_held(100, -500)
    kept, shown = filmed([frames[0]] * 30 + frames)
    turned = np.degrees(angles[0, 0] - angles[: len(shown) - 30, 0])
    assert [degrees for degrees, _ in shown[30:-1]] == pytest.approx(turned[:-1], abs=25)
    assert shown[-1] == (360, True) and 330 < turned[-1] < 375
    assert kept.count == len(turned)  # and none of those in which it stood still


def test_a_covered_lens_is_shown_and_fills_no_memory(monkeypatch):
    monkeypatch.setattr("aibonav.visual.live_turn._LONGEST_GAP", 4)
    frames, _ = hand_held(10, 40)
    dark = replace(frames[0], pixels=np.zeros_like(frames[0].pixels))
    kept, shown = filmed([*frames[:5], *[dark] * 8, *frames[5:]])
    assert [is_followed for _, is_followed in shown] == [True] * 6 + [False] * 7 + [True] * 5
    assert kept.count == 14


def test_learning_stops_reading_after_a_turn_and_its_map_tells_headings(tmp_path, redirect):
    frames, angles = hand_held(100, 600)
    options = "-", "--size", "208x120"
    redirect(frame.pixels.tobytes() for frame in frames)
    result = aibonav("learn", *options, "--set", "colour_bits=3", "-o", tmp_path / "live.map")
    assert result.status == 0 and "warning" not in result.err, result.err
    assert os.lseek(sys.stdin.fileno(), 0, os.SEEK_CUR) < 75 * frames[0].pixels.nbytes
    redirect(frame.pixels.tobytes() for frame in frames[75:])
    rows = csv.DictReader(io.StringIO(succeeds("locate", tmp_path / "live.map", *options)))
    found = np.radians([float(row["heading_deg"]) for row in rows])
    assert np.degrees(abs(wrap(found - angles[75:, 0] + angles[0, 0]))).max() < 2


def test_ctrl_c_learns_the_part_of_the_turn_that_it_has(tmp_path):
    options = "-", "--size", "208x120", *SLOW, "--set", "colour_bits=3"
    with streams.running("learn", *options, "-o", tmp_path / "part.map") as process:
        for frame in hand_held(25, 120)[0]:
            process.stdin.write(frame.pixels.tobytes())
        process.send_signal(signal.SIGINT)
        assert process.wait() == 0
        assert "does not meet its start" in process.stderr.read().decode()
    assert len(RoomMap.load(tmp_path / "part.map").spots) == 1


def test_what_is_not_live(room, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(pictures()[0]).save("camera:1.png")
    assert "camera:1.png" in succeeds("locate", room, "camera:1.png")
    assert "for a live source" in refuses("locate", room, "camera:1.png", *SIZE)
    assert "odometry" in refuses("learn", "tcp://127.0.0.1:0", "--extend", room, "-o", "more.map")
    assert "rtsp" in refuses("locate", room, f"file://{tmp_path}/camera:1.png")
    assert "is it plugged in" in refuses("locate", room, f"camera:{tmp_path}/no-such-camera")


def test_each_system_is_asked_for_its_camera_in_its_own_way():
    mode = Mode((640, 480), "mjpeg", 15)
    assert decoding.camera_request("1", mode, "linux") == (
        "/dev/video1",
        "v4l2",
        {"framerate": "15", "video_size": "640x480", "input_format": "mjpeg"},
    )
    on_a_mac = decoding.camera_request("0", Mode(), "darwin")
    assert on_a_mac == ("0:none", "avfoundation", {"framerate": "30"})
    assert decoding.camera_request("USB Cam", Mode(), "win32") == ("video=USB Cam", "dshow", {})
