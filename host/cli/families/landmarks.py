"""What `track`, `slam` and `compare` do with a landmark log."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from aibonav.cli.families.ranging import Outcome
from aibonav.cli.films import FilmOrder, short_name
from aibonav.formats.tum import write_tum
from aibonav.formats.uncertainty import write_uncertainty
from aibonav.landmarks.filtering import NEED_START
from aibonav.landmarks.methods import LandmarkResult, posed, result_of, solve
from aibonav.landmarks.problem import Problem
from aibonav.landmarks.readers import read_landmark_log
from aibonav.landmarks.readers.tables import read_map
from aibonav.landmarks.recording import LandmarkLog, count_note, listed, noted
from aibonav.landmarks.review import doubts
from aibonav.native.errors import AibonavError
from aibonav.outputs import replacing
from aibonav.progress import Progress

_PRINTED = ("slam", "kidnap", "additions")  # the tables that compare prints, besides its first
_SELF_CALIBRATING = ("selfcal", "smoother", "batch")


def track(
    path: Path,
    map_path: Path | None,
    output: Path | None,
    *,
    robot: int | None,
    method: str | None,
    start: Sequence[float] | None,
    uncertainty: Path | None,
    film: FilmOrder | None,
    changes: Mapping[str, object],
) -> Outcome:
    log, method = _on_map(path, robot, map_path), method or "selfcal"
    if not log.landmarks:
        raise AibonavError(f"{path} has no map; give one with --map, or make one with aibonav slam")
    if start is None and method.lower() in ("odometry", *NEED_START):
        raise AibonavError(f"{method} alone cannot find the robot; give --start")
    if start is None and not len(log.sightings):
        raise AibonavError(f"{path} has no sighting of a landmark of the map, so it needs --start")
    problem = posed(log, _in_radians(start), changes, maps=False)
    if film:
        from aibonav.reports.film.landmarks import landmark_film
        from aibonav.reports.film.page import frame_rows

        rows = frame_rows(log.times)
        solution = solve(problem, method, False, log.times[rows].tolist())
        result = result_of(problem, solution)
        film.write(method, landmark_film(problem, result, rows, list(solution.snapshots)))
    else:
        result = result_of(problem, solve(problem, method, maps=False))
    if output:
        write_tum(output, result.times, result.poses)
    if uncertainty:
        write_uncertainty(uncertainty, result.times, result.covariances)
    files = " and ".join(str(own) for own in (output, film and film.path) if own)
    return _outcome(problem, method, result, f"{len(result.times)} poses in {files}")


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
    problem = posed(log, _in_radians(start), changes, maps=True)
    result = result_of(problem, solve(problem, method, maps=True))
    written = f"{len(result.times)} poses in {output}, {len(result.landmarks)} landmarks"
    if map_path is None:
        write_tum(output, result.times, result.poses)
        return _outcome(problem, method, result, written)
    with replacing(map_path) as scratch:  # the two belong together
        rows = [f"{name},{x:.4f},{y:.4f}\n" for name, (x, y) in result.landmarks.items()]
        scratch.write_text("".join(["id,x_m,y_m\n", *rows]))
        write_tum(output, result.times, result.poses)
    return _outcome(problem, method, result, f"{written} in {map_path}")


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
        title = short_name(path) + (f", robot {robot}" if robot else "")
        comparison = compare_methods(title, study, only, workers)
    warnings = write_comparison(output, comparison, progress)
    first, *others = comparison.sections
    shown = [first, *(section for section in others if section.name.startswith(_PRINTED))]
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


def _outcome(problem: Problem, method: str, result: LandmarkResult, written: str) -> Outcome:
    used = f"sightings of landmarks: {len(result.used)}, of which refused: {(~result.used).sum()}"
    summary = [f"{method}: {written}", used, *problem.log.notes]
    if method.lower() in _SELF_CALIBRATING:
        terms = " ".join(f"{name}={value:.3f}" for name, value in result.calibration.items())
        summary.append(f"calibration: {terms}")
    return Outcome(summary, [] if method.lower() == "odometry" else doubts(problem, result))
