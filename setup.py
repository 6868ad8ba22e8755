"""Maps the top-level folders into the one package `aibonav`, and builds its C."""

import copy
import os
import runpy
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
DATA = "c h cc def pyx pxd pxi pyi toml html js css cfg ocf ld txt".split()  # noqa: SIM905
RUNTIME = "aibonav.robot.libruntime"
FLAGS = [*SOURCES["EXACT_FLAGS"], "-O3", "-g0"]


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
        write_module = runpy.run_path("robot/declarations.py")["write_module"]
        write_module(self.compiler.compiler, SOURCES["ROOT"], target)

    def build_extension(self, ext: Extension) -> None:
        own = copy.copy(self)
        own.build_temp = str(Path(self.build_temp, ext.name))
        build_ext.build_extension(own, ext)


def extension(module: str, sources: list[Path], flags: list[str]) -> Extension:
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
        extra_compile_args=FLAGS + flags,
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
            found.append(extension(module, [pyx, *linked_with(pyx)], ["-fvisibility=hidden"]))
    return cythonize(found, build_dir="build/cython", language_level=3, quiet=True)


def runtime() -> list[Extension]:
    """The robot's runtime as a plain shared library, which cffi opens."""
    sources = SOURCES["runtime_sources"]()
    return [extension(RUNTIME, sources, ["-fno-semantic-interposition"])]


setup(
    package_dir=FOLDERS,
    packages=[
        ".".join(filter(None, [package, child]))
        for package, folder in FOLDERS.items()
        for child in ["", *find_packages(folder)]
    ],
    package_data={"": ["py.typed", "**/*.CFG", *(f"**/*.{suffix}" for suffix in DATA)]},
    ext_modules=bindings() + runtime(),
    cmdclass={"build_ext": ParallelBuild},
)
