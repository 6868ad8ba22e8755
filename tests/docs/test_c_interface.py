"""docs/library.md names what the header has, with the right number of arguments."""

import re
import subprocess

from aibonav.robot.binding import ffi, lib
from support.places import CHECKOUT

TEXT = (CHECKOUT / "docs/library.md").read_text(encoding="utf-8")
CALLS = dict(re.findall(r"`(an_\w+)\((.*?)\)`", TEXT))
FAMILIES = ("an_localizer_", "an_learner_", "an_home_mapper_", "an_home_localizer_")
PRIVATE = {"an_learner_keyframes", "an_home_mapper_home", "an_home_mapper_trace"}


def test_the_header_brings_every_name_on_the_page():
    command = ["cc", "-E", "-dD", f"-I{CHECKOUT}", CHECKOUT / "native/aibonav.h"]
    known = set(re.findall(r"\w+", subprocess.check_output(command, text=True)))
    assert set(re.findall(r"\b(?:an_|AN_|An[A-Z])\w+", TEXT)) - known == set()


def test_every_public_function_is_listed_with_its_arguments():
    assert {name for name in dir(lib) if name.startswith(FAMILIES)} - PRIVATE <= CALLS.keys()
    listed = {name: len(re.findall("[^,]+", arguments)) for name, arguments in CALLS.items()}
    assert listed == {name: len(ffi.typeof(getattr(lib, name)).args) for name in CALLS}
