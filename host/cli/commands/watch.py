import contextlib
import itertools
import json
import sys
from collections.abc import Iterable
from typing import Any

import click

from aibonav.cli.options import Number
from aibonav.cli.robots import Connect, robot_options

_BARS = " ▁▂▃▄▅▆▇█"
_AXIS = f"{'180° left':<18}{'90°':<18}{'0°':<17}{'90°':<9}{'right 180°':>10}"


@click.command("watch")
@robot_options
@click.option(
    "--every",
    type=Number(0.02, 3600),
    default=0.25,
    show_default=True,
    metavar="SECONDS",
    help="The time between readings.",
)
@click.option("--count", type=click.IntRange(1), help="Stop after this many; else at Ctrl-C.")
@click.option("--json", "as_json", is_flag=True, help="Print each reading as a line of JSON.")
def command(connect: Connect, every: float, count: int | None, as_json: bool) -> None:
    """Show a running robot's state and belief.

    ROBOT is socket://HOST or a serial device.
    """
    from aibonav.aibo.link import status

    with connect() as robot, contextlib.suppress(KeyboardInterrupt):
        status.require_live(robot)
        states = itertools.islice(status.watch(robot, every), count)
        if sys.stdout.isatty() and not as_json:
            _show_live(states)
            return
        for state in states:
            click.echo(json.dumps(state) if as_json else " | ".join(_facts(state)))


def _show_live(states: Iterable[dict[str, Any]]) -> None:
    from rich.live import Live
    from rich.text import Text

    with Live(auto_refresh=False) as live:
        for state in states:
            lines = [*_facts(state), "", _bars(state["belief"]), _AXIS]
            live.update(Text("\n".join(lines), no_wrap=True), refresh=True)


def _facts(state: dict[str, Any]) -> list[str]:
    doing = state["behaviour"]
    if doing != "idle":
        doing += f" {state['progress_percent']} %"
    if state["previous"]:
        doing += f", after {state['previous']}: {state['outcome']}"
    place = "x {x_m:.2f} m, y {y_m:.2f} m, heading {heading_deg:.1f}°".format(**state)
    if state["spots"]:
        place += " ± {spread_m:.2f} m, {spread_deg:.1f}°".format(**state)
        place += ", sure" if state["confident"] else ", unsure"
    else:
        place += " by odometry, no map"
    facts = ["run {run}, {time_s:.1f} s, battery {battery_percent} %".format(**state), doing, place]
    if state["damaged"]:
        facts.append("a damaged copy on the stick: " + ", ".join(state["damaged"]))
    if state["lost_bytes"]:
        facts.append(f"the stick has refused {state['lost_bytes']} bytes of the log")
    return facts


def _bars(belief: list[int]) -> str:
    """Left is on the left, and heading 0 in the middle."""
    cells = len(belief)
    levels = (belief[(cells // 2 - column) % cells] for column in range(cells))
    return "".join(_BARS[(level + 31) // 32] for level in levels)
