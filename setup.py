"""Maps the top-level folders into the one package `aibonav`, and builds its C."""

import copy
import os
import re
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

FOLDERS = {
    "aibonav": "host",
    "aibonav.native": "native",
    "aibonav.robot": "robot",
    "aibonav.calib": "calib",
    "aibonav.toolchain": "toolchain",
}
SOURCES = runpy.run_path("native/sources.py")
DATA = """
c h cc def pyx pxd pxi pyi toml html js css cfg ocf ld txt cmake ini ino json md properties yml
""".split()  # noqa: SIM905
RUNTIME = "aibonav.robot.libruntime"
DECLARATIONS = runpy.run_path("robot/declarations.py")
# Any quoted header, since the parameter tables are included through a macro.
HEADER = re.compile(rb'"([\w/]+\.(?:h|def))"')


@cache
def headers_named_in(path: Path) -> set[Path]:
    names = {name.decode() for name in HEADER.findall(path.read_bytes())}
    return {each for name in names for each in (Path(name), path.parent / name) if each.is_file()}


def last_change(source: Path) -> float:
    """Return when the source, a header that it reaches or the build's flags last changed."""
    reached, new = {Path("setup.py"), Path("native/sources.py")}, {source}
    while new:
        reached |= new
        new = {header for path in new for header in headers_named_in(path)} - reached
    return max(path.stat().st_mtime for path in reached)


class SharedBuild(build_ext):
    """Compiles each source once, on all cores, and links it into every extension that calls it.

    Then it writes the runtime's cffi declarations beside the runtime.
    """

    def run(self) -> None:
        super().run()
        target = Path(self.get_ext_fullpath(RUNTIME)).with_name("_declarations.py")
        DECLARATIONS["write_module"](self._declarations(), target)

    def get_export_symbols(self, ext: Extension) -> list[str]:
        """A Windows library exports only what is listed, and the runtime has no PyInit."""
        if ext.name != RUNTIME:
            return super().get_export_symbols(ext)
        return DECLARATIONS["function_names"](self._declarations()) if os.name == "nt" else []

    def build_extensions(self) -> None:
        if self._is_msvc() and not self.compiler.initialized:
            self.compiler.initialize()
        sources = {source for ext in self.extensions for source in ext.sources}
        exported = {each for ext in self.extensions if ext.name == RUNTIME for each in ext.sources}
        largest_first = sorted(sources, key=lambda source: -Path(source).stat().st_size)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda source: self._compile(source, source in exported), largest_first))
        super().build_extensions()

    def build_extension(self, ext: Extension) -> None:
        linked = copy.copy(ext)
        linked.sources = []
        linked.extra_objects = linked.depends = [self._object(source) for source in ext.sources]
        if sys.platform == "linux" and ext.name != RUNTIME:
            linked.extra_link_args = ["-Wl,-Bsymbolic"]  # it calls its own copy, directly
        super().build_extension(linked)

    def _is_msvc(self) -> bool:
        return self.compiler.compiler_type == "msvc"

    def _declarations(self) -> str:
        command = [self.compiler.cc] if self._is_msvc() else self.compiler.compiler
        return DECLARATIONS["declarations"](command, SOURCES["ROOT"])

    def _object(self, source: str) -> str:
        return self.compiler.object_filenames([source], output_dir=self.build_temp)[0]

    def _compile(self, source: str, is_exported: bool) -> None:
        made = Path(self._object(source))
        if self.force or not made.exists() or made.stat().st_mtime < last_change(Path(source)):
            flags = self._flags(is_exported)
            self.compiler.compile([source], self.build_temp, None, ["."], extra_postargs=flags)

    def _flags(self, is_exported: bool) -> list[str]:
        if self._is_msvc():
            return ["/std:c11", "/O2", "/fp:precise", "/utf-8"]
        flags = [*SOURCES["EXACT_FLAGS"], "-O3", "-g0"]
        if not is_exported:
            return [*flags, "-fvisibility=hidden"]
        return [*flags, "-fno-semantic-interposition"] if sys.platform == "linux" else flags


def extension(module: str, sources: list[Path]) -> Extension:
    paths = (path.resolve().relative_to(SOURCES["ROOT"]).as_posix() for path in sources)
    return Extension(module, sources=list(dict.fromkeys(paths)), include_dirs=["."])


def linked_with(pyx: Path) -> list[Path]:
    """Return the C that a binding calls: the library's, or else that of its own folder."""
    if pyx.as_posix() == "native/bindings/colours.pyx":
        return SOURCES["c_files"]("native/base", "native/camera", "native/colour")
    if pyx.as_posix() == "native/bindings/projection.pyx":
        return SOURCES["c_files"]("native/base", "native/camera")
    if pyx.parent.as_posix() == "native/bindings":
        return SOURCES["library_sources"]()
    return SOURCES["c_files"](pyx.parent.as_posix(), "native/base")


def bindings() -> list[Extension]:
    """One extension per .pyx."""
    found = []
    for package, folder in FOLDERS.items():
        for pyx in sorted(Path(folder).glob("**/*.pyx")):
            module = ".".join([package, *pyx.relative_to(folder).with_suffix("").parts])
            found.append(extension(module, [pyx, *linked_with(pyx)]))
    return cythonize(found, build_dir="build/cython", language_level=3, quiet=True)


def runtime() -> list[Extension]:
    """The robot's runtime as a plain shared library, which cffi opens."""
    return [extension(RUNTIME, SOURCES["runtime_sources"]())]


setup(
    package_dir=FOLDERS,
    packages=[
        ".".join(filter(None, [package, child]))
        for package, folder in FOLDERS.items()
        for child in ["", *find_packages(folder)]
    ],
    package_data={
        "": ["py.typed", "**/*.CFG", "**/Makefile", *(f"**/*.{suffix}" for suffix in DATA)]
    },
    ext_modules=bindings() + runtime(),
    cmdclass={"build_ext": SharedBuild},
)
