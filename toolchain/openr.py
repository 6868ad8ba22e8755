"""Makes the two OPEN-R objects with the user's SDK: stubgen2, the compilers, mkbin, strip, gzip."""

import gzip
import hashlib
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from aibonav.native.errors import AibonavError
from aibonav.native.sources import ROOT, runtime_sources
from aibonav.toolchain.compilers import Command, Compiler, run_tool, sdk_compiler
from aibonav.toolchain.sdk import Sdk

GLUE = ROOT / "robot" / "openr"
_CONFIGS = ("OBJECT.CFG", "CONNECT.CFG")
_INCLUDES = ("include/R4000", "include/MCOOP", "include")
_SOURCE_SUFFIXES = (".c", ".h", ".cc", ".def", ".cfg", ".ocf")
_CORE = "libcore.a"


@dataclass(frozen=True)
class OpenRObject:
    name: str
    folder: Path
    libraries: tuple[str, ...]

    @property
    def stack_bytes(self) -> int:
        return int((self.folder / f"{self.name}.ocf").read_text().split()[2])


FRAME_OBJECT = OpenRObject("aibonav", GLUE / "frame", ("ObjectComm", "OPENR"))
WORKER_OBJECT = OpenRObject(
    "navstick", GLUE / "worker", ("ObjectComm", "OPENR", "Internet", "antMCOOP")
)


def build_objects(sdk: Sdk) -> dict[str, bytes]:
    """Return the build's files by path: an OPEN-R tree for the stick, and each object's symbols."""
    files = {f"OPEN-R/MW/CONF/{name}": (GLUE / name).read_bytes() for name in _CONFIGS}
    with tempfile.TemporaryDirectory(prefix="aibonav-") as scratch:
        folder = Path(scratch)
        core = sdk_compiler(sdk).compile(runtime_sources(), folder)
        run_tool([sdk.tool("ar"), "qcs", folder / _CORE, *core])
        for target in (FRAME_OBJECT, WORKER_OBJECT):
            work = folder / target.name
            shutil.copytree(target.folder, work)
            program = _link(sdk, target, _compile_glue(sdk, work), work)
            files[f"OPEN-R/MW/OBJS/{target.name.upper()}.BIN"] = gzip.compress(program, mtime=0)
            symbols = f"{target.name}.nosnap.elf"
            files[symbols] = (work / symbols).read_bytes()
    return files


def _compile_glue(sdk: Sdk, work: Path) -> list[Path]:
    run_tool(["perl", sdk.openr / "bin" / "stubgen2", "stub.cfg"], work)
    includes = [f"-I{folder}" for folder in (work, ROOT, *(sdk.openr / at for at in _INCLUDES))]
    glue = Compiler("g++", [sdk.tool("g++"), "-O2", "-g", *includes], [])
    return glue.compile(sorted(work.glob("*.cc")), work)


def _link(sdk: Sdk, target: OpenRObject, objects: list[Path], work: Path) -> bytes:
    if any(letter in str(sdk.root) for letter in " \t'\"$&;()<>|*?`\\"):
        raise AibonavError(f"Sony's mkbin cannot work in {sdk.root}: move the SDK to a plain path")
    program = f"{target.name}.bin"
    inputs = [*(made.name for made in objects), f"../{_CORE}", f"{target.name}.ocf"]
    libraries = [f"-L{sdk.openr / 'lib'}", *(f"-l{name}" for name in target.libraries)]
    mkbin: Command = ["perl", sdk.openr / "bin" / "mkbin", "-p", sdk.root]
    run_tool([*mkbin, "-o", program, *inputs, *libraries], work)
    run_tool([sdk.tool("strip"), program], work)
    return (work / program).read_bytes()


def build_id(sdk: Sdk) -> str:
    """Return a digest that changes with the sources, the way they are built, and the SDK."""
    sources = [
        path
        for folder in ("native", "robot")
        for path in sorted((ROOT / folder).rglob("*"))
        if path.suffix.lower() in _SOURCE_SUFFIXES
    ]
    digest = hashlib.sha256(repr(sdk_compiler(sdk)).encode())
    for path in [*sources, Path(__file__), *sorted((sdk.openr / "lib").glob("*.a"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
