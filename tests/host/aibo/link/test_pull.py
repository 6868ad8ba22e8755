import numpy as np
import pytest

from aibonav.aibo.link.robot import RefusalError, open_robot
from aibonav.aibo.link.transfer import remove
from aibonav.aibo.stick.layout import CRASH_DUMP, DATA_FOLDER
from aibonav.formats.pictures.folder import open_folder
from support.fuzz_seeds import colour_table
from support.logs import Recorder
from support.programs import aibonav, succeeds


def test_the_running_log_is_fetched_as_it_grows_and_never_removed(live, tmp_path):
    live.record(bytes(20_000))
    assert "still being written" in succeeds("pull", live.url, "-o", tmp_path, "--remove")
    live.record(b"more")
    live.line.spoil({})
    succeeds("pull", live.url, "-o", tmp_path, "--remove")
    assert live.line.count < 10_000
    assert (tmp_path / "run00001.log").read_bytes() == bytes(20_000) + b"more"
    assert (live.data / "RUN00001.LOG").exists()


def test_a_file_that_differs_from_ours_is_not_removed(live):
    live.record(b"first, second")
    live.reboot()
    with open_robot(live.url) as robot:
        for ours in (b"first", b"first, sec0nd"):
            with pytest.raises(RefusalError, match="changed"):
                remove(robot, "RUN00001.LOG", ours)


def test_many_runs_all_come_and_stay_on_the_stick(stick, tmp_path):
    for run in range(1, 140):
        (stick / DATA_FOLDER / f"RUN{run:05}.EMN").write_text(str(run))
    succeeds("pull", stick, "-o", tmp_path / "out")
    pulled = {path.name: path.read_text() for path in (tmp_path / "out").iterdir()}
    assert pulled == {f"run{run:05}.emon.txt": str(run) for run in range(1, 140)}
    assert len(list((stick / DATA_FOLDER).iterdir())) == 139


def test_nothing_in_the_folder_is_lost(stick, tmp_path):
    (stick / DATA_FOLDER / "RUN00001.LOG").write_text("this stick's run")
    (tmp_path / "run00001.log").write_text("another stick's")
    (tmp_path / ".run00001-2.log.part").write_text("this stuck")
    (tmp_path / "colours.tab").write_bytes(colour_table(3))
    (tmp_path / "new").write_bytes(colour_table(4))
    succeeds("push", stick, tmp_path / "new")
    for _ in range(2):
        succeeds("pull", stick, "-o", tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.glob("*.log*")} == {
        "run00001.log": "another stick's",
        "run00001-2.log": "this stick's run",
    }
    assert (tmp_path / "colours.tab").read_bytes() == colour_table(4)
    assert [path.read_bytes() for path in (tmp_path / "earlier").iterdir()] == [colour_table(3)]


def test_a_damaged_item_costs_only_itself(stick, tmp_path):
    (stick / DATA_FOLDER / "RUN00001.EMN").write_text("a dump")
    (stick / DATA_FOLDER / "ROOM2.A").write_text("noise")
    result = aibonav("pull", stick, "-o", tmp_path / "out")
    assert result.status == 1 and "room2.map" in result.err and "damaged" in result.err
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["run00001.emon.txt"]


def test_a_crash_dump_comes_with_its_run_before_and_after_the_next_boot(live, tmp_path):
    live.record(b"the run that crashed")
    (live.root / CRASH_DUMP).write_text("[exception info]")
    succeeds("pull", live.root, "-o", tmp_path / "before")
    live.reboot()
    succeeds("pull", live.url, "-o", tmp_path / "after")
    for folder in ("before", "after"):
        assert (tmp_path / folder / "run00001.emon.txt").read_text() == "[exception info]"


def test_saved_frames_become_a_folder_that_learn_reads(stick, tmp_path):
    run, pixels = Recorder(), np.random.default_rng(0).integers(0, 256, (40, 52, 3), np.uint8)
    for pan in (-0.5, 0.5):
        run.step()
        run.picture(pixels, pan=pan)
    run.save(stick / DATA_FOLDER / "RUN00004.LOG")
    succeeds("pull", stick, "-o", tmp_path)
    frames = list(open_folder(tmp_path / "run00004-frames", room=False))
    assert [frame.pan for frame in frames] == pytest.approx([-0.5, 0.5], abs=1e-3)
    assert (frames[0].pixels[:-1] == pixels[:-1]).all()
