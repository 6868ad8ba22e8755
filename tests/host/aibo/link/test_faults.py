"""Push and pull on bad lines and sticks. AIBONAV_EVERY_BYTE=1 puts each fault at every byte."""

import os
import random
import shutil

import pytest

from aibonav.aibo.link.items import Item, settings_item
from aibonav.aibo.link.pull import Pull
from aibonav.aibo.link.push import push
from aibonav.aibo.link.robot import StickRobot, open_robot
from aibonav.aibo.link.settings import unpack_settings
from aibonav.aibo.link.status import press
from aibonav.aibo.link.transfer import fetch
from aibonav.native.errors import AibonavError
from aibonav.robot.binding import lib
from support.fuzz_seeds import colour_table
from support.programs import aibonav, refuses, succeeds

pytestmark = pytest.mark.parametrize("live", ["socket", "terminal"], indirect=True)
FAULTS = ["drop", "change", "repeat", "cut"]
LOG = random.Random(0).randbytes(60_000)


def places(live, act):
    """Spoil nothing once, to learn how many bytes cross."""
    live.settle()
    live.line.spoil({})
    act()
    live.settle()
    total = live.line.count
    chosen = range(total) if os.environ.get("AIBONAV_EVERY_BYTE") else range(3, total, total // 11)
    print(f"{len(chosen)} of {total} places")
    return chosen


def push_limit(live, limit, patience_s=20):
    with open_robot(live.url, patience_s=patience_s) as robot:
        list(push(robot, [settings_item({"log_limit_kb": limit})], reset=True))


def stored_limit(live):
    live.settle()
    with live.lock:
        stored = fetch(StickRobot(live.root), lib.AN_ITEM_SETTINGS)
    return unpack_settings(stored.content)[0]["robot"]["log_limit_kb"]


def pull(live, folder, patience_s=20, remove=False):
    with open_robot(live.url, patience_s=patience_s) as robot:
        pulling = Pull(robot, folder, warn=lambda message: None)
        list(pulling.run(remove=remove))
    assert not pulling.failures


@pytest.mark.parametrize("fault", FAULTS)
def test_a_push_survives_a_fault_anywhere(live, fault):
    for place in places(live, lambda: push_limit(live, 999)):
        live.line.spoil({place: fault})
        push_limit(live, 1000 + place)
        assert stored_limit(live) == 1000 + place


@pytest.mark.parametrize("fault", FAULTS)
def test_a_pull_survives_a_fault_anywhere(live, fault, tmp_path):
    live.record(LOG[:300])
    folder = tmp_path / "pulled"
    for place in places(live, lambda: pull(live, folder)):
        shutil.rmtree(folder)
        live.settle()
        live.line.spoil({place: fault})
        pull(live, folder)
        assert {path.name: path.read_bytes() for path in folder.iterdir()} == {
            "run00001.log": LOG[:300]
        }


def test_a_line_that_dies_anywhere_fails_the_push_and_leaves_old_or_new(live, monkeypatch):
    monkeypatch.setattr("aibonav.aibo.link.transfer._SLOWEST_STICK_BYTES_PER_S", float("inf"))
    old, failures = 999, 0
    for place in places(live, lambda: push_limit(live, 999)):
        live.line.spoil({place: "dead"})
        try:
            push_limit(live, 1000 + place, patience_s=0.05)
            allowed = [1000 + place]
        except AibonavError as error:
            assert "has not answered" in str(error)
            allowed, failures = [old, 1000 + place], failures + 1
        old = stored_limit(live)
        assert old in allowed
    assert failures > 8


def test_a_press_acts_once_whatever_is_lost(live):
    def act():
        with open_robot(live.url) as robot:
            press(robot, lib.AN_DO_SAVE)

    for number, place in enumerate(places(live, act)):
        live.presses.clear()
        live.line.spoil({place: FAULTS[number % 4]})
        act()
        live.settle()
        assert live.presses == [lib.AN_DO_SAVE]


def test_large_files_cross_a_line_that_spoils_a_byte_in_2000(live, tmp_path):
    rng, table = random.Random(2), colour_table(5)
    live.record(LOG[:30_000])
    live.line.spoil({at: rng.choice(FAULTS) for at in rng.sample(range(10**6), 500)})
    with open_robot(live.url) as robot:
        list(push(robot, [Item(lib.AN_ITEM_COLOURS, "table", table)]))
    pull(live, tmp_path / "pulled")
    assert len(live.line.faults) < 450
    assert (tmp_path / "pulled/colours.tab").read_bytes() == table
    assert (tmp_path / "pulled/run00001.log").read_bytes() == LOG[:30_000]
    assert live.delivered[-1] == (lib.AN_ITEM_COLOURS, 0, table)


def test_a_broken_pull_removes_nothing_and_resumes(live, tmp_path):
    live.record(LOG)
    live.reboot()
    live.line.spoil({50_000: "dead"})
    assert "has not answered" in refuses(
        "pull", live.url, "-o", tmp_path, "--remove", "--timeout", 1
    )
    assert not (tmp_path / "run00001.log").exists()
    assert (live.data / "RUN00001.LOG").read_bytes() == LOG
    live.settle()
    live.line.spoil({})
    pull(live, tmp_path, remove=True)
    assert live.line.count < 45_000
    assert (tmp_path / "run00001.log").read_bytes() == LOG
    assert not (live.data / "RUN00001.LOG").exists()


def test_a_wrong_or_missing_key_changes_and_reveals_nothing(live, tmp_path):
    live.record(LOG)
    before = {path: path.read_bytes() for path in live.data.iterdir()}
    (tmp_path / "wrong.key").write_text("ab" * 32)
    (tmp_path / "new.toml").write_text("room = 2")
    for command in (["push", live.url, tmp_path / "new.toml"], ["pull", live.url, "-o", tmp_path]):
        assert "refuses this key" in refuses(*command, "--key", tmp_path / "wrong.key")
    live.key_file.unlink()
    assert live.key_file.name in refuses("press", live.url, "save")
    assert {path: path.read_bytes() for path in live.data.iterdir()} == before
    assert not list(tmp_path.glob("*.log")) and not live.presses
    succeeds("press", live.url, "save", "--key", live.root)


def test_a_full_stick_fails_the_push_until_a_pull_makes_room(live, tmp_path):
    old, new = tmp_path / "old.table", tmp_path / "new.table"
    old.write_bytes(colour_table(3))
    new.write_bytes(colour_table(5))
    succeeds("push", live.url, old)
    live.record(LOG)
    live.reboot(capacity=len(LOG) + 9000)
    result = aibonav("push", live.url, new)
    assert result.status == 1 and not result.out and "full" in result.err
    succeeds("pull", live.url, "-o", tmp_path, "--remove")
    assert (tmp_path / "colours.tab").read_bytes() == old.read_bytes()
    succeeds("push", live.url, new)
    live.reboot()
    assert live.delivered[-1] == (lib.AN_ITEM_COLOURS, 0, new.read_bytes())
