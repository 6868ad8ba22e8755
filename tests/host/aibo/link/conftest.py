from types import SimpleNamespace

import pytest
from serial.urlhandler import protocol_socket

from aibonav.aibo.link import session
from aibonav.aibo.stick.layout import make_stick
from support.links import LiveStick


@pytest.fixture(autouse=True)
def own_keys_and_no_waiting(tmp_path, monkeypatch):
    monkeypatch.setenv("AIBONAV_KEYS", str(tmp_path / "keys"))
    monkeypatch.setattr(session, "_FIRST_ROUND_TRIP_S", 0.005)
    monkeypatch.setattr(protocol_socket, "time", SimpleNamespace(sleep=lambda seconds: None))


@pytest.fixture
def stick(tmp_path):
    make_stick(tmp_path / "stick")
    return tmp_path / "stick"


@pytest.fixture
def live(stick, request):
    robot = LiveStick(stick, getattr(request, "param", "socket"))
    yield robot
    robot.close()
