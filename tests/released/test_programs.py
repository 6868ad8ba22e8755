"""A program written against release 0.1.0 keeps working: its commands, its Python and its C."""

import ctypes
import json
import math
import subprocess

import numpy as np
import pytest
from PIL import Image

from support import surface
from support.places import CHECKOUT, SAMPLES

RELEASED = json.loads((SAMPLES / "surface-0.1.0.json").read_text())


def broken_flags(released, today):
    for flag, form in released.items():
        now = today.get(flag)
        if not now or now["values"] != form["values"] or form["repeats"] > now["repeats"]:
            yield f"{flag} is gone, or takes other values"
        elif now["choices"] and not (form["choices"] and {*form["choices"]} <= {*now["choices"]}):
            yield f"{flag} takes fewer choices"
    for flag, now in today.items():
        if now["required"] and not released.get(flag, {}).get("required"):
            yield f"{flag} has become required"


def broken_parameters(released, today):
    """A parameter is its name, its kind and whether it is required."""
    now = {name: (place, kind) for place, (name, kind, _) in enumerate(today)}
    for place, (name, kind, _) in enumerate(released):
        if kind.startswith("var_"):
            is_kept = kind in [each for _, each in now.values()]
        elif kind == "keyword_only":
            is_kept = name in now and now[name][1] in (kind, "positional_or_keyword")
        else:
            is_kept = now.get(name) == (place, kind)
        if not is_kept:
            yield f"{name} is gone, or has moved"
    required = [name for name, _, is_required in released if is_required]
    for name, kind, is_required in today:
        if is_required and not kind.startswith("var_") and name not in required:
            yield f"{name} has become required"


def test_every_command_keeps_its_flags():
    today = surface.commands()
    assert RELEASED["commands"].keys() <= today.keys()
    broken = {
        name: found
        for name, flags in RELEASED["commands"].items()
        if (found := list(broken_flags(flags, today[name])))
    }
    assert broken == {}


def test_every_python_name_keeps_its_arguments():
    today = surface.python_names()
    assert RELEASED["python"].keys() - today.keys() == set()
    broken = {
        name: found
        for name, parameters in RELEASED["python"].items()
        if (found := list(broken_parameters(parameters or [], today[name] or [])))
    }
    assert broken == {}


def test_a_break_would_be_noticed():
    flags = RELEASED["commands"]["log export"]
    assert list(broken_flags(flags, {name: flags[name] for name in flags if name != "-o"}))
    assert list(broken_flags(flags, flags | {"--new": flags["-o"]}))
    parameters = RELEASED["python"]["Localizer"]
    assert list(broken_parameters(parameters, parameters[::-1]))
    assert list(broken_parameters(parameters, [*parameters, ["new", "keyword_only", True]]))


class Pose(ctypes.Structure):
    _fields_ = [(name, ctypes.c_float) for name in ("x", "y", "heading")]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """The release's example from its manual, built as that manual says."""
    folder = tmp_path_factory.mktemp("library")
    make = ["make", "-s", "-C", CHECKOUT / "native/examples", "library", "CC=cc", "AR=ar"]
    subprocess.run([*make, "CPU=-fPIC", f"OUT={folder}"], check=True)
    sources = [SAMPLES / "example-0.1.0.c", CHECKOUT / "tests/released/interface.c"]
    flags = f"-std=c99 -Wall -Werror -shared -fPIC -I{CHECKOUT}".split()
    built = folder / "example.so"
    subprocess.run(["cc", *flags, *sources, folder / "libaibonav.a", "-o", built], check=True)
    return ctypes.CDLL(str(built))


def test_the_c_interface_keeps_its_names_types_and_order(library):
    assert library.fields_have_moved() == 0


def test_the_c_example_tells_headings_from_a_released_map(library):
    content = np.fromfile(SAMPLES / "spot-1.map", np.uint32)
    fov = ctypes.c_float(math.radians(50))
    assert library.compass_start(content.ctypes, ctypes.c_size_t(content.nbytes), fov) & 0xFF
    library.compass_frame.restype = ctypes.POINTER(Pose)
    pictures = np.array(Image.open(SAMPLES / "spot-1-turn.jpg")).reshape(-1, 80, 104, 3)
    for picture in pictures:  # at headings of 1.0, 1.1 and so on
        pose = library.compass_frame(picture.ctypes, 104, 80, Pose(0, 0, 0.1)).contents
    assert pose.heading == pytest.approx(1.9, abs=math.radians(2))
