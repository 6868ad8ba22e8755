import csv
import random
import struct
import zlib

import msgpack
import pytest

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.layout import make_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.formats.logs.reader import read_log
from aibonav.robot.binding import lib
from aibonav.sim.owner import perform, switch_off
from aibonav.sim.rooms.made import ROOMS
from aibonav.sim.simulation import Simulation
from support.logs import troubled_run
from support.places import SAMPLES
from support.programs import aibonav, refuses, succeeds


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The logs of a run that learns a spot and finds its heading, and of one that loads it."""
    stick = tmp_path_factory.mktemp("stick")
    push_to_stick(stick, [settings_item({"log_level": "observations"})])
    simulation = Simulation(next(iter(ROOMS.values()))(0), Worker(stick))
    for behaviours in [["calibrate", "learn-spot"], []]:
        simulation.run(2)
        for behaviour in behaviours:
            assert perform(simulation, behaviour).outcome == "done"
        simulation.carry_to((0, 0, 2.0 + len(behaviours)))
        simulation.run(1)
        assert perform(simulation, "localize").outcome == "done"
        switch_off(simulation)
        simulation.worker.flush()
        simulation.reboot(Worker(stick))
    return sorted(stick.rglob("*.LOG"))[:2]


def rewritten(source, path, change):
    """Copy a log with sound seals, after `change(fields)` has had its way with each input."""
    with source.open("rb") as file:
        header, *records = msgpack.Unpacker(file)
    kind = list(header["records"]).index("input")
    for record in records:
        if record[0] == kind:
            record[2:] = change(*record[2:])
    content = b""
    for values in [[header], [record for record in records if record[0]]]:
        packed = b"".join(map(msgpack.packb, values))
        seal = [0, 0, "~aibo~", len(content), len(packed), zlib.crc32(packed)]
        content += packed + msgpack.packb(seal)
    path.write_bytes(content)
    return path


def test_a_learned_and_a_loaded_room_replay_bit_for_bit(runs):
    assert [read_log(path).count("map") > 0 for path in runs] == [False, True]
    for path in runs:
        result = aibonav("log", "replay", path)
        assert (result.status, result.err) == (0, "")
        assert f"All {read_log(path).count('input'):,} estimates match" in result.out


def test_one_wrong_bit_fails_the_replay(runs, tmp_path):
    def change(number, crc, data):
        return number, crc ^ (number == 90), data

    assert ": 1 of " in refuses("log", "replay", rewritten(runs[1], tmp_path / "a.log", change))


def test_inputs_with_any_bytes_fail_in_one_line(runs, tmp_path):
    chance = random.Random(0)

    def change(number, crc, data):
        data = bytearray(data)
        for _ in range(chance.choice([0] * 10 + [4]) if data else 0):
            data[chance.randrange(min(len(data), 48))] = chance.choice([0, 1, 5, 127, 255])
        return number, crc, bytes(data)

    for source in [runs[0], *[runs[1]] * 8]:
        assert "differ" in refuses("log", "replay", rewritten(source, tmp_path / "a.log", change))


def test_a_cut_or_damaged_log_replays_what_it_can(runs, tmp_path):
    content, path = runs[1].read_bytes(), tmp_path / "a.log"
    path.write_bytes(content[:-9000])
    result = aibonav("log", "replay", path)
    assert result.status == 0 and "cut short" in result.err and "match" in result.out
    path.write_bytes(content[:-30000] + content[-29000:])
    result = aibonav("log", "replay", path)
    assert result.status == 0 and "inputs are missing" in result.err and "match" in result.out


def test_changed_parameters_give_other_estimates(runs, tmp_path):
    ended_s = read_log(runs[0])["outcome"]["time_s"][-1]

    def last_row(*options):
        out = succeeds("log", "replay", runs[0], "-o", tmp_path / "a.csv", *options)
        rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
        return out, next(row for row in rows if float(row["time_s"]) > ended_s - 0.1)

    _, recorded = last_row()
    out, changed = last_row("--set", "compass.head_noise_deg=8")
    assert "localize ended: done" in out
    assert float(changed["spread_deg"]) > float(recorded["spread_deg"])
    assert float(changed["heading_deg"]) == pytest.approx(float(recorded["heading_deg"]), abs=5)


def test_a_parameter_set_to_what_it_was_changes_nothing(runs):
    value = read_log(runs[1]).settings["compass"]["turn_noise"]
    assert "is the same" in succeeds("log", "replay", runs[1], "--set", f"turn_noise={value}")


def test_what_cannot_be_replayed_is_refused_with_the_reason(runs, tmp_path):
    assert 'log_level = "observations"' in refuses(
        "log", "replay", troubled_run(tmp_path / "a.log")
    )
    assert "scanned" in refuses("log", "replay", runs[1], "--set", "scan_step_x=2")
    assert "for sensor=strip" in refuses("log", "replay", runs[0], "--set", "sensor=transitions")
    assert "'turn_noise'" in refuses("log", "replay", runs[1], "--set", "turn_nose=0.2")


def test_the_largest_map_is_stored_loaded_and_replayed(tmp_path):
    room = (SAMPLES / "room-1.map").read_bytes()
    spare = lib.AN_TRANSFER_BYTES - len(room) - 8
    sections = room[16:] + struct.pack("<4sI", b"MORE", spare) + random.Random(0).randbytes(spare)
    head = room[:8] + struct.pack("<II", 16 + len(sections), zlib.crc32(sections))
    assert len(head + sections) > lib.AN_HOME_MAP_BYTES
    (tmp_path / "large.map").write_bytes(head + sections)
    make_stick(tmp_path)
    succeeds("push", tmp_path, tmp_path / "large.map", "--set", "log_level=observations")
    simulation = Simulation(next(iter(ROOMS.values()))(0), Worker(tmp_path))
    simulation.run(14)
    assert simulation.status.spots == 3
    switch_off(simulation)
    simulation.worker.flush()
    result = aibonav("log", "replay", next(tmp_path.rglob("*.LOG")))
    assert (result.status, result.err) == (0, "") and "match" in result.out


def test_parameters_that_a_log_lacks_or_has_besides_do_not_stop_its_replay(runs, tmp_path):
    def change(number, crc, data):
        version, kind, *fields = msgpack.unpackb(data)
        if kind == lib.AN_INPUT_CONFIGURE:
            del fields[1]["turn_noise"]
            fields[1] = {"since_removed": 3, **dict(reversed(fields[1].items()))}
        return number, crc, msgpack.packb([version, kind, *fields, "new"], use_single_float=True)

    assert "All " in succeeds("log", "replay", rewritten(runs[1], tmp_path / "a.log", change))
