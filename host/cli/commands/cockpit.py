import contextlib
import sys
import webbrowser
from pathlib import Path

import click

from aibonav.cli.console import say, warn
from aibonav.cli.robots import link_options


@click.command("cockpit")
@click.argument("url", metavar="ROBOT")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on; for a phone, this computer's on the network.",
)
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, help="The TCP port; else a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the page's URL.")
@link_options(timeout_s=2)
def command(
    url: str, host: str, port: int, no_browser: bool, key: Path | None, baud: int, timeout: float
) -> None:
    """Open a page from which to watch, drive and send a running robot.

    ROBOT is socket://HOST or a serial device. It prints the page's URL, which holds a secret token,
    and serves it until Ctrl-C.
    """
    from aibonav.reports.cockpit.controls import Controls
    from aibonav.reports.cockpit.server import CockpitServer

    with (
        Controls(url, key=key, baud=baud, timeout=timeout) as controls,
        contextlib.closing(CockpitServer(controls, host, port)) as server,
    ):
        click.echo(server.url)
        if not server.is_private:
            warn("the page is not encrypted: whoever can watch this network can take the token")
        say("Ctrl-C closes the cockpit.")
        if not no_browser and sys.stdout.isatty():
            webbrowser.open(server.url)
        server.serve()
