"""`export map` and `export library`, and the library in CMake projects outside the checkout."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

import aibonav
from aibonav.native.sources import version
from support import boards
from support.places import CHECKOUT, SAMPLES
from support.programs import refuses, succeeds

PRINTER = """
#include <stdio.h>
#include "map.h"
int main(void) { return !fwrite(room, sizeof room, 1, stdout) || (uintptr_t)room % 4; }
"""
PROJECT = """
cmake_minimum_required(VERSION 3.16)
project(robot C CXX)
{finding}
add_executable(robot firmware.c pipe.c plus.cpp)
target_link_libraries(robot PRIVATE aibonav::aibonav)
"""
PLUS = "#include <aibonav.h>\nint sectors() { return an_compass_defaults().sectors; }\n"


def exported_map(source, folder, *options):
    succeeds("export", "map", source, "-o", folder / "map.h", "--name", "room", *options)
    (folder / "print.c").write_text(PRINTER)
    subprocess.run(["cc", "-Wall", "-Werror", "print.c", "-o", "print"], cwd=folder, check=True)
    return subprocess.check_output(folder / "print")


@pytest.mark.parametrize("name", ["spot-1.map", "room-1.map"])
def test_a_map_without_its_colours_gives_the_same_estimates(name, tmp_path):
    whole = (SAMPLES / name).read_bytes()
    assert exported_map(SAMPLES / name, tmp_path, "--with-colours") == whole
    small = exported_map(SAMPLES / name, tmp_path)
    assert b"COLR" in whole and b"COLR" not in small and b"HIST" not in small
    pictures = np.array(Image.open(SAMPLES / "spot-1-turn.jpg")).reshape(-1, 80, 104, 3)
    estimates = [
        [repr(localizer.update(picture)) for picture in pictures]
        for localizer in map(aibonav.Localizer, map(aibonav.RoomMap, [whole, small]))
    ]
    assert estimates[0] == estimates[1]


def test_a_bad_map_or_name_writes_nothing(tmp_path):
    (tmp_path / "cut.map").write_bytes((SAMPLES / "spot-1.map").read_bytes()[:999])
    output = ("-o", tmp_path / "map.h")
    assert "cut" in refuses("export", "map", tmp_path / "cut.map", *output)
    assert "no name in C" in refuses("export", "map", SAMPLES / "spot-1.map", *output, "--name=a;")
    assert not (tmp_path / "map.h").exists()


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "aibonav"
    succeeds("export", "library", folder)
    return folder


def test_every_manifest_names_this_release(exported):
    properties = (exported / "library.properties").read_text()
    assert {
        json.loads((exported / "library.json").read_text())["version"],
        yaml.safe_load((exported / "idf_component.yml").read_text())["version"],
        re.search("^version=(.*)", properties, re.MULTILINE)[1],
        yaml.safe_load((CHECKOUT / "CITATION.cff").read_text("utf-8"))["version"],
        tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["version"],
    } == {version()}
    assert "MIT License" in (exported / "LICENSE").read_text()


def test_exporting_again_renews_the_library_and_keeps_the_users_work(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    assert "holds other files" in refuses("export", "library", tmp_path)
    folder = tmp_path / "aibonav"
    succeeds("export", "library", folder)
    example, stale = folder / "examples/esp32_camera/compass.c", folder / "src/native/base/old.c"
    for path in (example, stale, folder / "src/aibonav.h"):
        path.write_text("edited")
    succeeds("export", "library", folder)
    assert example.read_text() == "edited" and not stale.exists()
    assert "#include" in (folder / "src/aibonav.h").read_text()


def cmake(*arguments):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["cmake", *arguments], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


def assert_a_project_works(folder, finding, *options):
    (folder / "CMakeLists.txt").write_text(PROJECT.format(finding=finding))
    (folder / "plus.cpp").write_text(PLUS)
    for source in [*boards.PIPED, CHECKOUT / "native/examples/board.h"]:
        (folder / source.name).write_bytes(source.read_bytes())
    cmake("-S", folder, "-B", folder / "build", *options)
    cmake("--build", folder / "build", "-j2")
    assert np.median(boards.errors_deg(boards.piped_reports(folder / "build/robot"))) < 3


def test_cmake_takes_the_checkout_as_a_subdirectory(tmp_path):
    assert_a_project_works(tmp_path, f'add_subdirectory("{CHECKOUT}" aibonav)')


def test_cmake_installs_the_export_and_finds_it(exported, tmp_path):
    cmake("-S", exported, "-B", tmp_path / "library", "-DCMAKE_BUILD_TYPE=Debug")
    cmake("--build", tmp_path / "library", "-j2")
    cmake("--install", tmp_path / "library", "--prefix", tmp_path / "first")
    (tmp_path / "first").rename(tmp_path / "moved")
    finding = "find_package(aibonav 0.2 REQUIRED)"
    assert_a_project_works(tmp_path, finding, f"-DCMAKE_PREFIX_PATH={tmp_path / 'moved'}")
