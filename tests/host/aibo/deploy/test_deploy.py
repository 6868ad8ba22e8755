import gzip
import io
import shutil
import struct
import subprocess
from pathlib import Path

import click
import pytest
from elftools.elf.elffile import ELFFile

from aibonav.aibo.stick.layout import DATA_FOLDER, MARKER
from aibonav.aibo.stick.store import Store
from aibonav.toolchain.emulator.program import Program
from aibonav.toolchain.openr import GLUE
from support.programs import aibonav, refuses, succeeds
from support.sdk import real_sdk, use_shared_build


@pytest.fixture
def stick(tmp_path, monkeypatch):
    home = tmp_path / "home"
    for name in ("HOME", "XDG_CONFIG_HOME", "APPDATA", "AIBONAV_KEYS"):
        monkeypatch.setenv(name, str(home))
    (tmp_path / "stick").mkdir()
    (tmp_path / "stick" / MARKER).touch()
    return tmp_path / "stick"


@pytest.fixture
def build(stick, tmp_path, monkeypatch):
    """The test's own copy of the shared build, where `deploy` looks for it."""
    with monkeypatch.context() as patch:
        shared = use_shared_build(patch)[1]
    own = Path(click.get_app_dir("aibonav"), "builds", shared.name)
    return shutil.copytree(shared, own)


def files_in(folder):
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def deploy(stick, *arguments):
    """Return the folders that it names."""
    result = aibonav("deploy", stick, "--sdk", real_sdk(), *arguments)
    assert result.status == 0, result.err
    lines = (line.partition(":") for line in result.err.splitlines())
    return {label: Path(rest.strip()) for label, _, rest in lines}


def test_a_folder_that_is_no_stick_is_refused(tmp_path):
    assert MARKER in refuses("deploy", tmp_path)


def test_a_stick_with_other_software_is_refused(stick):
    (stick / "OPEN-R/APP/CONF").mkdir(parents=True)
    (stick / "OPEN-R/APP/CONF/OBJECT.CFG").touch()
    assert "other Aibo software" in refuses("deploy", stick)


def test_a_bad_setting_is_refused_before_anything_is_written(stick, tmp_path):
    (tmp_path / "settings.toml").write_text("log_levle = 'observations'")
    assert "log_level" in refuses("deploy", stick, tmp_path / "settings.toml")
    assert list(stick.iterdir()) == [stick / MARKER]


def test_what_the_sdk_lacks_is_named(tmp_path, monkeypatch):
    monkeypatch.delenv("OPENRSDK_ROOT", raising=False)
    build = ("build", "-o", tmp_path / "out")
    assert "OPENRSDK_ROOT" in refuses(*build)
    assert "no folder" in refuses(*build, "--sdk", tmp_path / "absent")
    complaint = refuses(*build, "--sdk", tmp_path)
    assert all(part in complaint for part in ("mipsel-linux-g++", "mipsel-linux/", "OPEN_R/"))
    assert not (tmp_path / "out").exists()


def test_every_service_of_ours_is_connected():
    connected = (GLUE / "CONNECT.CFG").read_text().split()
    declared = [
        name for cfg in GLUE.glob("*/stub.cfg") for name in cfg.read_text().split('"')[1::2]
    ]
    ours = {name for name in connected if not name.startswith("OVirtualRobotComm.")}
    assert ours == {name for name in declared if "DoNotConnect" not in name}


def test_the_stick_holds_every_object_that_it_lists(stick, build):
    symbols = deploy(stick)["Symbols"]
    listed = (stick / "OPEN-R/MW/CONF/OBJECT.CFG").read_text().split()
    for name, entry in zip(listed, ["an_runtime_see", "an_worker_step"], strict=True):
        image = gzip.decompress((stick / name.removeprefix("/MS/")).read_bytes())
        assert len(list(ELFFile(io.BytesIO(image)).iter_segments("PT_LOAD"))) == 2
        assert entry in Program(symbols / f"{Path(name).stem.lower()}.nosnap.elf").symbols
    assert Store(stick).key()


def test_contents_that_crash_are_refused(stick, build):
    """The frame object's stack is cut to one page, in the header that mkbin writes."""
    binary = build / "OPEN-R/MW/OBJS/AIBONAV.BIN"
    image = bytearray(gzip.decompress(binary.read_bytes()))
    header = ELFFile(io.BytesIO(image)).get_section_by_name(".SnapShotHdr")["sh_offset"]
    struct.pack_into("<I", image, header + 196, 4096)
    binary.write_bytes(gzip.compress(image))
    assert "overflows its stack" in refuses("deploy", stick, "--sdk", real_sdk())
    assert list(stick.iterdir()) == [stick / MARKER]


def test_contents_that_do_nothing_are_refused(stick, build):
    (build / "OPEN-R/MW/CONF/CONNECT.CFG").write_text("")
    assert "does not make it stand up" in refuses("deploy", stick, "--sdk", real_sdk())


def test_a_dry_run_lists_what_a_real_one_writes(stick, build):
    listed = succeeds("deploy", stick, "--sdk", real_sdk(), "--dry-run").split()[1::2]
    assert list(stick.iterdir()) == [stick / MARKER]
    deploy(stick)
    assert files_in(stick).keys() == {MARKER, *listed}


def test_deploying_again_keeps_the_data_and_backs_up_the_rest(stick, build, tmp_path):
    (tmp_path / "wifi.toml").write_text('essid = "lab"')
    (tmp_path / "settings.toml").write_text("room = 3")
    deploy(stick, tmp_path / "settings.toml", "--wifi", tmp_path / "wifi.toml")
    (stick / DATA_FOLDER / "RUN00001.LOG").write_bytes(b"a run")
    good = files_in(stick)
    (stick / "OPEN-R/MW/OBJS/AIBONAV.BIN").write_bytes(b"older")
    assert files_in(deploy(stick)["Backup"]) == {"OPEN-R/MW/OBJS/AIBONAV.BIN": b"older"}
    assert files_in(stick) == good


def test_it_fills_a_16_mb_fat12_image_that_is_sound(stick, build, tmp_path):
    if not all(map(shutil.which, ["mkfs.fat", "fsck.fat", "mcopy"])):
        pytest.skip("dosfstools and mtools are not installed")
    deploy(stick, "--console")
    image, back = tmp_path / "stick.img", tmp_path / "back"
    back.mkdir()
    for command in (
        ["mkfs.fat", "-C", "-F", "12", "-s", "16", image, "15840"],
        ["mcopy", "-s", "-i", image, *stick.iterdir(), "::"],
        ["fsck.fat", "-n", image],
        ["mcopy", "-s", "-i", image, "::*", back],
    ):
        subprocess.run(command, check=True, capture_output=True)
    assert files_in(back) == files_in(stick)
