"""What a comparison works on: the log, its reference path, and the methods asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from aibonav.formats.tum import read_path
from aibonav.landmarks.filtering import TEXTBOOK
from aibonav.landmarks.methods import (
    SLAM_METHODS,
    TRACK_METHODS,
    LandmarkResult,
    checked_method,
    map_landmarks,
    track_landmarks,
)
from aibonav.landmarks.problem import parameter_table
from aibonav.landmarks.readers import gutmann, mrclam
from aibonav.landmarks.readers.tables import read_marks
from aibonav.landmarks.recording import Floats, LandmarkLog, noted
from aibonav.landmarks.students import is_student, located
from aibonav.native.errors import AibonavError

_RUNS = 3
_START_WITHIN_S = 1.0  # a true path that begins later than the log does not give its start


@dataclass(frozen=True, eq=False)
class Study:
    log: LandmarkLog
    reference: Floats  # rows of time, x, y and heading; the heading is NaN at a mark
    start: Sequence[float] | None
    localizers: Sequence[str] = TRACK_METHODS
    mappers: Sequence[str] = SLAM_METHODS
    runs: int = _RUNS
    # Students' filters, and the textbook's if they were named: they join the sweeps of our own.
    guests: Sequence[str] = ()
    students: Mapping[str, str] = field(default_factory=dict)  # where each class is

    def run(self, method: str, maps: bool = False, **parameters: float) -> LandmarkResult:
        solve = map_landmarks if maps else track_landmarks
        return solve(
            self.log, self.students.get(method, method), start=self.start, parameters=parameters
        )

    def until(self, time: float) -> "Study":
        log, kept = self.log, self.log.times <= max(time, self.log.times[0])
        end = log.times[kept][-1]
        seen = log.sightings[log.sightings[:, 0] <= end]
        log = replace(log, times=log.times[kept], travel=log.travel[kept], sightings=seen)
        return replace(self, log=log, reference=self.reference[self.reference[:, 0] <= end])


def open_study(
    path: Path,
    log: LandmarkLog,
    robot: int | None,
    truth: Path | None = None,
    marks: Path | None = None,
    start: Sequence[float] | None = None,
    methods: Sequence[str] = (),
    runs: int | None = None,
    changes: Mapping[str, object] | None = None,
) -> Study:
    known = list(dict.fromkeys(TRACK_METHODS + SLAM_METHODS))
    students = {method: located(method) for method in methods if is_student(method)}
    named = [checked_method(method, known) for method in methods if method not in students]
    asked = named or known
    if len(np.unique(log.sightings[:, 1])) < 2:
        raise AibonavError(f"{path} needs sightings of at least two landmarks for a comparison")
    if marks and not log.marks:
        raise AibonavError(f"{path} has no marks for --marks to place")
    log = replace(log, parameters=parameter_table().resolve({**log.parameters, **(changes or {})}))
    true_path = read_path(truth) if truth else None
    if true_path is None and path.is_dir():
        true_path = mrclam.read_true_path(path, mrclam.chosen_robot(path, robot))
    reference = None if true_path is None else _at_records(true_path, log.times)
    if start is None and reference is not None and reference[0, 0] < log.times[0] + _START_WITHIN_S:
        start = reference[0, 1:].tolist()
    if not log.landmarks:
        note = "There is no map, so that of batch SLAM stands in for it, and batch scores zero."
        log = noted(log, note, landmarks=map_landmarks(log, start=start).landmarks)
    if reference is not None:
        note = "Errors are against the true path."
    elif log.marks:
        places = np.resize(read_marks(marks) if marks else gutmann.MARKS, (len(log.marks), 2))
        reference = np.column_stack([log.marks, places, np.full(len(places), np.nan)])
        note = f"Errors are at the log's {len(places)} marks."
    else:
        reference = smoothed_path(log, start)
        note = "There is no true path. Errors are against the smoother's, which favours selfcal."
    if start is None:
        start = smoothed_path(log, None)[0, 1:].tolist()
        note += " All methods start where the smoother finds the start."
    localizers = [method for method in TRACK_METHODS if method in asked] + [*students]
    guests = [method for method in TEXTBOOK if method in named] + [*students]
    mappers = [method for method in SLAM_METHODS if method in asked]
    return Study(
        noted(log, note), reference, start, localizers, mappers, runs or _RUNS, guests, students
    )


def smoothed_path(log: LandmarkLog, start: Sequence[float] | None) -> Floats:
    return np.column_stack([log.times, track_landmarks(log, "smoother", start=start).poses])


def _at_records(path: Floats, times: Floats) -> Floats:
    path = path[np.argsort(path[:, 0], kind="stable")]
    covered = times[(times >= path[0, 0]) & (times <= path[-1, 0])] if len(path) else times[:0]
    if not len(covered):
        raise AibonavError("the true path and the log have no time in common")
    columns = path[:, 1], path[:, 2], np.unwrap(path[:, 3])
    return np.column_stack([covered, *(np.interp(covered, path[:, 0], own) for own in columns)])
