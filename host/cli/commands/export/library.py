from pathlib import Path

import click

from aibonav.cli.options import FOLDER


@click.command("library")
@click.argument("folder", metavar="DIR", type=FOLDER)
def command(folder: Path) -> None:
    """Write the C library as a folder for ESP-IDF, PlatformIO, Arduino or CMake.

    It comes with an example for an ESP32 camera. Over an earlier export it renews the library, and
    leaves the example as you have edited it.
    """
    from aibonav.firmware.library import export_library

    click.echo(f"{folder}: {export_library(folder)} files; its README.md says where it goes.")
