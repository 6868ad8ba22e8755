import errno
import os
import shutil
from pathlib import Path

import pytest

from aibonav.aibo.deploy import install
from aibonav.native.errors import AibonavError

FILES = {"OPEN-R/OLD.BIN": b"new", "OPEN-R/SAME.CFG": b"same", "OPEN-R/MW/OBJS/A.BIN": b"a" * 9000}


@pytest.fixture
def stick(tmp_path):
    """In lower case, as some systems show a FAT."""
    folder = tmp_path / "stick" / "open-r"
    folder.mkdir(parents=True)
    for name, content in {"old.bin": b"old", "same.cfg": b"same", "run.log": b"log"}.items():
        (folder / name).write_bytes(content)
    return folder.parent


def listing(folder):
    return {
        path.relative_to(folder).as_posix().upper(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def test_only_differences_are_written_and_backed_up(stick, tmp_path):
    changes = install.plan_changes(stick, FILES)
    assert [change.name for change in changes] == ["OPEN-R/OLD.BIN", "OPEN-R/MW/OBJS/A.BIN"]
    install.back_up(stick, changes, tmp_path / "backup")
    install.apply_changes(stick, changes)
    assert {name: content for name, content in listing(stick).items() if content} == FILES | {
        "OPEN-R/RUN.LOG": b"log"
    }
    assert [path.name for path in stick.iterdir()] == ["open-r"]
    assert listing(tmp_path / "backup") == {"OPEN-R": False, "OPEN-R/OLD.BIN": b"old"}
    assert install.plan_changes(stick, FILES) == []


@pytest.mark.parametrize("name", ["NINELETTE.BIN", "A.BINS", "A.B.C", "A B.BIN", "TOOLONGDIR/A"])
def test_names_must_fit_8_3(stick, name):
    with pytest.raises(AibonavError, match=r"8\.3"):
        install.plan_changes(stick, {name: b""})


def test_a_file_in_a_folders_place_is_named(stick):
    (stick / "open-r" / "mw").touch()
    with pytest.raises(AibonavError, match="in its way"):
        install.plan_changes(stick, FILES)


def test_space_is_counted_in_whole_clusters(stick, monkeypatch):
    usage = shutil.disk_usage(stick)._replace(free=9100)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(AibonavError, match="8 KB free"):
        install.plan_changes(stick, FILES)


@pytest.mark.parametrize("failing_write", [0, 1])
@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_stick_as_it_was(stick, monkeypatch, fault, failing_write):
    before, writes = listing(stick), iter(range(2))

    def fsync(_):
        if next(writes) == failing_write:
            raise fault

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises((AibonavError, KeyboardInterrupt)):
        install.apply_changes(stick, install.plan_changes(stick, FILES))
    assert listing(stick) == before


def test_a_stick_that_returns_other_bytes_is_caught(stick, monkeypatch):
    before, changes = listing(stick), install.plan_changes(stick, FILES)
    with monkeypatch.context() as patch, pytest.raises(AibonavError, match="read back"):
        patch.setattr(Path, "read_bytes", lambda _: b"nex")
        install.apply_changes(stick, changes)
    assert listing(stick) == before
