"""Maps the top-level folders into the one package `aibonav`, and builds its C."""

import copy
import os
import runpy
import sys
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


class ParallelBuild(build_ext):
    """Builds the extensions on all cores. They share sources, so each has its own object files.

    Then it writes the runtime's cffi declarations beside the runtime.
    """

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def run(self) -> None:
        super().run()
        target = Path(self.get_ext_fullpath(RUNTIME)).with_name("_declarations.py")
        DECLARATIONS["write_module"](self._declarations(), target)

    def get_export_symbols(self, ext: Extension) -> list[str]:
        """A Windows library exports only what is listed, and the runtime has no PyInit."""
        if ext.name != RUNTIME:
            return super().get_export_symbols(ext)
        return DECLARATIONS["function_names"](self._declarations()) if os.name == "nt" else []

    def _declarations(self) -> str:
        is_msvc = self.compiler.compiler_type == "msvc"
        if is_msvc and not self.compiler.initialized:
            self.compiler.initialize()
        command = [self.compiler.cc] if is_msvc else self.compiler.compiler
        return DECLARATIONS["declarations"](command, SOURCES["ROOT"])

    def _flags(self, ext: Extension) -> list[str]:
        if self.compiler.compiler_type == "msvc":
            return ["/std:c11", "/O2", "/fp:precise", "/utf-8"]
        flags = [*SOURCES["EXACT_FLAGS"], "-O3", "-g0"]
        if ext.name != RUNTIME:
            return [*flags, "-fvisibility=hidden"]
        return [*flags, "-fno-semantic-interposition"] if sys.platform == "linux" else flags

    def build_extension(self, ext: Extension) -> None:
        ext.extra_compile_args = self._flags(ext)
        own = copy.copy(self)
        own.build_temp = str(Path(self.build_temp, ext.name))
        build_ext.build_extension(own, ext)


def extension(module: str, sources: list[Path]) -> Extension:
    sources = [path.resolve().relative_to(SOURCES["ROOT"]) for path in sources]
    headers = {
        path
        for folder in {source.parent for source in sources}
        for pattern in ("**/*.h", "**/*.def")
        for path in folder.glob(pattern)
    }
    return Extension(
        module,
        sources=[path.as_posix() for path in dict.fromkeys(sources)],
        depends=sorted(path.as_posix() for path in headers),
        include_dirs=["."],
    )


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
    cmdclass={"build_ext": ParallelBuild},
)
