"""Builds on the PC's disk. Deployed ones stay, because a crash dump needs their symbols."""

from pathlib import Path

import click

from aibonav.inputs import allow_update
from aibonav.outputs import write_output
from aibonav.toolchain.openr import build_id, build_objects
from aibonav.toolchain.sdk import Sdk

_STAMP = "build-id"


def write_build(sdk: Sdk, folder: Path) -> list[Path]:
    files = build_objects(sdk)
    (folder / _STAMP).unlink(missing_ok=True)
    for name, content in files.items():
        write_output(folder / name, content)
    write_output(folder / _STAMP, build_id(sdk))  # last, so that it marks a whole build
    return [folder / name for name in files]


def current_build(sdk: Sdk) -> Path:
    """Return the folder of the build of these sources, after making it if need be."""
    folder = Path(click.get_app_dir("aibonav"), "builds", build_id(sdk))
    allow_update(folder)
    if not (folder / _STAMP).is_file():
        write_build(sdk, folder)
    return folder
