"""The option that `build` and `deploy` share."""

import click

from aibonav.cli.options import FOLDER

sdk_option = click.option(
    "--sdk", type=FOLDER, help="Your OPEN-R SDK's folder.  [default: $OPENRSDK_ROOT]"
)
