"""The robot's end of the link, spoken to as docs/link.md describes it."""

import hmac
import socket

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aibonav.aibo.link.port import framed, unframed
from aibonav.aibo.link.robot import RefusalError, open_robot
from aibonav.robot.binding import ffi, lib
from support.fuzz_seeds import CAMERA

PRESS = {"ask": "press", "behaviour": 2}


class Caller:
    def __init__(self, live):
        self.live = live
        self.socket = socket.create_connection(live.address, timeout=20)
        self.ticket = self.send(self.signed({}, bytes(8)))[2:10]

    def signed(self, fields, ticket=None):
        message = b"\1Q" + (ticket or self.ticket) + msgpack.packb(fields)
        return message + hmac.digest(self.live.key, message, "sha256")

    def send(self, message):
        self.socket.sendall(framed(message))
        frame = b""
        while frame.count(b"\xc0") < 2:
            frame += self.socket.recv(65536) or pytest.fail("the robot hung up")
        reply = unframed(frame)
        assert reply[-32:] == hmac.digest(self.live.key, reply[:-32] + message[-32:], "sha256")
        self.ticket = reply[2:10]
        return reply

    def kind(self, message):
        return chr(self.send(message)[1])


@given(st.binary(max_size=150), st.binary(max_size=300), st.integers(0, 300))
def test_the_mac_is_the_standard_one(key, message, split):
    state, mac = ffi.new("AnHmac *"), ffi.new("uint8_t[32]")
    lib.an_hmac_start(state, key, len(key))
    for part in (message[:split], message[split:]):
        lib.an_hmac_add(state, part, len(part))
    lib.an_hmac_finish(state, mac)
    assert bytes(mac) == hmac.digest(key, message, "sha256")


def test_a_request_works_once_even_across_connections_and_boots(live):
    caller = Caller(live)
    request = caller.signed(PRESS)
    assert [caller.kind(request) for _ in range(2)] == ["A", "S"]
    caller.socket.close()
    assert Caller(live).kind(request) == "S"
    assert live.presses == [2]
    live.reboot()
    assert Caller(live).kind(request) == "S"
    assert not live.presses


@pytest.mark.parametrize("lost", ["IDENTITY.A", "IDENTITY.B"])
def test_losing_a_copy_of_the_count_does_not_revive_a_request(live, lost):
    request = Caller(live).signed(PRESS)
    (live.data / lost).write_bytes(b"damaged")
    live.reboot()
    assert Caller(live).kind(request) == "S"


def test_a_boot_that_could_not_be_counted_allows_no_change(live):
    live.reboot(capacity=0)
    with open_robot(live.url) as robot:
        assert robot.ask("list")["files"] == {}
        with pytest.raises(RefusalError, match="full or locked"):
            robot.ask("press", behaviour=2)
        with live.lock:
            live.worker.files.capacity = None
        for _ in range(6):
            live.skipped_ms += 500
            live.settle()
        robot.ask("press", behaviour=2)


def test_any_changed_byte_or_a_reflected_reply_is_refused(live):
    caller = Caller(live)
    request = caller.signed(PRESS)
    for at in range(len(request)):
        assert caller.kind(request[:at] + bytes([request[at] ^ 1]) + request[at + 1 :]) == "K"
    assert caller.kind(caller.send(caller.signed({"ask": "list"}))) == "K"
    assert not live.presses


def test_a_silent_peer_loses_its_wire_and_its_ticket(live):
    caller = Caller(live)
    held_back = caller.signed(PRESS)
    for _ in range(22):
        live.skipped_ms += 500
        live.settle()
    assert caller.socket.recv(1) == b""
    assert Caller(live).kind(held_back) == "S"


@pytest.mark.parametrize("ask", ["read", "sum", "remove"])
def test_only_our_own_files_are_reached(live, ask):
    for path in (
        live.data / "NOTES.TXT",
        live.data.parent / "RUN00007.LOG",
        live.root / "OPEN-R/EMON.LOG",
    ):
        path.write_text("private")
    names = ["IDENTITY.A", "NOTES.TXT", "../RUN00007.LOG", "EMON.LOG", "/MS/X", "", "RUN0000/.LOG"]
    with open_robot(live.url) as robot:
        for name in [*names, "ROOM0.A", "RUN00001.LOG/..", 7]:
            with pytest.raises(RefusalError, match="does not allow"):
                robot.ask(ask, name=name, size=1)


@pytest.mark.parametrize(
    ("item", "room", "content", "code"),
    [
        (lib.AN_ITEM_IDENTITY, 0, bytes(36), "forbidden"),
        (lib.AN_ITEM_ROOM, 10, b"x", "forbidden"),
        (lib.AN_ITEM_CAMERA, 0, b"\0\0\xc0\x7f" + CAMERA[4:], "unsound"),
        (lib.AN_ITEM_SETTINGS, 0, msgpack.packb({"robot": {"room": 10}}), "unsound"),
        (lib.AN_ITEM_SETTINGS, 0, msgpack.packb({"robot": {"rooms": 1}}), "unsound"),
    ],
)
def test_the_robot_checks_what_is_pushed_itself(live, item, room, content, code):
    before = set(live.data.iterdir())
    with open_robot(live.url) as robot, pytest.raises(RefusalError) as refusal:
        robot.ask("put", id=1, data=content)
        robot.ask("commit", id=1, item=item, room=room, size=len(content))
    assert refusal.value.code == code
    assert set(live.data.iterdir()) == before
