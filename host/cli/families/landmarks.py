"""What `track`, `slam` and `compare` do with a landmark log."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from aibonav.cli.families.ranging import Outcome
from aibonav.formats.tum import write_tum
from aibonav.formats.uncertainty import write_uncertainty
from aibonav.landmarks.methods import LandmarkResult, map_landmarks, track_landmarks
from aibonav.landmarks.readers import read_landmark_log
from aibonav.landmarks.readers.tables import read_map
from aibonav.landmarks.recording import LandmarkLog, count_note, listed, noted
from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing
from aibonav.progress import Progress

_SELF_CALIBRATING = ("selfcal", "smoother", "batch")
_DOUBTFUL_SHARE = 0.25  # of sightings refused
_LEAST_SIGHTINGS = 10  # of a landmark, for its share to mean something


def track(
    path: Path,
    map_path: Path | None,
    output: Path,
    *,
    robot: int | None,
    method: str | None,
    start: Sequence[float] | None,
    uncertainty: Path | None,
    changes: Mapping[str, object],
) -> Outcome:
    log, method = _on_map(path, robot, map_path), method or "selfcal"
    if not log.landmarks:
        raise AibonavError(f"{path} has no map; give one with --map, or make one with aibonav slam")
    if start is None and method.lower() == "odometry":
        raise AibonavError("odometry alone cannot find the robot; give --start")
    if start is None and not len(log.sightings):
        raise AibonavError(f"{path} has no sighting of a landmark of the map, so it needs --start")
    result = track_landmarks(log, method, start=_in_radians(start), parameters=changes)
    write_tum(output, result.times, result.poses)
    if uncertainty:
        write_uncertainty(uncertainty, result.times, result.covariances)
    return _outcome(log, method, result, f"{len(result.times)} poses in {output}")


def slam(
    path: Path,
    output: Path,
    map_path: Path | None,
    *,
    robot: int | None,
    method: str | None,
    start: Sequence[float] | None,
    changes: Mapping[str, object],
) -> Outcome:
    log, method = read_landmark_log(path, robot, with_map=False), method or "batch"
    if not len(log.sightings):
        raise AibonavError(f"{path} has no sighting of a landmark to make a map from")
    result = map_landmarks(log, method, start=_in_radians(start), parameters=changes)
    written = f"{len(result.times)} poses in {output}, {len(result.landmarks)} landmarks"
    if map_path is None:
        write_tum(output, result.times, result.poses)
        return _outcome(log, method, result, written)
    with replacing(map_path) as scratch:  # the two belong together
        rows = [f"{name},{x:.4f},{y:.4f}\n" for name, (x, y) in result.landmarks.items()]
        scratch.write_text("".join(["id,x_m,y_m\n", *rows]))
        write_tum(output, result.times, result.poses)
    return _outcome(log, method, result, f"{written} in {map_path}")


def compare(
    path: Path,
    map_path: Path | None,
    output: Path,
    *,
    robot: int | None,
    truth: Path | None,
    marks: Path | None,
    start: Sequence[float] | None,
    methods: Sequence[str],
    only: Sequence[str],
    runs: int | None,
    cluster: str | None,
    changes: Mapping[str, object],
    progress: Progress,
) -> Outcome:
    from aibonav.experiments.landmarks.comparison import compare_methods
    from aibonav.experiments.landmarks.study import open_study
    from aibonav.experiments.workers import open_workers
    from aibonav.reports.comparison import PAGE, as_text, write_comparison

    log = _on_map(path, robot, map_path)
    study = open_study(path, log, robot, truth, marks, _in_radians(start), methods, runs, changes)
    with open_workers(None, cluster, progress) as workers:
        title = path.resolve().name + (f", robot {robot}" if robot else "")
        comparison = compare_methods(title, study, only, workers)
    warnings = write_comparison(output, comparison, progress)
    first, *others = comparison.sections
    shown = [first, *(section for section in others if section.name in ("slam", "kidnap"))]
    tables = [f"{section.title}\n{as_text(section.rows)}\n" for section in shown if section.rows]
    return Outcome([*tables, *comparison.notes, f"report: {output / PAGE}"], warnings)


def _on_map(path: Path, robot: int | None, map_path: Path | None) -> LandmarkLog:
    log = read_landmark_log(path, robot, with_map=map_path is None)
    if map_path:
        log = replace(log, landmarks=read_map(map_path))
    if not log.landmarks:
        return log
    is_known = np.isin(log.sightings[:, 1], list(log.landmarks))
    strangers = log.sightings[~is_known, 1]
    what = f"sightings of landmarks that are not on the map ({listed(strangers)}), left out"
    return noted(log, count_note(len(strangers), what), sightings=log.sightings[is_known])


def with_mount(changes: Mapping[str, object], mount: Sequence[float] | None) -> dict[str, object]:
    """Return the changes of parameters, with those that --mount stands for."""
    if mount is None:
        return dict(changes)
    x, y, degrees = mount
    return {"mount_x_m": x, "mount_y_m": y, "mount_deg": math.remainder(degrees, 360), **changes}


def _in_radians(start: Sequence[float] | None) -> tuple[float, float, float] | None:
    return None if start is None else (start[0], start[1], math.radians(start[2]))


def _outcome(log: LandmarkLog, method: str, result: LandmarkResult, written: str) -> Outcome:
    used = f"sightings of landmarks: {len(result.used)}, of which refused: {(~result.used).sum()}"
    summary = [f"{method}: {written}", used, *log.notes]
    if method.lower() in _SELF_CALIBRATING:
        terms = " ".join(f"{name}={value:.3f}" for name, value in result.calibration.items())
        summary.append(f"calibration: {terms}")
    return Outcome(summary, [] if method.lower() == "odometry" else _doubts(log, result))


def _doubts(log: LandmarkLog, result: LandmarkResult) -> list[str]:
    if (~result.used).sum() > _DOUBTFUL_SHARE * len(result.used):
        return [
            f"{1 - result.used.mean():.0%} of the sightings were refused; check the map, the units "
            "and the sign of the bearings, or widen the noise with --set"
        ]
    ids, which, counts = np.unique(log.sightings[:, 1], return_inverse=True, return_counts=True)
    odd = ids[(counts >= _LEAST_SIGHTINGS) & (np.bincount(which, result.used) < counts / 2)]
    return [f"mostly refused, so perhaps misplaced or misnamed: {listed(odd)}"] if len(odd) else []
