"""What `track`, `slam` and `compare` share: their options, and telling the two kinds of log."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from aibonav.cli.console import warn
from aibonav.cli.options import EXISTING, Numbers, changes_option
from aibonav.formats.bags.files import CLOCKS
from aibonav.inputs import note_inputs

_LANDMARK_ONLY = ("robot", "landmarks", "marks")
_RANGE_ONLY: tuple[str, ...] = ("grid", "scan_topic", "odom_topic", "upside_down", "sonar")
_RANGE_ONLY += ("scan_frame", "clock", "no_deskew")
_PARTS = (".dat", ".bag", ".active", ".mcap", ".db3", ".db3-wal", ".zstd")

_SHARED = [
    click.argument("log", type=EXISTING),
    click.option("--start", type=Numbers("X,Y,DEG"), help="The pose at the first record."),
    click.option(
        "--robot",
        type=click.IntRange(min=1),
        metavar="N",
        help="MRCLAM: the robot (default: the first).",
    ),
    click.option("--scan-topic", metavar="TOPIC", help="Bags: the topic of the scans."),
    click.option("--scan-frame", metavar="FRAME", help="Bags: the laser, if two share a topic."),
    click.option("--odom-topic", metavar="TOPIC", help="Bags: the topic of the odometry."),
    click.option(
        "--clock",
        type=click.Choice(CLOCKS, case_sensitive=False),
        help="Laser: the times to trust (default: the stamps, where they are sound).",
    ),
    click.option("--no-deskew", is_flag=True, help="Bags: take each scan as one instant."),
    click.option("--mount", type=Numbers("X,Y,DEG"), help="The sensor's pose on the robot."),
    click.option("--upside-down", is_flag=True, help="Laser: it hangs upside down."),
    click.option("--sonar", is_flag=True, help="Laser: make 15° sonar cones from its beams."),
    changes_option,
]

map_option = click.option(
    "--map",
    "map_path",
    type=EXISTING,
    help="Laser: a ROS map's YAML, a CSV of walls, or a corrected laser log. "
    "Landmarks: a CSV of id,x_m,y_m.",
)


def shared_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_SHARED):
        command = option(command)
    return command


def is_for_ranging(log: Path) -> bool:
    """Tell a laser's log from a landmark log, and refuse options of the other kind."""
    from aibonav.cli.families.ranging import is_range_log

    _protect_recording(log)
    context = click.get_current_context()
    map_path = context.params.get("map_path")
    has_ros_map = map_path is not None and map_path.suffix.lower() in (".yaml", ".yml")
    ranging = has_ros_map or context.params.get("grid") is not None or is_range_log(log)
    for option in context.command.params:
        foreign = option.name in (_LANDMARK_ONLY if ranging else _RANGE_ONLY)
        if foreign and context.params[str(option.name)]:
            kind, other = ("laser", "landmark") if ranging else ("landmark", "laser")
            raise click.UsageError(
                f"{option.opts[0]} is for {other} logs, and {log} is read as a {kind} log"
            )
    return ranging


def _protect_recording(log: Path) -> None:
    """A bag or an MRCLAM set is many files, and no output may replace one, even an unread one."""
    is_part = log.suffix.lower() in _PARTS and (log.parent / "metadata.yaml").exists()
    if log.is_dir() or is_part or log.name == "metadata.yaml":
        files = (log if log.is_dir() else log.parent).iterdir()
        note_inputs(*(p for p in files if p.suffix.lower() in _PARTS or p.name == "metadata.yaml"))


def show(summary: Iterable[str], warnings: Iterable[str]) -> None:
    for warning in warnings:
        warn(warning)
    for line in summary:
        click.echo(line)
