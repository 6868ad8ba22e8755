import os
import signal
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from aibonav.outputs import replacing, spreadsheet_text, write_output
from aibonav.reports.figures.files import write_figure
from support.places import CHECKOUT
from support.programs import aibonav


def test_interrupted_write_leaves_the_old_file_and_no_litter(tmp_path):
    write_output(tmp_path / "out.txt", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "out.txt") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_formulas_stay_text():
    assert [spreadsheet_text(text) for text in ["=1+1", " @x", "a=b"]] == ["'=1+1", "' @x", "a=b"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_under_a_pdf_is_reported_as_such(tmp_path):
    (tmp_path / "full.pdf").symlink_to("/dev/full")
    with pytest.raises(OSError, match="No space"):
        write_figure(tmp_path / "full.pdf", Figure())


def test_being_terminated_cleans_up_as_ctrl_c_does(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda file: signal.raise_signal(signal.SIGTERM))
    log, before = CHECKOUT / "tests/samples/run-1.log", signal.getsignal(signal.SIGTERM)
    assert aibonav("log", "export", log, "-o", tmp_path / "run.csv").status == 130
    assert not any(tmp_path.iterdir()) and signal.getsignal(signal.SIGTERM) == before
