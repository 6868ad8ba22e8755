import io
from pathlib import Path

import msgpack
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aibonav.formats.logs.reader import read_log
from aibonav.native.base.parameters import read_table
from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, ffi, lib
from support.logs import Recorder
from support.programs import run_c, succeeds

OBSERVATION = ffi.new("uint8_t[]", b"\1" * 500)


def with_inputs(run):
    return lambda: lib.an_log_input(run.log, OBSERVATION, 500, 0xFFFF_FFFF)


@settings(derandomize=True, deadline=None)
@given(st.integers(-(2**31), 2**31 - 1), st.floats(width=32), st.text(), st.binary(max_size=300))
def test_packing_gives_the_bytes_of_the_msgpack_library(whole, real, text, data):
    buffer, letters = ffi.new("uint8_t[4096]"), text.encode()
    packer = ffi.new("AnPacker *", lib.an_packer(buffer, 4096))
    lib.an_pack_array(packer, 4)
    lib.an_pack_int(packer, whole)
    lib.an_pack_float(packer, real)
    lib.an_pack_letters(packer, letters, len(letters))
    lib.an_pack_bytes(packer, data, len(data))
    expected = msgpack.packb([whole, real, text, data], use_single_float=True)
    assert ffi.buffer(buffer, packer.size)[:] == expected


def test_any_msgpack_library_reads_a_log_by_its_header_alone(tmp_path):
    run, values = Recorder(), ffi.new("AnSettings *")
    lib.an_parameters_reset(lib.an_settings_table(), values)
    lib.an_log_settings(run.log, b"robot", lib.an_settings_table(), values)
    run.walk(1)
    header, *records = msgpack.Unpacker(io.BytesIO(run.save(tmp_path / "a.log").read_bytes()))
    kinds = list(header["records"].items())
    last = {kinds[kind][0]: dict(zip(kinds[kind][1], row, strict=True)) for kind, *row in records}
    assert last["battery"] == {"time_ms": 32, "percent": 90}
    assert last["settings"]["values"] == pytest.approx(
        read_table("robot/model/settings.def").resolve()
    )


def test_every_behaviour_and_outcome_is_recorded_by_its_name(tmp_path):
    run = Recorder()
    pairs = [(name, "done") for name in BEHAVIOURS[1:]] + [("load", name) for name in OUTCOMES]
    for behaviour, outcome in pairs:
        run.begin(behaviour)
        run.step()
        run.finish(outcome)
        run.step()
    rows = read_log(run.save(tmp_path / "a.log")).rows("outcome")
    assert [(row["behaviour"], row["outcome"]) for row in rows] == pairs


def test_an_hour_of_walking_with_a_map_fits_the_default_cap(tmp_path):
    run = Recorder(cap=4_000_000)
    run.use_map()
    for _ in range(360):
        run.event(0, "note", "a sentence of the usual length, every %d seconds", 10)
        run.walk(10.02)
    log = read_log(run.save(tmp_path / "hour.log"))
    assert set(log["event"]["name"]) == {"note"}
    assert log["pose"]["time_s"][-1] > 3600
    assert np.diff(log["pose"]["time_s"]).max() < 0.13


def test_near_the_cap_the_level_drops_in_steps_and_says_so(tmp_path):
    run = Recorder("full", cap=200_000)
    run.walk(80, with_inputs(run))
    log = read_log(run.save(tmp_path / "a.log"))
    to_default, to_events = log["event"]["time_s"]
    assert log.size <= 200_000 and log.warnings == []
    assert log["input"]["time_s"][-1] <= to_default < log["pose"]["time_s"][-1] <= to_events
    assert "dropped to the default level" in succeeds("log", "info", log.path)


def test_a_stalled_stick_costs_inputs_first_and_they_are_counted(tmp_path):
    run = Recorder("full")
    run.stalled = True
    run.walk(48, with_inputs(run))
    run.stalled = False
    run.walk(4, with_inputs(run))
    log = read_log(run.save(tmp_path / "a.log"))
    assert log["drops"]["inputs"][-1] == run.frames - log.count("input") > 0
    assert log.count("pose") == 521
    assert "The stick was too slow" in succeeds("log", "info", log.path)


def test_a_picture_waits_for_the_stick_and_gives_up_near_the_cap():
    run, pixels = Recorder(cap=700_000), np.zeros((160, 208, 3), np.uint8)
    saved, wait, no_room = lib.AN_PICTURE_SAVED, lib.AN_PICTURE_WAIT, lib.AN_PICTURE_NO_ROOM
    for expected in [[saved] * 3 + [wait], [saved] * 3 + [no_room]]:
        assert [run.picture(pixels) for _ in expected] == expected
        run.drain()


@pytest.mark.parametrize("level", [lib.AN_LOG_DEFAULT, lib.AN_LOG_FULL])
@pytest.mark.parametrize("cap", [5000, 65_536, 1_000_000, 12_000_000])
def test_random_calls_leave_a_sound_log_under_its_cap(tmp_path, level, cap):
    path = tmp_path / "a.log"
    for seed in range(3):
        path.write_bytes(run_c(Path(__file__).with_name("random_calls.c"), seed, level, cap))
        log = read_log(path)
        assert log.size <= cap
        assert log.warnings == []
