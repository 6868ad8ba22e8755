"""The home demo: an owner shows the robot round, sends it on errands, and carries it off."""

import math
import statistics
from dataclasses import dataclass, field

import numpy as np

from aibonav.native.errors import AibonavError
from aibonav.progress import Progress, silent
from aibonav.robot.binding import lib
from aibonav.sim.body import Pose
from aibonav.sim.demo import Result, in_degrees, kidnap
from aibonav.sim.film import Film
from aibonav.sim.guide import Mark, lead, let_explore
from aibonav.sim.homes.home import Home
from aibonav.sim.owner import ask, perform, switch_off, wait
from aibonav.sim.simulation import Simulation

_NEAR_WALK_M, _ELBOW_ROOM_M, _FROM_HOME_M = 0.75, 0.25, 0.7
_PLACES_TRIED = 2000
_BUMPS_APART_S = 2.0  # pushing that stops for less than this is one bump


@dataclass(frozen=True)
class Errand:
    """True poses against home, as x and y in metres and heading in degrees."""

    place: str
    goal: list[float]
    start: list[float]
    end: list[float]
    seconds: float
    outcome: str  # as the robot itself reported it

    @property
    def miss_cm(self) -> float:
        return 100 * math.dist(self.end[:2], self.goal[:2])


@dataclass
class HomeResult(Result):
    evening: bool = False
    falls: int = 0
    bumps: int = 0
    mapping_seconds: float = 0.0
    places: dict[str, list[float] | None] = field(default_factory=dict)  # None if never marked
    errands: list[Errand] = field(default_factory=list)

    @property
    def failure(self) -> str | None:
        bad = [errand.outcome for errand in self.errands if errand.outcome != "done"]
        if bad:
            causes = ", ".join(sorted(set(bad)))
            return f"{len(bad)} of {len(self.errands)} errands ended as {causes}"
        return super().failure or ("it fell" if self.falls else None)

    def facts(self) -> dict[str, str]:
        facts = super().facts()
        marked = sum(pose is not None for pose in self.places.values())
        facts["places"] = f"{marked} of {len(self.places)} marked"
        if self.evening:
            facts["light"] = "mapped by day, then lamplight"
        if self.errands:
            misses = [errand.miss_cm for errand in self.errands]
            done = sum(errand.outcome == "done" for errand in self.errands)
            seconds = statistics.median(errand.seconds for errand in self.errands)
            facts["errands"] = f"{done} of {len(misses)} done, in a median of {seconds:.0f} s"
            facts["from goal"] = (
                f"median {statistics.median(misses):.1f} cm, worst {max(misses):.1f} cm"
            )
        return facts | {"mishaps": f"{self.falls} falls, {self.bumps} bumps"}


class Witness:
    """Keeps the true path, and counts falls and bumps."""

    def __init__(self, simulation: Simulation, result: HomeResult) -> None:
        self.path: list[tuple[float, ...]] = []  # seconds, x, y and heading
        self._simulation, self._result = simulation, result
        self._pushing_s, self._pushed_at_s, self._is_down = 0.0, -math.inf, False
        simulation.observers.append(self._watch)

    def _watch(self) -> None:
        body, now = self._simulation.body, self._simulation.time_s
        if not self.path or now - self.path[-1][0] > 0.09:
            self.path.append((now, *self._simulation.true_pose))
        if body.pushing_s > self._pushing_s:
            self._result.bumps += now - self._pushed_at_s > _BUMPS_APART_S
            self._pushing_s, self._pushed_at_s = body.pushing_s, now
        self._result.falls += body.fell_off and not self._is_down
        self._is_down = body.fell_off


def show_round(film: Film, home: Home, result: HomeResult, explores: bool) -> list[Mark]:
    """Return the places in the order of their numbers; none if no map came of it."""
    simulation, name = film.simulation, "explore" if explores else "follow-me"
    simulation.run(0.5)
    film.chapter("Calibrating")
    outcome, seconds = perform(simulation, "calibrate")
    result.lessons["calibrate"] = {"outcome": outcome, "seconds": round(seconds, 2)}
    result.places = dict.fromkeys(home.plan.places)
    if outcome != "done":
        return []
    film.chapter("Exploring" if explores else "Being shown round")
    started_s = simulation.time_s
    marks = list((let_explore if explores else lead)(simulation, home))
    if simulation.status.behaviour == lib.AN_DO_FOLLOW_ME:
        ask(simulation, "go-home")  # which ends the map, and saves it
    outcome = wait(simulation)
    result.mapping_seconds = round(simulation.time_s - started_s, 2)
    result.lessons[name] = {"outcome": outcome, "seconds": result.mapping_seconds}
    result.places |= {mark.place: in_degrees(mark.pose) for mark in marks}
    return marks


