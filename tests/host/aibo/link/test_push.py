import errno
import os
import tomllib

import pytest

from aibonav.aibo.link.keys import read_key, remember_key
from aibonav.aibo.link.plan import planned_files
from aibonav.aibo.link.settings import SECTIONS, parameters, settings_text
from aibonav.aibo.stick.layout import DATA_FOLDER
from aibonav.formats.pictures.camera_file import ERS7_FILE, read_camera
from aibonav.native.base.parameters import read_table
from aibonav.robot.binding import lib
from support.fuzz_seeds import colour_table
from support.places import CHECKOUT
from support.programs import refuses, succeeds

SAMPLE = CHECKOUT / "tests/samples/settings.toml"


@pytest.fixture
def file(tmp_path):
    def write(content, name="new.toml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def settings_on(stick):
    succeeds("pull", stick, "-o", stick.parent / "pulled")
    document = tomllib.loads((stick.parent / "pulled/settings.toml").read_text())
    return {key: value for name in SECTIONS for key, value in document[name].items()}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_settings_add_to_those_on_the_stick_until_reset(stick, file):
    succeeds("push", stick, SAMPLE)
    succeeds("push", stick, file("ROOM = 3\r\n[Walk]\r\nwalk_period_s = 1".encode("utf-16")))
    assert settings_on(stick) == {
        "log_level": "observations",
        "room": 3,
        "walk_period_s": 1,
        "odometry_turn": 0.9,
        "colours": 8,
    }
    succeeds("push", stick, "--reset", file("room = 4"))
    assert settings_on(stick) == {"room": 4}


@pytest.mark.parametrize("end", ["low", "high"])
def test_every_parameter_reaches_the_robot_at_its_limits(live, file, end):
    settings = {
        section: {
            name: row.checked(row.choices[-(end == "high")] if row.choices else getattr(row, end))
            for name, row in parameters(section).items()
        }
        for section in SECTIONS
    }
    succeeds("push", live.url, file(settings_text(settings)))
    live.settle()
    struct = b"".join(read_table(SECTIONS[name]).pack(settings[name]) for name in SECTIONS)
    assert live.delivered[-1] == (lib.AN_ITEM_SETTINGS, 0, struct)
    assert settings_on(live.root) == {k: v for part in settings.values() for k, v in part.items()}


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("[robot]\nlog_levl = 1", "a.toml", "'log_levl'; the nearest is 'log_level'"),
        ("[wlak]\nx = 1", "a.toml", "the nearest is 'walk'"),
        ("[walk]\nroom = 1", "a.toml", "room belongs under [robot]"),
        ("room = 1\n[robot]\nRoom = 2", "a.toml", "room is set twice"),
        ("room = 10", "a.toml", "from 1 to 9"),
        ("walk_period_s = nan", "a.toml", "must be a number"),
        ("version = 2", "a.toml", "newer aibonav"),
        ("room = ", "a.toml", "not valid TOML"),
        ("# nothing", "a.toml", "nothing to push"),
        ("[camera]\nfov_deg = 500", "a.toml", "field of view"),
        (colour_table(3)[:-1], "a.table", "colour table is damaged"),
        (b"\x89PNG\0\0\1", "a.png", "nor is it a map"),
        (bytes(3 << 20), "a.map", "limit of 2.25 MB"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_one_bad_file_stops_the_push_before_a_byte_is_written(stick, file, content, name, words):
    before = contents(stick)
    message = refuses("push", stick, ERS7_FILE, file(content, name))
    assert name in message and words in message
    assert contents(stick) == before


def test_a_camera_and_a_colour_table_come_back_as_they_went(stick, file, tmp_path):
    succeeds("push", stick, file(ERS7_FILE.read_bytes(), "lens"), file(colour_table(6), "mine"))
    succeeds("pull", stick, "-o", tmp_path)
    assert (tmp_path / "colours.tab").read_bytes() == colour_table(6)
    assert read_camera(tmp_path / "camera.toml").to_bytes() == read_camera(ERS7_FILE).to_bytes()
    assert "one camera" in refuses("push", stick, ERS7_FILE, tmp_path / "camera.toml")


def test_a_write_that_fails_only_on_closing_is_reported(stick, file, monkeypatch):
    def fail(handle):
        raise OSError(errno.EIO, "Input/output error")

    succeeds("push", stick, file("room = 2"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        assert "Input/output error" in refuses("push", stick, file("room = 3"))
    assert settings_on(stick) == {"room": 2}


def test_a_link_in_a_copy_of_a_stick_is_not_followed(stick, file):
    outside = file("mine", "outside.txt")
    (stick / DATA_FOLDER / "SETTINGS.A").symlink_to(outside)
    assert "not a plain file" in refuses("push", stick, SAMPLE)
    assert outside.read_text() == "mine"


def test_a_stick_in_lower_case_is_the_same_stick(stick, file):
    succeeds("push", stick, file("room = 2"))
    for path in sorted(stick.rglob("*"), reverse=True):
        path.rename(path.with_name(path.name.lower()))
    succeeds("push", stick, file("colours = 5"))
    assert settings_on(stick) == {"room": 2, "colours": 5}
    assert len(contents(stick)) == 3


def test_what_is_no_robot_is_refused(stick, tmp_path):
    assert "MEMSTICK.IND" in refuses("push", tmp_path, SAMPLE)
    assert "not a stick's folder" in refuses("push", tmp_path / "absent", SAMPLE)
    assert "not a stick's folder" in refuses("push", SAMPLE, SAMPLE)
    assert "names no host" in refuses("push", "socket://", SAMPLE)
    assert "running robot" in refuses("press", stick, "stop")
    assert "nearest is 'go-home'" in refuses("press", stick, "gohome")


def test_a_plan_writes_nothing_and_keeps_a_key_that_exists(stick):
    before = contents(stick)
    plan = planned_files(stick, [SAMPLE])
    assert contents(stick) == before
    for name, content in plan.items():
        (stick / name).write_bytes(content)
    assert settings_on(stick)["room"] == 2
    assert planned_files(stick, []) == {}
    key_file = remember_key(stick)
    assert read_key(key_file) == read_key(stick)
    assert key_file.stat().st_mode & 0o077 == 0


def test_one_setting_needs_no_file(stick):
    succeeds("push", stick, "--set", "room=3", "--set", "log_level=observations")
    assert settings_on(stick) == {"room": 3, "log_level": "observations"}
    assert "'room'" in refuses("push", stick, "--set", "rom=3")


def test_a_file_of_another_kind_is_named_as_such(stick, file):
    log = CHECKOUT / "tests/samples/run-1.log"
    assert "--wifi" in refuses("push", stick, file('essid = "lab"'))
    assert "is a log" in refuses("push", stick, log)
    assert "log info" in refuses("log", "crash", log)
