"""Includes and imports point one way, and no folder grows past one stage."""

import ast
import re
from collections import Counter

import pytest

from support.places import CHECKOUT

# From the bottom up. A folder may use itself and the lines above it, but not its own line.
C_LAYERS = """
native/base
native/parameters native/camera native/landmarks/model native/ranging/model
native/colour native/landmarks native/ranging/matching
native/ranging/markov
native/ranging
native/scan native/beacons
native/map
native/matching native/planning
native/localize
native/mapping
native/home/work
native/home/features
native/home/tracking
native/home/search
native/home/mapping
native/home
native
robot/port native/examples native/packaging
robot/model
robot/messages
robot/services
robot/sense robot/decide/skills robot/act
robot/decide/behaviours
robot/decide
robot
robot/openr
"""
PYTHON_LAYERS = """
native
robot host/arguments host/extras host/inputs host/progress host/scores
host/outputs
host/formats
calib toolchain
host/visual host/landmarks host/ranging host/firmware
host/aibo
host/sim
host/experiments host/budget
host/reports
host/cli
"""
MOST_FILES = 22


def ranks(layers):
    return {name: rank for rank, line in enumerate(layers.split("\n")) for name in line.split()}


def stage(path, known):
    """Return the longest of the known names that the path lies in."""
    holders = [name for name in known if f"{path}/".startswith(f"{name}/")]
    assert holders, f"{path} is in no layer"
    return max(holders, key=len)


def wrong_way(uses, layers):
    known = ranks(layers)
    pairs = ((user, stage(user, known), used, stage(used, known)) for user, used in uses)
    return [
        f"{user} uses {used}"
        for user, upper, used, lower in pairs
        if upper != lower and known[lower] >= known[upper]
    ]


def files(folders, suffixes):
    found = (path for folder in folders for path in sorted((CHECKOUT / folder).rglob("*")))
    return [path.relative_to(CHECKOUT) for path in found if path.suffix in suffixes]


def includes():
    for path in files(["native", "robot"], {".c", ".h", ".cc"}):
        text = (CHECKOUT / path).read_text()
        for header in re.findall(r'#include "((?:native|robot)/[^"]+)"', text):
            yield path.with_suffix("").as_posix(), header.rpartition(".")[0]


def imports():
    for path in files(["native", "robot", "calib", "toolchain", "host"], {".py"}):
        if path.as_posix() == "host/__init__.py":  # it only names the public interface
            continue
        for node in ast.walk(ast.parse((CHECKOUT / path).read_text())):
            if isinstance(node, ast.ImportFrom | ast.Import):
                package = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (package + alias.name for alias in node.names):
                    top, *parts = name.split(".")
                    if top == "aibonav" and parts:
                        root = [] if (CHECKOUT / parts[0] / "__init__.py").exists() else ["host"]
                        yield path.with_suffix("").as_posix(), "/".join(root + parts)


@pytest.mark.parametrize(("uses", "layers"), [(includes, C_LAYERS), (imports, PYTHON_LAYERS)])
def test_dependencies_point_one_way(uses, layers):
    assert wrong_way(uses(), layers) == []


def test_the_stages_meet_only_in_messages():
    """Sense also writes to the log, and only sense runs the estimators."""
    common = ["native/base", "robot/port", "robot/model", "robot/messages"]
    allowed = {
        "robot/sense": [*common, "native", "robot/services/log"],
        "robot/decide": [*common, "native/planning"],
        "robot/act": [*common, "native/camera/exposure"],
    }
    strays = [
        f"{user} uses {used}"
        for user, used in includes()
        for name, others in allowed.items()
        if user.startswith(f"{name}/")
        and not any(f"{used}/".startswith(f"{other}/") for other in [name, *others])
    ]
    assert strays == []


def test_a_use_of_a_higher_or_neighbouring_layer_is_noticed():
    uses = [("a/x", "b/y"), ("b/y", "a/x"), ("b/y", "c/z"), ("b/y", "b/w")]
    assert wrong_way(uses, "a\nb c") == ["a/x uses b/y", "b/y uses c/z"]


def test_folders_stay_small():
    sources = {".c", ".h", ".cc", ".def", ".py", ".pyx"}
    folders = ["native", "robot", "calib", "toolchain", "host"]
    counts = Counter(path.parent.as_posix() for path in files(folders, sources))
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}
