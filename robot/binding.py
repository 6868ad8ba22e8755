"""The compiled runtime through cffi. `ffi` and `lib` know all that its headers declare."""

import importlib.util
from typing import Any


def _load() -> tuple[Any, Any]:
    library = importlib.util.find_spec("aibonav.robot.libruntime")
    declarations = importlib.util.find_spec("aibonav.robot._declarations")
    if library is None or declarations is None:
        raise ImportError("the robot's runtime is not compiled; install aibonav again")
    declared = importlib.import_module(declarations.name).ffi
    return declared, declared.dlopen(library.origin)


def names(enum: str, prefix: str) -> list[str]:
    """Return an enum's members in order, as people write them: AN_DO_GO_HOME is go-home."""
    members = ffi.typeof(enum).relements
    ordered = sorted((name for name in members if name.startswith(prefix)), key=members.get)
    return [name.removeprefix(prefix).lower().replace("_", "-") for name in ordered]


ffi, lib = _load()
BEHAVIOURS = names("AnBehaviourId", "AN_DO_")
OUTCOMES = names("AnOutcome", "AN_OUTCOME_")
