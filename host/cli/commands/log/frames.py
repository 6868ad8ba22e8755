from pathlib import Path

import click

from aibonav.cli.logs import log_argument, open_log
from aibonav.cli.options import FOLDER
from aibonav.native.errors import AibonavError


@click.command("frames")
@log_argument
@click.option("-o", "--output", type=FOLDER, required=True, help="The folder for the first sweep.")
def command(path: Path, output: Path) -> None:
    """Unpack saved camera frames for `calibrate` and `learn`, as `pull` does."""
    from aibonav.formats.logs.frames import write_frames
    from aibonav.formats.logs.wording import counted

    counts = write_frames(open_log(path), output)
    if not counts:
        raise AibonavError(f"{path} holds no camera frames; the behaviour save-frames records them")
    for folder, count in counts.items():
        click.echo(f"{folder}: {counted(count, 'frame')}")
