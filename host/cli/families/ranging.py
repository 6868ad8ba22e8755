"""What `track`, `slam` and `compare` do with a range sensor's log."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from aibonav.cli.films import FilmOrder
from aibonav.formats.tum import write_tum
from aibonav.formats.uncertainty import write_uncertainty
from aibonav.inputs import plan_output
from aibonav.native.errors import AibonavError
from aibonav.native.ranging.engine import PARAMETERS
from aibonav.progress import Progress, silent
from aibonav.ranging.drawing import draw_scans, read_line_map
from aibonav.ranging.log import RangeLog, as_sonar
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.poses import Floats
from aibonav.ranging.reading import is_range_log, read_range_log, read_reference_scans
from aibonav.ranging.review import review_path
from aibonav.ranging.ros_map import picture_of, read_ros_map, write_ros_map
from aibonav.ranging.tracker import RangeTracker, known_method

_RUNS = 5  # seeds at each setting of `compare`
_PICTURES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")


@dataclass(frozen=True)
class Sensor:
    """What the user says about the sensor, beyond or against the log."""

    scan_topic: str | None = None
    odom_topic: str | None = None
    mount: tuple[float, ...] | None = None  # x, y and degrees, on the robot
    upside_down: bool = False
    sonar: bool = False
    scan_frame: str | None = None
    clock: str | None = None
    no_deskew: bool = False


class Outcome(NamedTuple):
    summary: list[str]
    warnings: list[str]


def _in_radians(pose: Sequence[float] | None) -> Floats | None:
    return None if pose is None else np.array([pose[0], pose[1], np.radians(pose[2] % 360)])


def _load_log(path: Path, sensor: Sensor | None) -> RangeLog:
    sensor = sensor or Sensor()
    log = read_range_log(
        path,
        scan_topic=sensor.scan_topic,
        odom_topic=sensor.odom_topic,
        mount=_in_radians(sensor.mount),
        upside_down=sensor.upside_down,
        scan_frame=sensor.scan_frame,
        clock=sensor.clock,
        deskew=not sensor.no_deskew,
    )
    return as_sonar(log) if sensor.sonar else log


def _load_map(path: Path | None, values: dict[str, Any]) -> OccupancyMap:
    if path is None:
        raise AibonavError("a laser log needs --map; `aibonav slam` makes one from the log")
    if path.suffix.lower() in (".csv", ".tsv"):
        return read_line_map(path, values["cell_m"] / 2)
    if path.suffix.lower() in _PICTURES:
        raise AibonavError(f"{path} is a map's picture; --map takes the YAML file that names it")
    if is_range_log(path):
        return draw_scans(read_reference_scans(path), values["cell_m"] / 2, values["max_range_m"])
    return read_ros_map(path)


def _described(log: RangeLog) -> str:
    count, beams = log.ranges.shape
    kind = "sonar cones made from the laser's beams" if log.sensor.cone else "beams"
    return f"{count} scans of {beams} {kind}"


def track(
    log: Path,
    map_path: Path | None,
    output: Path | None,
    *,
    method: str | None = None,
    start: Sequence[float] | None = None,
    sensor: Sensor | None = None,
    uncertainty: Path | None = None,
    film: FilmOrder | None = None,
    changes: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Outcome:
    method, values = known_method(method or "hybrid"), PARAMETERS.resolve(changes)
    map, drive = _load_map(map_path, values), _load_log(log, sensor)
    tracker = RangeTracker(
        map, drive.sensor, method=method, start=_in_radians(start), parameters=values
    )
    began = time.process_time()
    found = tracker.run(drive.odometry, drive.ranges, progress)
    each_ms = 1000 * (time.process_time() - began) / len(drive.times)
    if output is not None:
        write_tum(output, drive.times, found.pose)
    if film is not None:
        from aibonav.reports.film.ranging import range_film

        fresh = RangeTracker(
            map, drive.sensor, method=method, start=_in_radians(start), parameters=values
        )
        film.write(method, range_film(fresh, map, drive))
    if uncertainty is not None:
        write_uncertainty(uncertainty, drive.times, found.covariance)
    warnings = drive.warnings + review_path(drive, found, parameters=values)
    x, y, heading = found.pose[-1]
    summary = [
        f"{method}: {_described(drive)}, {each_ms:.2f} ms each",
        f"the map explains {np.median(found.fit):.0%} of a scan (median)",
        f"last pose: x {x:.2f} m, y {y:.2f} m, heading {np.degrees(heading):.1f}°",
    ]
    return Outcome(summary, warnings)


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
    from aibonav.ranging.mapping.mapper import map_scans

    if method is not None and method.lower() != "lu-milios":
        raise AibonavError(f"a laser log has one mapping method, lu-milios, and not {method!r}")
    if grid is not None:
        plan_output(picture_of(grid))
    drive = _load_log(log, sensor)
    mapped = map_scans(drive, start=_in_radians(start), parameters=changes, progress=progress)
    write_tum(output, drive.times, mapped.poses)
    if grid is not None:
        write_ros_map(grid, mapped.map)
    height, width = np.multiply(mapped.map.free.shape, mapped.map.resolution)
    summary = [
        f"lu-milios: {_described(drive)}, {mapped.loop_closures} loop closures",
        f"map: {width:.1f} by {height:.1f} m, in cells of {mapped.map.resolution:g} m",
    ]
    return Outcome(summary, drive.warnings + review_path(drive, mapped.poses, parameters=changes))


def compare(
    log: Path,
    map_path: Path | None,
    output: Path,
    *,
    truth: Path | None = None,
    start: Sequence[float] | None = None,
    methods: Sequence[str] = (),
    only: Sequence[str] = (),
    runs: int | None = None,
    cluster: str | None = None,
    sensor: Sensor | None = None,
    changes: Mapping[str, object] | None = None,
    progress: Progress = silent,
) -> Outcome:
    from aibonav.experiments.ranging import trials
    from aibonav.experiments.ranging.comparison import compare_methods
    from aibonav.experiments.sections import Comparison
    from aibonav.experiments.workers import open_workers
    from aibonav.reports.comparison import PAGE, as_text, write_comparison

    chosen = [known_method(name, trials.METHODS) for name in methods] or list(trials.METHODS)
    if sensor is not None and sensor.sonar:
        chosen, sensor = [trials.SONAR], replace(sensor, sonar=False)
    values = PARAMETERS.resolve(changes)
    drive = _load_log(log, sensor)
    map = None if map_path is None else _load_map(map_path, values)
    study, notes = trials.open_study(drive, map, truth, _in_radians(start), values, progress)
    if trials.SONAR in chosen:
        notes.append(f"{trials.SONAR} is no real sonar: 15° cones are made from the laser's beams.")
    with open_workers(None, cluster, progress) as workers:
        sections = compare_methods(study, list(dict.fromkeys(chosen)), only, runs or _RUNS, workers)
    name = log.resolve().name
    comparison = Comparison(f"Range localizers on {name}", name, sections, notes)
    warnings = write_comparison(output, comparison, progress)
    tables = [f"{section.title}\n{as_text(section.rows)}\n" for section in sections]
    return Outcome([*tables, *notes, f"report: {output / PAGE}"], drive.warnings + warnings)
