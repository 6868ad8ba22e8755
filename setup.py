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
# The folders of C that each binding links, besides its own and native/base.
LINKS = {"native/compass": ["native/vision"], "native/landmarks": ["native/vision"]}
RUNTIME_LINKS = ["native/vision", "native/compass", "native/landmarks"]
DATA = "c h cc def pyx pxd pxi pyi toml html js css cfg ocf ld".split()  # noqa: SIM905
FLAGS = [*runpy.run_path("native/sources.py")["EXACT_FLAGS"], "-O3", "-g0"]


class ParallelBuild(build_ext):
    """Builds the extensions on all cores. They share sources, so each has its own object files."""

    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extension(self, ext: Extension) -> None:
        own = copy.copy(self)
        own.build_temp = str(Path(self.build_temp, ext.name))
        build_ext.build_extension(own, ext)


def extension(module: str, own: list[Path], folders: list[str], flags: list[str]) -> Extension:
    linked = [Path(folder) for folder in [*folders, "native/base"]]
    sources = own + [path for folder in linked for path in sorted(folder.glob("*.c"))]
    headers = [
        path
        for folder in [own[0].parent, *linked]
        for pattern in ("**/*.h", "**/*.def")
        for path in folder.glob(pattern)
    ]
    return Extension(
        module,
        sources=[path.as_posix() for path in dict.fromkeys(sources)],
        depends=[path.as_posix() for path in headers],
        include_dirs=["."],
        extra_compile_args=FLAGS + flags,
    )


def bindings() -> list[Extension]:
    """One extension per .pyx, linked with the C beside it."""
    found = []
    for package, folder in FOLDERS.items():
        for pyx in sorted(Path(folder).glob("**/*.pyx")):
            module = ".".join([package, *pyx.relative_to(folder).with_suffix("").parts])
            home = pyx.parent.as_posix()
            links = [home, *LINKS.get(home, [])]
            found.append(extension(module, [pyx], links, ["-fvisibility=hidden"]))
    return cythonize(found, build_dir="build/cython", language_level=3, quiet=True)


def runtime() -> list[Extension]:
    """The robot's runtime as a plain shared library, which cffi opens."""
    own = [path for path in sorted(Path("robot").glob("**/*.c")) if "openr" not in path.parts]
    flags = ["-fno-semantic-interposition"]
    return [extension("aibonav.robot.libruntime", own, RUNTIME_LINKS, flags)]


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
