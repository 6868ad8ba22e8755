from datetime import datetime
from pathlib import Path

import click

from aibonav.cli.console import say
from aibonav.cli.options import EXISTING_FILE
from aibonav.cli.sdk_option import sdk_option
from aibonav.inputs import allow_update


@click.command("deploy")
@click.argument("stick", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("files", metavar="[FILE]...", type=EXISTING_FILE, nargs=-1)
@sdk_option
@click.option("--wifi", type=EXISTING_FILE, help="Wi-Fi settings, in TOML.")
@click.option("--console", is_flag=True, help="Add Sony's telnet console, which has no password.")
@click.option("--dry-run", is_flag=True, help="Check and list the changes; leave the stick alone.")
def command(
    stick: Path,
    files: tuple[Path, ...],
    sdk: Path | None,
    wifi: Path | None,
    console: bool,
    dry_run: bool,
) -> None:
    """Make a programmable memory stick boot aibonav.

    FILEs are settings, cameras, colour tables and maps, as for `push`. Learned rooms and logs
    stay, and what is replaced is first copied to this computer. With the extra `mips`, the new
    contents are first booted in an emulated Aibo, and refused if they crash.
    """
    from aibonav.aibo.deploy import contents, install
    from aibonav.aibo.deploy.builds import current_build
    from aibonav.aibo.deploy.trial import trial_boot
    from aibonav.aibo.link.keys import remember_key
    from aibonav.aibo.stick.lock import taking_turn
    from aibonav.toolchain.sdk import find_sdk

    home = Path(click.get_app_dir("aibonav"))
    allow_update(home)
    click.get_current_context().with_resource(taking_turn(stick))
    contents.require_own_stick(stick)
    own = contents.owner_files(stick, files, wifi)
    found = find_sdk(sdk)
    system = contents.system_files(found, console)
    build = current_build(found)
    changes = install.plan_changes(stick, system | contents.tree_files(build) | own)
    say(f"Boot:    {trial_boot(stick, changes, build)}")
    for change in changes:
        click.echo(f"{'replace' if change.replaces else 'add':<8}{change.name}")
    if dry_run:
        say(f"Dry run: {len(changes)} files would be written.")
        return
    if any(change.replaces for change in changes):
        backup = home / "backups" / f"{datetime.now():%Y-%m-%d-%H%M%S-%f}"
        install.back_up(stick, changes, backup)
        say(f"Backup:  {backup}")
    install.apply_changes(stick, changes)
    say(f"Key:     {remember_key(stick)}")
    say(f"Symbols: {build}")
    say(f"Wrote and verified {len(changes)} files. Eject the stick before you take it out.")
