"""The example, built for two small processors and run from reset in an emulator."""

import importlib.util
import subprocess

import numpy as np
import pytest

from support import boards
from support.places import CHECKOUT


@pytest.fixture(scope="module")
def host_reports(tmp_path_factory):
    program = tmp_path_factory.mktemp("host") / "firmware"
    library = importlib.util.find_spec("aibonav.robot.libruntime").origin
    includes = [f"-I{CHECKOUT}", f"-I{CHECKOUT}/native/packaging/include"]
    subprocess.run(["cc", *includes, *boards.PIPED, library, "-o", program], check=True)
    return boards.piped_reports(program)


def test_it_learns_a_room_and_tells_headings(host_reports):
    errors = boards.errors_deg(host_reports)
    assert np.median(errors) < 3
    assert errors.max() < 6
    assert np.mean([is_confident for _, is_confident in host_reports]) > 0.8


@pytest.mark.parametrize("name", ["cortex_m4", "rv32"])
def test_a_chip_with_64_kb_gives_the_same_bits(name, host_reports, tmp_path):
    board = boards.Board(name, boards.build_firmware(name, tmp_path))
    reports = [board.show(*frame) for frame in boards.frames()]
    assert reports[len(boards.LEARNING) :] == host_reports
    assert board.stack_left() > 1024
