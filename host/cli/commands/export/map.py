from pathlib import Path

import click

from aibonav.cli.options import EXISTING_FILE, NEW_FILE


@click.command("map")
@click.argument("path", metavar="MAP", type=EXISTING_FILE)
@click.option("-o", "--output", type=NEW_FILE, required=True, help="The C header to write.")
@click.option("--name", default="aibonav_map", show_default=True, help="The array's name.")
@click.option(
    "--with-colours",
    is_flag=True,
    help="Keep the colour table and the histograms, which only the thesis's sensors read.",
)
def command(path: Path, output: Path, name: str, with_colours: bool) -> None:
    """Write a map as an aligned C array, which firmware reads in place from flash."""
    from aibonav.firmware.map_header import check_name, map_header, without_colours
    from aibonav.outputs import write_output
    from aibonav.visual.room_map import RoomMap

    check_name(name)
    whole = bytes(RoomMap.load(path))
    content = whole if with_colours else without_colours(whole)
    write_output(output, map_header(content, name))
    saved = len(whole) - len(content)
    left_out = f"; {saved:,} bytes of colours and histograms are left out" if saved else ""
    click.echo(f"{output}: {name} takes {len(content):,} bytes{left_out}.")