def play_home(
    film: Film,
    witness: Witness,
    result: HomeResult,
    counts: tuple[int, int],
    explores: bool,
    progress: Progress,
) -> None:
    """`counts` are those of the errands and the kidnappings."""
    simulation, home = film.simulation, film.simulation.world.room
    assert isinstance(home, Home)
    progress("mapping", 0, 1)
    marks = show_round(film, home, result, explores)
    walk = np.array(witness.path)[:, 1:3]
    if result.evening:
        simulation.world.room = home.in_the_evening()
    simulation.camera.light = result.light
    if simulation.status.spots:
        run_trials(film, result, marks, walk, counts, progress)
    film.chapter("Switching off")
    switch_off(simulation)


def run_trials(
    film: Film,
    result: HomeResult,
    marks: list[Mark],
    walk: np.ndarray,
    counts: tuple[int, int],
    progress: Progress = silent,
) -> None:
    """Send it to random places, and then carry it to random poses near the `walk`."""
    simulation, home, (errands, kidnaps) = film.simulation, film.simulation.world.room, counts
    assert isinstance(home, Home)
    rng, last = np.random.default_rng([result.seed, 1]), -1
    for number in range(errands if marks else 0):
        progress("errands", number, errands)
        last = int(rng.choice([n for n in range(len(marks)) if n != last or len(marks) == 1]))
        film.chapter(f"To {marks[last].place}")
        result.errands.append(send(simulation, last + 1, marks[last]))
    for number in range(kidnaps):
        progress("walks home", number, kidnaps)
        film.chapter(f"Kidnapping {number + 1}")
        _look_after(simulation)
        result.kidnaps.append(kidnap(simulation, pose_near(home, walk, rng)))


def send(simulation: Simulation, number: int, mark: Mark) -> Errand:
    """Send it to the place with this number, from 1."""
    _look_after(simulation)
    start, started_s = in_degrees(simulation.true_pose), simulation.time_s
    ask(simulation, "choose-place")
    simulation.press(lib.AN_BACK_FRONT, number)
    outcome = wait(simulation)
    seconds = round(simulation.time_s - started_s, 2)
    simulation.run(1.0)  # in which its feet come to rest, if it gave up in mid-stride
    end = in_degrees(simulation.true_pose)
    return Errand(mark.place, in_degrees(mark.pose), start, end, seconds, outcome)


def pose_near(home: Home, walk: np.ndarray, rng: np.random.Generator) -> Pose:
    """Return a random pose on free floor, in sight of some point of the walk."""
    steps = np.linalg.norm(np.diff(walk, axis=0), axis=1) + 1e-9
    for _ in range(_PLACES_TRIED):
        point = walk[rng.choice(len(steps), p=steps / steps.sum())]
        bearing, heading = rng.uniform(-math.pi, math.pi, 2)
        reach = _NEAR_WALK_M * math.sqrt(rng.random())
        x, y = point + reach * np.array([math.cos(bearing), math.sin(bearing)])
        has_room = home.floor.room_along((x, y), (x, y)) >= _ELBOW_ROOM_M
        if (
            has_room
            and home.floor.room_along(point, (x, y)) > 0.15
            and math.hypot(x, y) > _FROM_HOME_M
        ):
            return Pose(float(x), float(y), float(heading))
    raise AibonavError(f"{home.name} has no clear floor near the walk, {_FROM_HOME_M} m from home")


def _look_after(simulation: Simulation) -> None:
    """Between trials the owner picks up a robot that fell, and keeps its battery charged."""
    simulation.battery_percent = 100.0
    if simulation.body.fell_off:
        simulation.carry_to((0, 0, 0))
        simulation.body.fell_off = False
        simulation.run(1.0)
