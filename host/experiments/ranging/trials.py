"""One run of one method, and its scores."""

import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from aibonav.experiments.ranging.disturbances import with_bumps, with_crowd, with_noise
from aibonav.experiments.ranging.truth import read_truth
from aibonav.native.errors import AibonavError
from aibonav.native.ranging import engine
from aibonav.progress import Progress
from aibonav.ranging.drawing import draw_scans
from aibonav.ranging.log import RangeLog, as_sonar
from aibonav.ranging.mapping.mapper import map_scans
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.poses import Floats, between, place
from aibonav.ranging.tracker import RangeTracker
from aibonav.scores import rms

SONAR = "markov-sonar"
METHODS = (*engine.METHODS, SONAR)
LOST_M = 1.0
FOUND_M = 0.5
SEARCH_SCANS = (1, 2, 3, 5, 10)
_NOISE_BETWEEN_BUMPS = (10, 5, 5)


@dataclass(frozen=True)
class Study:
    """The methods see the truth only as their start."""

    log: RangeLog
    map: OccupancyMap
    truth: Floats
    values: dict[str, Any]

    def estimates(self, method: str, log: RangeLog, start: Floats | None) -> tuple[Floats, float]:
        """Return each scan's estimate, and the CPU seconds of a scan."""
        if method == SONAR:
            method, log = "markov", as_sonar(log)
        tracker = RangeTracker(
            self.map, log.sensor, method=method, start=start, parameters=self.values
        )
        began = time.process_time()
        poses = tracker.run(log.odometry, log.ranges).pose
        return poses, (time.process_time() - began) / len(poses)


def open_study(
    log: RangeLog,
    map: OccupancyMap | None,
    truth: Path | None,
    start: Floats | None,
    values: dict[str, Any],
    progress: Progress,
) -> tuple[Study, list[str]]:
    """Make up for a missing map or truth, and return notes that say so."""
    poses = None if truth is None else read_truth(truth, log.times)
    notes = []
    if poses is not None and start is not None:
        raise AibonavError("with --truth the methods begin at the true pose; leave out --start")
    if map is None and poses is not None:
        map = draw_scans(replace(log, odometry=poses), values["cell_m"] / 2, values["max_range_m"])
        notes.append("No --map: it is drawn from this log at its true poses, which flatters all.")
    if map is None:
        poses, map, _ = map_scans(log, start=start, parameters=values, progress=progress)
        notes.append("No --map or --truth: both come from mapping this log, which flatters all.")
    if poses is None:
        tracker = RangeTracker(map, log.sensor, start=start, parameters=values)
        poses = tracker.run(log.odometry, log.ranges, progress).pose
        notes.append("No --truth: the reference is the hybrid's own path, which flatters it.")
    return Study(log, map, poses, values), notes


def scores(poses: Floats, truth: Floats) -> dict[str, float]:
    """As in the paper, the mean distance leaves out the times when the robot is lost."""
    errors = between(truth, poses)
    distances = np.abs(place(errors))
    held = distances < LOST_M
    return {
        "distance_cm": 100 * float(distances[held].mean()) if held.any() else np.nan,
        "lost_percent": 100 * float(np.mean(~held)),
        "rmse_cm": 100 * rms(distances),
        "heading_deg": float(np.degrees(rms(errors[:, 2]))),
    }


def disturbed(study: Study, method: str, kind: str, level: Any, seed: int) -> dict[str, float]:
    """Every method meets the same disturbance for the same seed."""
    random = np.random.default_rng(seed)
    if kind == "noise":
        log = with_noise(study.log, level, random)
    elif kind == "bumps":
        log = with_bumps(with_noise(study.log, _NOISE_BETWEEN_BUMPS, random), level, random)
    else:
        log = with_crowd(study.log, level, random)
    return scores(study.estimates(method, log, study.truth[0])[0], study.truth)


def searched(study: Study, method: str, first: int) -> list[bool]:
    """Start without a pose at scan `first`; return whether it is found after SEARCH_SCANS."""
    part, log = slice(first, first + SEARCH_SCANS[-1]), study.log
    log = replace(log, times=log.times[part], odometry=log.odometry[part], ranges=log.ranges[part])
    distances = np.abs(place(study.estimates(method, log, None)[0] - study.truth[part]))
    return [bool(distances[count - 1] < FOUND_M) for count in SEARCH_SCANS]
