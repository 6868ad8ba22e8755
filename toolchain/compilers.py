"""The cross compilers: the SDK's gcc, which makes what ships, and zig's clang in its absence."""

import os
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from aibonav.native.errors import AibonavError
from aibonav.native.sources import EXACT_FLAGS, ROOT
from aibonav.toolchain.sdk import Sdk

Command = Sequence[str | Path]

PROBES = ROOT / "toolchain" / "probes"
_COMMON_FLAGS = ["-std=c99", "-ffreestanding", "-O2", "-fomit-frame-pointer", f"-I{ROOT}"]
_COMPLAINT_WORDS = ("error", "undefined", "not found", "cannot", "can't", "no such")


@dataclass(frozen=True)
class Compiler:
    name: str
    compile_command: Command
    link_command: Command
    libraries: Command = ()
    own_libc: tuple[Path, ...] = ()  # sources, for a compiler that brings no C library

    def compile(self, sources: Sequence[Path], folder: Path) -> list[Path]:
        """Compile on every core; return the object files, in the order of the sources."""

        def compile_one(source: Path) -> Path:
            made = folder / f"{'-'.join(source.parts[-3:-1])}-{source.stem}.o"
            run_tool([*self.compile_command, "-c", source, "-o", made])
            return made

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(compile_one, sources))

    def link(self, objects: Sequence[Path], program: Path) -> Path:
        """Link a bare program, whose functions an emulator calls."""
        run_tool([*self.link_command, "-o", program, *objects, *self.libraries])
        return program


def run_tool(command: Command, folder: Path | None = None) -> str:
    """Run a tool and return its output; a failure becomes one line with its first complaint."""
    name = Path(command[command[0] == "perl"]).name
    environment = {**os.environ, "LC_ALL": "C"}
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise AibonavError(
            f"{command[0]} does not run on this computer: {error.strerror}"
        ) from None
    if done.returncode != 0:
        lines = (done.stderr + done.stdout).strip().splitlines() or [f"status {done.returncode}"]
        telling = (line for line in lines if any(word in line.lower() for word in _COMPLAINT_WORDS))
        raise AibonavError(f"{name} failed: {next(telling, lines[-1])}")
    return done.stdout


def zig_program() -> Path:
    import ziglang

    return Path(ziglang.__file__).with_name("zig")


def zig_compiler() -> Compiler:
    """MIPS II, o32, hard float and position-independent, like the SDK's."""
    zig = zig_program()
    target = ["-target", "mipsel-freestanding-eabihf", "-mcpu=mips2", "-mabicalls", "-fPIC"]
    return Compiler(
        name=f"zig {run_tool([zig, 'version']).strip()}",
        compile_command=[zig, "cc", *target, "-g0", *_COMMON_FLAGS, *EXACT_FLAGS],
        link_command=[zig, "ld.lld", "--entry=0", "--image-base=0x400000"],
        own_libc=(PROBES / "libc.c",),
    )


def sdk_compiler(sdk: Sdk) -> Compiler:
    """Position-independent and hard float by default; MIPS II has no fused multiply to turn off."""
    gcc = sdk.tool("gcc")
    flags = ["-mips2", "-g", "-fno-math-errno", "-fno-strict-aliasing", *_COMMON_FLAGS]
    # Without it gcc 3.3 turns a * (b + 1) into a * b + a, which rounds otherwise than the host.
    flags.append("-fsignaling-nans")
    # By default it inlines too little: even the innermost sums of the scan would be calls.
    flags += ["-O3", "-finline-limit=3000"]
    # Scheduling before registers are allocated makes it spill them.
    flags.append("-fno-schedule-insns")
    libgcc = run_tool([gcc, "-print-libgcc-file-name"]).strip()
    return Compiler(
        name=f"gcc {run_tool([gcc, '-dumpversion']).strip()} of the SDK",
        compile_command=[gcc, *flags],
        link_command=[sdk.tool("ld"), "--entry=0"],
        libraries=[sdk.root / "mipsel-linux" / "lib" / "libc-.a", libgcc],
    )
