import io
import random
import zlib

import msgpack
import numpy as np
import pytest

from aibonav.formats.logs.reader import SIZE_LIMIT, is_robot_log, read_log
from support.logs import circle, troubled_run
from support.places import CHECKOUT
from support.programs import aibonav, refuses


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return troubled_run(tmp_path_factory.mktemp("logs") / "run.log").read_bytes()


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        (tmp_path / "copy.log").write_bytes(content)
        return read_log(tmp_path / "copy.log")

    return read_content


def poses(log):
    return {tuple(row.values()) for row in log.rows("pose")}


def pose_ends(content):
    """The offset at which each pose record ends, by the msgpack library alone."""
    unpacker = msgpack.Unpacker(io.BytesIO(content))
    kind = list(next(unpacker)["records"]).index("pose")
    return np.array([unpacker.tell() for record in unpacker if record[0] == kind])


def sealed(*stretches):
    """A log written without our C, from lists of values."""
    content = b""
    for values in stretches:
        packed = b"".join(map(msgpack.packb, values))
        seal = [0, 0, "~aibo~", len(content), len(packed), zlib.crc32(packed)]
        content += packed + msgpack.packb(seal)
    return content


def header(version=1, **records):
    records = {"seal": "mark start size crc", **records}
    fields = {name: ["time_ms", *names.split()] for name, names in records.items()}
    return {"format": "aibonav log", "version": version, "level": "default", "records": fields}


def test_poses_come_back_as_they_were_recorded(whole, read):
    log = read(whole)
    pose = log["pose"]
    assert log.warnings == []
    assert log.count("pose") == 401
    assert np.column_stack([pose["x_m"], pose["y_m"], pose["heading_rad"]]) == pytest.approx(
        np.array([circle(time) for time in pose["time_s"]]), abs=1e-6
    )


def test_a_cut_log_opens_up_to_the_cut_with_one_warning(whole, read):
    ends, all_poses = pose_ends(whole), poses(read(whole))
    cuts = [*range(0, 1500, 7), *range(1500, len(whole), 199), *range(len(whole) - 60, len(whole))]
    for cut in cuts:
        log = read(whole[:cut])
        assert log.count("pose") == (ends <= cut).sum(), cut
        assert poses(log) <= all_poses
        assert ["cut short" in warning for warning in log.warnings] == [True], cut


@pytest.mark.parametrize("damage", ["flipped", "zeroed", "missing", "inserted", "repeated"])
def test_damage_costs_only_the_seconds_that_it_touches(whole, read, damage):
    chance, all_poses, ends = random.Random(damage), poses(read(whole)), pose_ends(whole)
    for _ in range(40):
        at, size = chance.randrange(len(whole) - 2000), chance.choice([1, 16, 512])
        before, part, after = whole[:at], whole[at : at + size], whole[at + size :]
        changed = {
            "flipped": bytes(byte ^ 1 << chance.randrange(8) for byte in part),
            "zeroed": bytes(size),
            "missing": b"",
            "inserted": chance.randbytes(size) + part,
            "repeated": part + part,
        }[damage]
        log = read(before + changed + after)
        touched = ((ends > at) & (ends <= at + size)).sum()
        assert poses(log) <= all_poses
        assert log.count("pose") == len(poses(log)) >= len(all_poses) - touched - 22
        assert log.warnings or changed == part, at


def test_a_later_log_with_more_kinds_and_fields_opens(read):
    later = header(weather="rain", battery="volts percent", end="reason")
    log = read(sealed([later], [[1, 5, True], [2, 1500, 7.4, 80], [3, 1600, "done"]]))
    assert list(log.rows("battery")) == [{"percent": 80, "time_s": 1.5}]
    assert log.warnings == []


def test_senseless_values_are_left_out_and_counted(read):
    rows = [[1, 1, float("nan")], [1, 2, "full"], [1, -3, 50], [9, 4], 17, [1, 5, 50]]
    log = read(sealed([header(battery="percent")], rows))
    assert log["battery"]["time_s"].tolist() == [0.005]
    assert "left out 5 records" in log.warnings[0]


def test_other_files_are_refused_by_name(tmp_path, whole):
    path = tmp_path / "other.log"
    path.write_text("ODOM 0 0 0\n")
    assert not is_robot_log(path)
    assert "other.log is not an aibonav log" in refuses("log", "info", path)
    path.write_bytes(sealed([header(version=2)]))
    assert "needs a newer aibonav" in refuses("log", "info", path)
    path.write_bytes(whole)
    assert is_robot_log(path)
    with path.open("ab") as file:
        file.truncate(SIZE_LIMIT + 1)
    assert "limit of 128 MB" in refuses("log", "info", path)


@pytest.mark.parametrize("cut", [0, 500, 9001])
@pytest.mark.parametrize("output", ["", "a.csv", "a.tum", "a.mcap", "a.html"])
def test_every_command_takes_a_cut_log(tmp_path, whole, cut, output):
    (tmp_path / "cut.log").write_bytes(whole[:cut])
    command = {"": "info", "a.html": "report"}.get(output, "export")
    options = ["-o", tmp_path / output] if output else []
    result = aibonav("log", command, tmp_path / "cut.log", *options)
    assert result.status == 0
    assert "warning" in result.err and "cut short" in result.err
    assert (tmp_path / output).exists()


def test_the_stored_sample_of_version_1_opens():
    log = read_log(CHECKOUT / "tests/samples/run-1.log")
    assert log.warnings == []
    assert log["outcome"]["outcome"].tolist() == ["done", "done", "blind"]
    assert (log.count("pose"), log.settings["robot"]["room"]) == (456, 1)
