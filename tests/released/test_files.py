"""What release 0.1.0 stored opens whole. tests/samples/README.md says how each file was made."""

import csv
import hmac
import json
import math
import zipfile

import msgpack
import pytest

import aibonav
from aibonav.aibo.link.port import unframed
from aibonav.aibo.link.robot import LiveRobot
from aibonav.aibo.link.session import Session
from aibonav.aibo.link.status import described
from aibonav.aibo.replay.estimator import PARAMETERS
from aibonav.aibo.stick.callbacks import Callbacks
from aibonav.aibo.stick.layout import DATA_FOLDER
from aibonav.aibo.stick.store import Store
from aibonav.aibo.stick.worker import Worker
from aibonav.formats.logs.reader import read_log
from aibonav.robot.binding import ffi, lib, names
from aibonav.sim.owner import perform
from support import robots
from support.places import SAMPLES
from support.programs import aibonav as command
from support.programs import succeeds

EXCHANGE = [bytes.fromhex(line[2:]) for line in (SAMPLES / "link-1.txt").read_text().splitlines()]
REQUESTS, REPLIES = EXCHANGE[::2], EXCHANGE[1::2]


@pytest.fixture
def stick(tmp_path):
    zipfile.ZipFile(SAMPLES / "stick-1.zip").extractall(tmp_path / "stick")
    return tmp_path / "stick"


def test_all_of_a_stick_is_pulled(stick, tmp_path):
    result = command("pull", stick, "-o", tmp_path)
    assert (result.status, result.err) == (0, "")
    settings = (tmp_path / "settings.toml").read_text().splitlines()
    assert {"colours = 4", "sectors = 32", "turn_noise = 0.2", "place = 2"} <= set(settings)
    camera = aibonav.read_camera(tmp_path / "camera.toml")
    assert (camera.readout_s, camera.vignette[2]) == (0.03, (-0.15, -0.01))
    assert (tmp_path / "colours.tab").stat().st_size == 64 + 8**3 + 4
    assert len(aibonav.RoomMap.load(tmp_path / "room1.map").spots) == 1
    assert (tmp_path / "room2.map").read_bytes() == (SAMPLES / "room-1.map").read_bytes()


def test_every_kind_of_file_is_pushed(stick):
    files = ["camera-1.toml", "colours-1.tab", "room-1.map", "spot-1.map", "settings.toml"]
    assert len(succeeds("push", stick, *(SAMPLES / name for name in files)).splitlines()) == 5


@pytest.mark.parametrize("name", ["room-1.map", "spot-1.map"])
def test_a_map_is_saved_as_it_was_read(name):
    assert bytes(aibonav.RoomMap.load(SAMPLES / name)) == (SAMPLES / name).read_bytes()


def test_a_robot_boots_from_the_stick_and_knows_its_room_and_taught_place(stick):
    simulation = robots.switched_on(stick, at=(0.1, 0.1, 0))
    simulation.run(1)
    assert simulation.status.spots == 3
    assert perform(simulation, "go-to-place").outcome == "done"
    assert simulation.true_pose == pytest.approx((0.4, -0.3, 0.5), abs=0.2)
    assert "damaged" not in robots.events(simulation, stick)


@pytest.mark.parametrize(
    ("run", "duration_s", "poses", "behaviours"),
    [
        (1, 39.84, 399, ["calibrate", "learn-spot", "teach-heading"]),
        (2, 10.336, 104, ["localize"]),
        (3, 14.592, 146, ["localize", "teach-place"]),
    ],
)
def test_a_log_gives_the_figures_that_the_release_gave(stick, run, duration_s, poses, behaviours):
    result = command("log", "info", "--json", stick / DATA_FOLDER / f"RUN0000{run}.LOG")
    assert (result.status, result.err) == (0, "")
    figures = json.loads(result.out)
    assert (figures["duration_s"], figures["records"]["pose"]) == (duration_s, poses)
    assert figures["records"].get("input") == {1: 788, 2: 84}.get(run)
    assert [each["name"] for each in figures["behaviours"]] == behaviours


