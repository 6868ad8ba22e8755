"""What `track`, `slam` and `compare` do with a range sensor's log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from aibonav.progress import Progress, silent


@dataclass(frozen=True)
class Sensor:
    """What the user says about the sensor, beyond or against the log."""

    scan_topic: str | None = None
    odom_topic: str | None = None
    mount: tuple[float, ...] | None = None  # x, y and degrees, on the robot
    upside_down: bool = False
    sonar: bool = False


class Outcome(NamedTuple):
    summary: list[str]
    warnings: list[str]


def is_range_log(path: Path) -> bool:
    """Tell a ROS bag or a CARMEN log, by its content, from any other log."""
    if path.is_dir():
        return (path / "metadata.yaml").exists()
    with path.open("rb") as file:
        head = file.read(1 << 16)
    return head.startswith((b"#ROSBAG", b"SQLite", b"\x89MCAP")) or b"LASER" in head


def track(
    log: Path,
    map_path: Path | None,
    output: Path,
    *,
    method: str | None = None,
    start: Sequence[float] | None = None,
    sensor: Sensor | None = None,
    uncertainty: Path | None = None,
    changes: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Outcome:
    raise NotImplementedError


def slam(
    log: Path,
    output: Path,
    grid: Path | None,
    *,
    method: str | None = None,
    start: Sequence[float] | None = None,
    sensor: Sensor | None = None,
    changes: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Outcome:
    raise NotImplementedError


def compare(
    log: Path,
    map_path: Path | None,
    output: Path,
    *,
    truth: Path | None = None,
    start: Sequence[float] | None = None,
    methods: Sequence[str] = (),
    runs: int | None = None,
    cluster: str | None = None,
    sensor: Sensor | None = None,
    changes: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Outcome:
    raise NotImplementedError
