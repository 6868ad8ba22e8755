"""What each experiment varies. Every sensor gets the very same frames."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from aibonav.experiments.compass.trials import Outcome, Stage, Sweep, learned, score
from aibonav.formats.pictures.frame import Frame
from aibonav.progress import Progress
from aibonav.sim.rooms.room import Room
from aibonav.visual.room_map import RoomMap

SENSORS = ("strip", "transitions", "colours")
FIVE_SPOTS = "five_spots"
SETTINGS: dict[str, list[Any]] = {
    "distance_m": [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2],
    "light": [1 / 64, 1 / 16, 1 / 4, 1 / 2, 0.8, 1, 1.25, 2, 4],
    "scan_step": [(1, 1), (1, 4), (2, 4), (4, 4), (8, 4), (8, 8), (16, 8), (32, 16)],
    "colours": [2, 3, 4, 6, 10, 16],
    "learning_s": [0.25, 0.5, 1, 2, 5, 10],
}
_USUAL_LEARNING_S = 5
_OTHER_SPOTS = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]


class Result(NamedTuple):
    experiment: str
    setting: str
    sensor: str
    sweeps: int
    error_deg: float  # medians, after a sweep
    spread_deg: float
    confident_percent: float
    frames_lost_percent: float


class _Trial(NamedTuple):
    experiment: str
    setting: Any
    maps: dict[str, RoomMap]
    sweeps: list[Sweep]
    changes: Mapping[str, Any] = {}


def run(rooms: Iterable[Room], room_count: int, sweeps: int, progress: Progress) -> list[Result]:
    outcomes: dict[tuple[str, str, str], list[Outcome]] = defaultdict(list)
    total = room_count * sum(map(len, SETTINGS.values()))
    trials = (t for seed, room in enumerate(rooms) for t in _trials(Stage(room, seed), sweeps))
    for done, trial in enumerate(trials):
        progress("experimenting", done, total)
        for sensor, room in trial.maps.items():
            changes = {**trial.changes, "sensor": "strip" if sensor == FIVE_SPOTS else sensor}
            key = (trial.experiment, _label(trial.setting), sensor)
            outcomes[key] += [score(room, sweep, changes) for sweep in trial.sweeps]
    return [_summary(key, found) for key, found in outcomes.items()]


def _trials(stage: Stage, count: int) -> Iterator[_Trial]:
    turn = stage.turn(_USUAL_LEARNING_S)
    usual, at_home = _maps(turn, {}), [stage.sweep() for _ in range(count)]
    others = [frame for spot in _OTHER_SPOTS for frame in stage.turn(_USUAL_LEARNING_S, spot)]
    with_five = {**usual, FIVE_SPOTS: learned(turn + others, {})}
    for distance in SETTINGS["distance_m"]:
        sweeps = [stage.sweep(distance=distance) for _ in range(count)]
        yield _Trial("distance_m", distance, with_five, sweeps)
    for light in SETTINGS["light"]:
        yield _Trial("light", light, usual, [stage.sweep(light=light) for _ in range(count)])
    for across, up in SETTINGS["scan_step"]:
        changes = {"scan_step_x": across, "scan_step_y": up}
        yield _Trial("scan_step", (across, up), _maps(turn, changes), at_home, changes)
    for colours in SETTINGS["colours"]:
        yield _Trial("colours", colours, _maps(turn, {"colours": colours}), at_home)
    for seconds in SETTINGS["learning_s"]:
        yield _Trial("learning_s", seconds, _maps(stage.turn(seconds), {}), at_home)


def _maps(turn: list[Frame], changes: Mapping[str, Any]) -> dict[str, RoomMap]:
    """One map serves the strip and the transitions; plain colours need their own."""
    both, plain = learned(turn, changes), learned(turn, {**changes, "sensor": "colours"})
    return dict(zip(SENSORS, [both, both, plain], strict=True))


def _label(setting: Any) -> str:
    return "{}x{}".format(*setting) if isinstance(setting, tuple) else f"{setting:.3g}"


def _summary(key: tuple[str, str, str], outcomes: list[Outcome]) -> Result:
    errors, spreads, confident, lost = np.transpose(outcomes)
    figures = [np.median(errors), np.median(spreads), 100 * confident.mean(), 100 * lost.mean()]
    return Result(*key, len(outcomes), *(round(float(figure), 2) for figure in figures))