@pytest.mark.parametrize(("run", "inputs"), [(1, 788), (2, 84)])
def test_a_log_replays_with_todays_estimators_and_says_so(stick, tmp_path, run, inputs):
    path, output = stick / DATA_FOLDER / f"RUN0000{run}.LOG", tmp_path / "today.csv"
    result = command("log", "replay", path, "-o", output)
    assert (result.status, result.err) == (0, "")
    assert "aibonav 0.1.0 recorded this log" in result.out and f"of {inputs} est" in result.out
    today = list(csv.DictReader(output.read_text().splitlines()))[-1]
    logged = list(read_log(path).rows("pose"))[-1]
    assert today["source"] == "compass"
    assert float(today["heading_deg"]) == pytest.approx(math.degrees(logged["heading_rad"]), abs=2)


def test_a_log_without_its_header_is_known_by_its_inputs(stick, tmp_path):
    (tmp_path / "a.log").write_bytes((stick / DATA_FOLDER / "RUN00002.LOG").read_bytes()[300:])
    assert "aibonav 0.1.0 recorded" in succeeds("log", "replay", tmp_path / "a.log")


def test_an_old_logs_parameters_are_found_by_name(stick):
    log = read_log(stick / DATA_FOLDER / "RUN00002.LOG")
    read, configured = ffi.new("AnEstimatorInput *"), []
    for record in log["input"]["data"]:
        assert lib.an_input_record_read(read, record, len(record))
        if read.kind == lib.AN_INPUT_CONFIGURE:
            parameters = ffi.addressof(getattr(read, "as").configure, "parameters")
            configured.append(PARAMETERS.unpack(ffi.buffer(parameters)[:]))
    assert configured[0] == pytest.approx(PARAMETERS.resolve() | log.settings["compass"])
    assert configured[0]["sensor"] == "transitions"


RELEASED_CODES = {
    ("AnBehaviourId", "AN_DO_"): "idle reset calibrate learn-spot learn-room localize hold-heading "
    "teach-heading go-home teach-place go-to-place save load save-frames beacons",
    ("AnOutcome", "AN_OUTCOME_"): "running done stopped lifted fallen jammed drop blocked lost "
    "blind unlearned stick-failed battery-low power-button",
    ("AnItem", "AN_ITEM_"): "settings camera colours room",
    ("AnInputKind", "AN_INPUT_"): "frame configure forget-pose forget-room use-map begin-room "
    "begin-spot end-spot finish-slice",
}


@pytest.mark.parametrize("enum", RELEASED_CODES, ids=lambda enum: enum[0])
def test_the_codes_in_logs_and_on_the_link_keep_their_numbers(enum):
    released = RELEASED_CODES[enum].split()
    assert names(*enum)[: len(released)] == released


class Wire(Callbacks):
    def __init__(self):
        super().__init__("AnWire")
        self.incoming = self.outgoing = b""

    def receive(self, data, capacity):
        piece, self.incoming = self.incoming[:capacity], self.incoming[capacity:]
        ffi.memmove(data, piece, len(piece))
        return len(piece)

    def send(self, data, size):
        self.outgoing += ffi.buffer(data, size)[:]
        return size

    def hang_up(self):
        pass


def body(frame):
    return msgpack.unpackb(unframed(frame)[10:-32])


def test_the_robot_answers_a_released_program_as_the_release_did(stick):
    wire, key = Wire(), Store(stick).key()
    worker = Worker(stick, [wire], bytes_per_s=math.inf)

    def answer(request):
        wire.incoming, wire.outgoing = request, b""
        for _ in range(40):
            worker.step(0)
            lib.an_shared_empty_inbox(worker.shared)
        return wire.outgoing

    answer(b"")
    for request, released in zip(REQUESTS, REPLIES, strict=True):
        reply = answer(request)
        signed, mac = unframed(reply)[:-32], unframed(reply)[-32:]
        assert mac == hmac.digest(key, signed + unframed(request)[-32:], "sha256")
        assert signed[:10] == unframed(released)[:10]
        assert body(reply).items() >= body(released).items()


def test_this_program_reads_the_status_of_a_released_robot(stick, monkeypatch):
    nonces = (body(request)["nonce"] for request in REQUESTS)
    monkeypatch.setattr("secrets.token_bytes", lambda size: next(nonces))
    replies = dict(zip(map(unframed, REQUESTS), map(unframed, REPLIES), strict=True))

    class Recording:
        def send(self, message):
            self.reply = replies[message]

        def receive(self, *_):
            return self.reply

    robot = LiveRobot("recording", Session("recording", Recording(), Store(stick).key(), 1))
    status = described(robot.ask("status"))
    assert (status["run"], status["behaviour"], status["damaged"]) == (4, "idle", [])
