from pathlib import Path

import click

from aibonav.cli.options import FOLDER
from aibonav.cli.sdk_option import sdk_option


@click.command("build")
@sdk_option
@click.option("-o", "--output", type=FOLDER, required=True, help="The folder to build into.")
def command(sdk: Path | None, output: Path) -> None:
    """Make the robot's programs with your OPEN-R SDK, and keep their symbols."""
    from aibonav.aibo.deploy.builds import write_build
    from aibonav.toolchain.sdk import find_sdk

    for path in write_build(find_sdk(sdk), output):
        click.echo(f"{path.stat().st_size:>10,}  {path}")
