"""Readers of landmark logs. Each knows its format and its sensor, and nothing of the filters."""

from os import PathLike
from pathlib import Path

from aibonav.formats.columns import LARGEST_LOG
from aibonav.formats.logs.reader import is_robot_log
from aibonav.formats.text import read_text
from aibonav.landmarks.readers import gutmann, mrclam, robot_log, tables
from aibonav.landmarks.recording import LandmarkLog
from aibonav.native.errors import AibonavError


def read_landmark_log(
    path: str | PathLike[str], robot: int | None = None, *, with_map: bool = True
) -> LandmarkLog:
    """Read an MRCLAM folder, the robot's own log, a CSV or Gutmann's log. No true path is opened.

    Args:
        robot: For MRCLAM, the robot's number; the lowest by default.
        with_map: Whether to read the landmarks' places too, where the log has them.
    """
    path = Path(path)
    if path.is_dir():
        return mrclam.read_mrclam(path, mrclam.chosen_robot(path, robot), with_map)
    if path.suffix.lower() == ".dat" and mrclam.robots_in(path.parent):
        raise AibonavError(f"{path} is part of an MRCLAM data set; give its folder and --robot")
    if robot is not None:
        raise AibonavError(f"only an MRCLAM folder has robots to choose from, and {path} is a file")
    if is_robot_log(path):
        return robot_log.read_robot_log(path, with_map)
    text = read_text(path, LARGEST_LOG)
    if gutmann.is_gutmann(text):
        return gutmann.parse_gutmann(path, text, with_map)
    del text  # the table's reader makes its own copy
    return tables.read_csv_log(path, with_map)
