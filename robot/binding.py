"""The compiled runtime through cffi, declared from its own headers."""

import importlib.util
from typing import Any

from cffi import FFI

from aibonav.robot.headers import declarations

ffi: Any = FFI()
_declared: set[str] = set()


def declare(header: str) -> None:
    """Make all that a header declares, and the headers that it includes, known to `ffi`."""
    ffi.cdef(declarations(header, _declared))


def names(enum: str, prefix: str) -> list[str]:
    """Return an enum's members in order, as people write them: AN_DO_GO_HOME is go-home."""
    members = ffi.typeof(enum).relements
    ordered = sorted((name for name in members if name.startswith(prefix)), key=members.get)
    return [name.removeprefix(prefix).lower().replace("_", "-") for name in ordered]


def _open_library() -> Any:
    found = importlib.util.find_spec("aibonav.robot.libruntime")
    if found is None:
        raise ImportError("the robot's runtime is not compiled; install aibonav again")
    return ffi.dlopen(found.origin)


declare("robot/entry.h")
lib = _open_library()
BEHAVIOURS = names("AnBehaviourId", "AN_DO_")
OUTCOMES = names("AnOutcome", "AN_OUTCOME_")
