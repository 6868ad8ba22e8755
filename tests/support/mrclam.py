"""Each robot of an MRCLAM set, with its reference path and start."""

from functools import cache

from aibonav.experiments.landmarks.study import open_study
from aibonav.landmarks.readers import read_landmark_log
from aibonav.landmarks.readers.mrclam import robots_in


@cache
def studies(folder):
    return [
        open_study(folder, read_landmark_log(folder, robot), robot) for robot in robots_in(folder)
    ]
