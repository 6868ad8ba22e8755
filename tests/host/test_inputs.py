"""What holds for every command: inputs stay, sticks are shared in turn, and failures are a line."""

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from filelock import FileLock, Timeout

from aibonav.aibo.link.robot import open_robot
from aibonav.aibo.stick.layout import make_stick
from aibonav.aibo.stick.lock import taking_turn
from aibonav.inputs import guarding_inputs, note_inputs, plan_output
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.ros_map import write_ros_map
from support.landmark_runs import drive, write_csv, write_mrclam
from support.places import CHECKOUT
from support.programs import aibonav, refuses, succeeds


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples = {"camera-1.toml": "lens.toml", "colours-1.tab": "c.tab", "room-1.map": "room.map"}
    for sample, name in {
        **samples,
        "room-1-sweep.jpg": "frames/0.jpg",
        "run-1.log": "r.log",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(CHECKOUT / "tests/samples" / sample, name)
    write_mrclam(tmp_path / "set", drive(5))
    write_csv(tmp_path / "track.csv", drive(5))
    (tmp_path / "link.csv").symlink_to("track.csv")
    os.link("track.csv", "twin.csv")
    write_ros_map("floor.yaml", OccupancyMap(np.eye(9), 1 - np.eye(9), 0.1))
    for name in ("bag/metadata.yaml", "bag/bag_1.db3"):
        write_output(tmp_path / name, "never read")
    return tmp_path


@pytest.mark.parametrize(
    "line",
    [
        "learn frames --camera lens.toml -o lens.toml",
        "learn frames --colours c.tab -o frames/../c.tab",
        "learn frames -o frames/0.jpg",
        "calibrate colours frames -o new.tab --preview frames/0.jpg",
        "locate room.map frames --camera lens.toml --set adaptation_s=9 --adapted lens.toml",
        "log report r.log -o r.log",
        "track track.csv -o link.csv",
        "track track.csv -o new.tum --uncertainty twin.csv",
        "slam set -o set/Landmark_Groundtruth.dat",
        "compare track.csv --only track --method ekf -o .",
        "track bag --map floor.yaml -o floor.pgm",
        "slam bag -o bag/bag_1.db3",
        "slam bag/bag_1.db3 -o new.tum --grid bag/metadata.yaml",
    ],
)
def test_an_output_never_replaces_an_input(files, line):
    def contents():
        return {path: path.read_bytes() for path in files.rglob("*") if path.is_file()}

    before = contents()
    assert "is an input" in refuses(*line.split())
    assert contents() == before


def test_an_earlier_output_among_the_inputs_may_be_replaced(files):
    for _ in range(2):
        succeeds("slam", "set", "-o", "set/path.tum")


def test_a_flag_whose_job_is_to_update_a_file_may(files):
    before = (files / "room.map").stat().st_ino
    succeeds("locate", "room.map", "frames", "--set", "adaptation_s=9", "--adapted", "room.map")
    assert (files / "room.map").stat().st_ino != before


def test_outputs_are_checked_before_the_work(files):
    assert "named twice" in refuses("slam", "bag", "-o", "new.pgm", "--grid", "new.yaml")
    assert "cannot write" in refuses("slam", "bag", "-o", "track.csv/path.tum")
    with guarding_inputs():
        plan_output(files / "c.tab")
        with pytest.raises(AibonavError, match="is an input"):
            note_inputs(files / "c.tab")


def test_a_second_command_waits_for_the_stick(tmp_path):
    make_stick(tmp_path)
    order = []

    def second():
        with open_robot(str(tmp_path)):
            order.append("second")

    with ThreadPoolExecutor() as threads:
        with open_robot(str(tmp_path / ".." / tmp_path.name)):
            waiting = threads.submit(second)
            with pytest.raises(AibonavError, match="another aibonav"), taking_turn(tmp_path, 0.3):
                pass
            order.append("first")
        waiting.result()
    assert order == ["first", "second"]


_SWEEP = """
import sys, time, filelock
from aibonav.experiments.workers import open_workers

def work(name):
    with filelock.FileLock(name):
        print("working", flush=True)
        time.sleep(40)

with open_workers(2, None, lambda *told: None) as workers:
    workers.run("", work, [[sys.argv[1]]] * 2)
"""


def test_workers_end_when_their_parent_is_killed(tmp_path):
    lock = FileLock(tmp_path / "held")
    command = [sys.executable, "-c", _SWEEP, lock.lock_file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        assert parent.stdout.readline().strip() == b"working"
        with pytest.raises(Timeout):
            lock.acquire(0)
        parent.kill()
        began = time.monotonic()
        lock.acquire(30).lock.release()
    assert time.monotonic() - began < 30


def test_running_out_of_memory_is_one_line(files, monkeypatch):
    monkeypatch.setattr(np, "union1d", lambda *times: np.empty(1 << 55))
    assert "out of memory" in refuses("slam", "track.csv", "-o", "path.tum")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_name_that_is_not_utf8_is_shown_by_its_bytes(files):
    name = os.fsdecode(b"\xfcber.csv")
    shutil.copy("track.csv", name)
    succeeds("compare", name, "--only", "track", "--method", "ekf")
    assert r"\xfcber.csv" in (files / "comparison/report.html").read_text("utf-8")
    assert r"\xfcber.csv" in aibonav("slam", name, "-o", name).err
