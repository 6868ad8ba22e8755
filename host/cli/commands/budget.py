from pathlib import Path

import click

from aibonav.cli.console import showing_progress
from aibonav.cli.options import FOLDER

_PARTS = ("compass", "pose", "landmarks", "runtime", "home")


@click.command("budget")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with a key per kind of frame.")
@click.option("--sdk", type=FOLDER, help="Compile with this OPEN-R SDK, as `build` does.")
@click.option("--only", type=click.Choice(_PARTS), multiple=True, help="Run this part alone.")
@click.option("--profile", is_flag=True, help="Also count each function's instructions.")
def command(as_json: bool, sdk: Path | None, only: tuple[str, ...], profile: bool) -> None:
    """Emulate the robot's processor, and model the time of the worst frames."""
    from aibonav.budget import report
    from aibonav.budget.measure import measure
    from aibonav.toolchain.compilers import sdk_compiler, zig_compiler
    from aibonav.toolchain.sdk import find_sdk

    compiler = sdk_compiler(find_sdk(sdk)) if sdk else zig_compiler()
    with showing_progress() as progress:
        budget = measure(compiler, only or _PARTS, progress)
    click.echo((report.as_json if as_json else report.as_text)(budget, profile))
