"""The options that name the OPEN-R SDK."""

import click

from aibonav.cli.options import FOLDER

sdk_option = click.option(
    "--sdk", type=FOLDER, help="Your OPEN-R SDK's folder.  [default: $OPENRSDK_ROOT]"
)
# OPENRSDK_ROOT alone does not choose the emulator, which is several times slower.
emulator_option = click.option(
    "--sdk", type=FOLDER, help="Run the stick's own programs, built with this SDK, in an emulator."
)
