import base64
import csv
import io
import json
import math

import numpy as np
import pytest
from mcap.reader import make_reader
from PIL import Image
from scipy.spatial.transform import Rotation

from aibonav.formats.logs.frames import unpack_frames
from aibonav.formats.pictures.folder import open_folder
from support.logs import Recorder, circle, troubled_run
from support.programs import refuses, succeeds

PIXELS = np.random.default_rng(0).integers(0, 256, (40, 52, 3), np.uint8)


@pytest.fixture
def log(tmp_path):
    return troubled_run(tmp_path / "run.log")


def exported(log, suffix):
    succeeds("log", "export", log, "-o", log.with_suffix(suffix))
    return log.with_suffix(suffix)


def messages(path, topic):
    with path.open("rb") as file:
        found = make_reader(file, validate_crcs=True).iter_messages([topic])
        return [(schema.name, each.log_time, json.loads(each.data)) for schema, _, each in found]


def test_csv_has_a_pose_from_boot_and_says_what_it_rests_on(log):
    rows = list(csv.DictReader(exported(log, ".CSV").read_text().splitlines()))
    first, last = rows[0], rows[-1]
    assert (first["time_s"], first["source"], first["spread_deg"]) == ("0.032", "odometry", "")
    assert (last["source"], last["spread_m"], last["confident"]) == ("map", "0.0500", "0")
    x, y, heading = circle(float(last["time_s"]))
    assert [float(last[name]) for name in ("x_m", "y_m", "heading_deg")] == pytest.approx(
        [x, y, math.degrees(heading)], abs=0.005
    )
    assert [rows[index]["behaviour"] for index in (50, 110, 150)] == [
        "learn-room",
        "idle",
        "go-home",
    ]
    assert "go-home ended: lost" in [row["events"] for row in rows]


def test_tum_holds_the_heading_as_a_quaternion(log):
    rows = np.loadtxt(exported(log, ".tum"), delimiter=" ")
    truth = np.array([circle(time) for time in rows[:, 0]])
    assert rows[:, 1:3] == pytest.approx(truth[:, :2], abs=1e-4)
    assert 2 * np.arctan2(rows[:, 6], rows[:, 7]) == pytest.approx(truth[:, 2], abs=1e-5)


def test_mcap_has_poses_and_events_under_foxgloves_schemas(log):
    path = exported(log, ".mcap")
    poses = messages(path, "/pose")
    schema, time_ns, last = poses[-1]
    assert (schema, len(poses)) == ("foxglove.PoseInFrame", 401)
    assert last["pose"]["position"]["y"] == pytest.approx(circle(time_ns / 1e9)[1])
    errors = [event["message"] for *_, event in messages(path, "/events") if event["level"] == 4]
    assert errors == ["go-home ended: lost"]


def test_mcap_transforms_lead_from_the_map_through_odometry_to_the_camera(tmp_path):
    run = Recorder()
    run.walk(3)
    run.status.pose, run.status.odometry = (2, 1, 0.5), (-1, 3, 2)
    for _ in range(10):
        run.step()
    run.picture(PIXELS, pan=0.7)  # and 0.1 up
    path = exported(run.save(tmp_path / "a.log"), ".mcap")
    links = {}
    for *_, link in messages(path, "/tf"):
        matrix = links[link["parent_frame_id"], link["child_frame_id"]] = np.eye(4)
        matrix[:3, :3] = Rotation.from_quat([link["rotation"][key] for key in "xyzw"]).as_matrix()
        matrix[:3, 3] = [link["translation"][key] for key in "xyz"]
    assert len(links) == 3
    assert links["odom", "base_link"][:2, 3] == pytest.approx([-1, 3])
    camera = links["map", "odom"] @ links["odom", "base_link"] @ links["base_link", "camera"]
    assert camera[:2, 3] == pytest.approx([2, 1])
    right, ahead = [math.sin(1.2), -math.cos(1.2), 0], [math.cos(1.2), math.sin(1.2), math.tan(0.1)]
    assert camera[:3, 0] == pytest.approx(right, abs=1e-6)
    assert camera[:3, 2] / math.cos(0.1) == pytest.approx(ahead, abs=1e-6)
    [(schema, _, lens)] = messages(path, "/camera_info")
    assert (schema, lens["frame_id"]) == ("foxglove.CameraCalibration", "camera")
    assert 2 * math.degrees(math.atan(26 / lens["K"][0])) == pytest.approx(56.9)


@pytest.mark.parametrize("words", ["=1+1", "@SUM(1)", "\t-2", "a;=1+1", "a,=1+1", 'a"\n=1+1'])
@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_however_a_spreadsheet_splits_it(tmp_path, words, separator):
    run = Recorder()
    run.event(0, "note", words)
    run.walk(0.2)
    text = exported(run.save(tmp_path / "a.log"), ".csv").read_text()
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert words[-2:] in text
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "@", "-"))]


def test_a_wrong_output_is_refused_and_the_log_is_kept(log):
    assert ".csv, .tum, .mcap" in refuses("log", "export", log, "-o", log.with_suffix(".xls"))
    assert "is an input" in refuses("log", "report", log, "-o", log)
    assert "holds no camera frames" in refuses("log", "frames", log, "-o", log.parent / "frames")


def test_saved_frames_become_a_folder_for_each_sweep(tmp_path):
    run = Recorder()
    for sweep, pan in [(1, -0.5), (1, 0.5), (2, 0.0)]:
        run.walk(1)
        run.picture(PIXELS, sweep, pan=pan)
    log = run.save(tmp_path / "a.log")
    assert unpack_frames(log, tmp_path / "frames") == 3
    frames = list(open_folder(tmp_path / "frames", room=False))
    assert [frame.pan for frame in frames] == pytest.approx([-0.5, 0.5], abs=1e-3)
    assert frames[1].odometry == pytest.approx(circle(frames[1].time_s), abs=1e-3)
    assert (frames[0].pixels[:-1] == PIXELS[:-1]).all()
    assert open_folder(tmp_path / "frames-2", room=False).count == 1
    *_, image = messages(exported(log, ".mcap"), "/camera")[0]
    assert (
        np.array(Image.open(io.BytesIO(base64.b64decode(image["data"])))) == frames[0].pixels
    ).all()


@pytest.mark.parametrize(("encoding", "rgb"), [(0, (160, 77, 60)), (1, (142, 85, 65))])
def test_each_encoding_has_its_own_colours(tmp_path, encoding, rgb):
    run = Recorder()
    run.picture(np.full((40, 52, 3), (100, 108, 158), np.uint8), encoding=encoding)
    unpack_frames(run.save(tmp_path / "a.log"), tmp_path / "frames")
    assert Image.open(tmp_path / "frames" / "0000.png").getpixel((3, 3)) == pytest.approx(
        rgb, abs=1
    )
