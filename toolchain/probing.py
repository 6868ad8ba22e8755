"""Cross-compiles the robot's C, and links it with each probe for the emulator."""

import tempfile
from pathlib import Path

from aibonav.native.sources import runtime_sources
from aibonav.toolchain.compilers import PROBES, Compiler
from aibonav.toolchain.emulator.program import Program


def build_probes(compiler: Compiler, *names: str) -> dict[str, Program]:
    with tempfile.TemporaryDirectory(prefix="aibonav-") as scratch:
        folder = Path(scratch)
        shipped = compiler.compile([*runtime_sources(), *compiler.own_libc], folder)
        probes = compiler.compile([PROBES / f"{name}.c" for name in names], folder)
        return {
            name: Program(compiler.link([probe, *shipped], folder / name))
            for name, probe in zip(names, probes, strict=True)
        }
