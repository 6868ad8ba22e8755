"""The objects that ship, with Sony's libraries, in the emulated Aibo. Most need the SDK."""

import functools
import re
import shutil
import socket

import pytest

from aibonav.aibo.deploy import contents, install
from aibonav.aibo.link.plan import planned_files
from aibonav.aibo.stick.layout import DATA_FOLDER
from aibonav.formats.logs.reader import read_log
from aibonav.robot.binding import lib
from aibonav.toolchain.aibo import aibo as aibo_module
from aibonav.toolchain.aibo.aibo import Aibo
from aibonav.toolchain.aibo.bench import Bench
from aibonav.toolchain.aibo.errors import CrashError
from aibonav.toolchain.aibo.primitives import BUTTONS
from aibonav.toolchain.openr import GLUE
from support.sdk import use_shared_build

read_image_once = functools.cache(aibo_module.read_image)


@pytest.fixture(scope="module")
def deployed(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        sdk, build = use_shared_build(patch)
    stick = tmp_path_factory.mktemp("deployed")
    files = contents.system_files(sdk, False) | contents.tree_files(build)
    install.apply_changes(stick, install.plan_changes(stick, files | planned_files(stick, [])))
    return sdk, build, stick


@pytest.fixture
def new_aibo(deployed, tmp_path, monkeypatch):
    """Makes robots that are not yet booted, each on a fresh copy of the stick in `tmp_path`."""
    sdk, build, original = deployed
    monkeypatch.setattr(
        aibo_module,
        "read_image",
        lambda path, build: read_image_once(original / path.relative_to(tmp_path), build),
    )

    def new(failures=None, tree="WLAN/memprot", listener=None):
        shutil.rmtree(tmp_path)
        shutil.copytree(original, tmp_path)
        if tree != "WLAN/memprot":
            shutil.rmtree(tmp_path / "OPEN-R/SYSTEM")
            for part in ("APERIOS.GZ", "SYSTEM"):
                source = sdk.openr / "MS_ERS7" / tree / "OPEN-R" / part
                copy = shutil.copytree if source.is_dir() else shutil.copyfile
                copy(source, tmp_path / "OPEN-R" / part)
        aibo = Aibo(tmp_path, build, listener)
        aibo.kernel.failures = failures
        return aibo

    return new


def what_fails(aibo, stick):
    """Boot, start a behaviour, and switch off. Return what of a sound run was missing."""
    with aibo:
        aibo.boot()
        bench = Bench(aibo)
        bench.run(0.8)
        bench.tap(BUTTONS[0])
        bench.run(0.8)
        starved, missed = aibo.effector.starved_frames, aibo.pictures.missed
        bench.run(0.1)
        checks = {
            "joints": aibo.devices.has_gains.sum() == lib.AN_JOINTS and not aibo.devices.hazards,
            "commands": aibo.effector.starved_frames == starved,
            "pictures": aibo.pictures.missed == missed,
            "network": aibo.network.listening == lib.AN_WIRES,
        }
        aibo.devices.press_pause()
        bench.run(30)
        checks["off"] = aibo.is_off
    logs = (stick / DATA_FOLDER).glob("RUN*.LOG")
    checks["log"] = any(read_log(log).rows("end") for log in logs)
    return [name for name, holds in checks.items() if not holds]


@pytest.mark.parametrize("tree", ["WLAN/memprot", "WCONSOLE/memprot", "WLAN/nomemprot"])
def test_it_boots_moves_logs_and_switches_off(new_aibo, tmp_path, tree):
    aibo = new_aibo(tree=tree)
    assert aibo.kernel.memory.is_protected == tree.endswith("/memprot")
    assert what_fails(aibo, tmp_path) == []
    assert "failed" not in aibo.console
    assert aibo.kernel.preemptions > 0


def test_it_works_without_a_network(new_aibo, tmp_path):
    assert what_fails(new_aibo(tree="BASIC/memprot"), tmp_path) == ["network"]


def test_the_worker_would_crash_if_it_left_the_region_read_only(new_aibo, tmp_path):
    aibo = new_aibo()
    aibo.objects[1].hook("ChangeProtectionMemoryRegion", lambda caller: caller.return_from_call(0))
    with pytest.raises(CrashError, match=r"navstick crashes .* attached read-only"):
        what_fails(aibo, tmp_path)


def test_nothing_calls_sonys_calloc():
    """It writes past a block that fills its region, which depends on the size of the day."""
    sources = [path for path in GLUE.rglob("*") if path.suffix in (".h", ".cc")]
    assert sources
    assert [path.name for path in sources if re.search(r"calloc\s*\(", path.read_text())] == []


# Which calls of each kind are made to fail, one in each run. The first calls that are left out are
# those with which Sony's libraries set an object up.
RECOVERED = {
    "SetTimeEvent": [0, 1, 5, 40],
    "Send": [*range(12), 60, 61, 62],
    "Find": [3, 4],
    "Call": [12, 13],
    "AllowToAttachMemoryRegion": [2, 3],
    "AttachMemoryRegion": [0],
    "ChangeProtectionMemoryRegion": [0],
    "NewRegion": [3],
    "CreateSharedBuffer": [0, 1],
    "CreateEndpoint": [0],
    "TCPListen": [0],
    "OPENR::SetMotorPower": [0, 1],
    "OPENR::EnableJointGain": [0],
    "OPENR::SetJointGain": [7],
    "OPENR::ControlPrimitive": [0],
    "OPENR::ObservePowerStatus": [0],
    "OPENR::GetPowerStatus": [0],
    "OPENR::Shutdown": [0],
    "open": [0, 9],
    "write": [0, 2],
    "close": [0],
}


@pytest.mark.parametrize("call", RECOVERED)
def test_one_failed_system_call_stops_nothing_for_good(new_aibo, tmp_path, call):
    for number in RECOVERED[call]:
        aibo = new_aibo(lambda *made, failing=(call, number): made == failing)
        assert what_fails(aibo, tmp_path) == [], (number, aibo.console)
        assert aibo.kernel.call_counts[call] > number


def test_it_works_with_no_timers_at_all(new_aibo, tmp_path):
    assert what_fails(new_aibo(lambda call, _: call == "SetTimeEvent"), tmp_path) == []


@pytest.mark.parametrize("call", ["OPENR::OpenPrimitive", "NewSharedMemoryRegion", "Call"])
def test_after_a_failed_start_it_stays_limp_and_the_power_button_works(new_aibo, tmp_path, call):
    aibo = new_aibo(lambda *made: made == (call, 0))
    missing = what_fails(aibo, tmp_path)
    assert "off" not in missing
    assert not aibo.devices.has_gains.any()
    assert re.search("failed|error", aibo.console)


@pytest.mark.parametrize("failing", [None, ("TCPReceive", 0)])
def test_an_endpoint_is_replaced_when_its_peer_has_gone(new_aibo, failing):
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        new_aibo(lambda *made: made == failing, listener=listener) as aibo,
    ):
        aibo.boot()
        bench = Bench(aibo)
        for _ in range(lib.AN_WIRES + 1):
            with socket.create_connection(listener.getsockname()) as peer:
                peer.sendall(b"\xc0no message\xc0")
                bench.run(0.3)
        bench.run(0.3)
        assert aibo.kernel.call_counts["CreateEndpoint"] == 2 * lib.AN_WIRES + 1
        assert aibo.network.listening == lib.AN_WIRES
