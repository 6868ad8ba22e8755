import shutil

import msgpack
import pytest

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.layout import DATA_FOLDER, make_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.robot.binding import ffi, lib
from support.fuzz_seeds import CAMERA, COLOURS, stored
from support.places import CHECKOUT


class Boot:
    """Plays the frame context."""

    def __init__(self, stick, **speed):
        self.worker, self.time_ms, self.items = Worker(stick, **speed), 0, {}
        self.shared = self.worker.shared
        self.run(0.5)

    def run(self, seconds):
        for _ in range(round(seconds / 0.032)):
            self.time_ms += 32
            self.worker.step(self.time_ms)
            if transfer := lib.an_shared_inbox(self.shared):
                self.items[transfer.item] = ffi.buffer(transfer.bytes, transfer.size)[:]
                lib.an_shared_empty_inbox(self.shared)

    def log(self, data):
        return lib.an_queue_put(ffi.addressof(self.shared.log), data, len(data))

    def job(self, job, item, content=b""):
        transfer = lib.an_shared_outbox(self.shared)
        transfer.item, transfer.room, transfer.size = item, 0, len(content)
        ffi.memmove(transfer.bytes, content, len(content))
        lib.an_shared_send(self.shared, job)
        self.run(0.2)
        return lib.an_shared_job(self.shared) == lib.AN_JOB_IDLE

    @property
    def settings(self):
        return ffi.from_buffer("AnConfiguration[]", self.items[lib.AN_ITEM_SETTINGS])[0].robot


@pytest.fixture
def data(tmp_path):
    make_stick(tmp_path)
    return tmp_path / DATA_FOLDER


def test_copies_written_from_the_description_load_and_the_later_wins(tmp_path, data):
    for side, sequence, room in [("A", 2**32 - 1, 4), ("B", 0, 5)]:
        settings = msgpack.packb({"robot": {"room": room}})
        (data / f"SETTINGS.{side}").write_bytes(stored(settings, sequence=sequence))
    (data / "CAMERA.B").write_bytes(stored(CAMERA, metadata=b"metadata"))
    boot = Boot(tmp_path)
    assert boot.shared.booted and not boot.shared.damaged
    assert boot.settings.room == 5 and boot.items[lib.AN_ITEM_CAMERA] == CAMERA


def test_what_another_version_stored_costs_only_what_is_not_understood(tmp_path, data):
    settings = {"future": {"x": [1]}, "robot": {"novel": 1, "log_limit_kb": 1, "room": 6}}
    (data / "SETTINGS.A").write_bytes(stored(msgpack.packb(settings)))
    (data / "CAMERA.A").write_bytes(stored(CAMERA, version=2))
    (data / "COLOURS.A").write_bytes(stored(COLOURS[:-1]))
    boot = Boot(tmp_path)
    assert (boot.settings.room, boot.settings.log_limit_kb) == (6, 4096)
    assert list(boot.items) == [lib.AN_ITEM_SETTINGS]
    assert boot.shared.damaged == 1 << lib.AN_ITEM_CAMERA | 1 << lib.AN_ITEM_COLOURS


def test_jobs_say_whether_they_worked(tmp_path):
    boot = Boot(tmp_path)
    assert not boot.job(lib.AN_JOB_LOAD, lib.AN_ITEM_COLOURS)
    assert not boot.job(lib.AN_JOB_SAVE, lib.AN_ITEM_COLOURS, b"no table")
    assert not boot.job(lib.AN_JOB_SAVE, lib.AN_ITEM_IDENTITY, bytes(36))
    boot.worker.files.capacity = 100
    assert not boot.job(lib.AN_JOB_SAVE, lib.AN_ITEM_COLOURS, COLOURS)
    boot.worker.files.capacity = None
    assert boot.job(lib.AN_JOB_SAVE, lib.AN_ITEM_COLOURS, COLOURS)
    assert boot.job(lib.AN_JOB_LOAD, lib.AN_ITEM_COLOURS)
    assert boot.items[lib.AN_ITEM_COLOURS] == COLOURS


def test_the_log_reaches_the_stick_within_a_second(tmp_path, data):
    boot = Boot(tmp_path)
    boot.log(b"record")
    boot.run(1.05)
    assert (data / "RUN00001.LOG").read_bytes() == b"record"


def test_a_slow_stick_fills_the_queue_and_keeps_the_order(tmp_path, data):
    boot, accepted = Boot(tmp_path, bytes_per_s=20_000), []
    for number in range(400):
        record = bytes([number % 256]) * 5000
        accepted += [record] * boot.log(record)
        boot.run(0.032)
    boot.worker.flush()
    assert 100 < len(accepted) < 400
    assert (data / "RUN00001.LOG").read_bytes() == b"".join(accepted)


def test_a_full_stick_never_stalls_the_queue_and_the_loss_is_counted(tmp_path):
    boot = Boot(tmp_path)
    boot.worker.files.capacity = 0
    boot.log(bytes(1000))
    boot.worker.flush()
    assert lib.an_shared_is_flushed(boot.shared) and boot.shared.log.lost == 1000


def test_the_oldest_runs_make_way_as_this_one_grows(tmp_path, data):
    push_to_stick(tmp_path, [settings_item({"log_space_mb": 1})])
    for run in (3, 5, 8):
        (data / f"RUN{run:05}.LOG").write_bytes(bytes(300_000))
    boot = Boot(tmp_path)
    for size, kept in [(100_000, [3, 5, 8, 9]), (100_000, [5, 8, 9]), (300_000, [8, 9])]:
        boot.log(bytes(size))
        boot.worker.flush()
        assert sorted(int(path.stem[3:]) for path in data.glob("RUN*")) == kept


def test_the_stored_sample_still_loads(tmp_path, data):
    shutil.copy(CHECKOUT / "tests/samples/stored-settings-1.bin", data / "SETTINGS.A")
    assert Boot(tmp_path).settings.log_level == 1


def test_the_oldest_runs_make_way_for_a_save_on_a_full_stick(tmp_path, data):
    for run in range(1, 5):
        (data / f"RUN0000{run}.LOG").write_bytes(bytes(20_000))
    boot = Boot(tmp_path)
    boot.worker.files.capacity = sum(path.stat().st_size for path in data.iterdir())
    assert boot.job(lib.AN_JOB_SAVE, lib.AN_ITEM_COLOURS, COLOURS)
    assert sorted(path.stem[-1] for path in data.glob("RUN*")) == ["2", "3", "4"]
    assert not boot.job(lib.AN_JOB_SAVE, lib.AN_ITEM_COLOURS, COLOURS[:-4])
    assert len(list(data.glob("RUN*"))) == 3
