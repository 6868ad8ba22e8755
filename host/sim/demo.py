"""The demo's script: an owner has the robot learn a room, and carries it off again and again."""

import math
import statistics
from dataclasses import dataclass, field

import numpy as np

from aibonav.native.errors import AibonavError
from aibonav.progress import Progress
from aibonav.sim.body import Pose
from aibonav.sim.faults import Faults
from aibonav.sim.film import Film
from aibonav.sim.owner import perform, switch_off
from aibonav.sim.rooms.room import Room
from aibonav.sim.simulation import Simulation

_LESSONS = [("Calibrating", "calibrate"), ("Learning", "learn-room")]
_NEAREST_M, _FURTHEST_M = 0.7, 2.0
_ELBOW_ROOM_M = 0.25
_PLACES_TRIED = 1000


@dataclass(frozen=True)
class Kidnap:
    """True poses against home, as x and y in metres and heading in degrees."""

    start: list[float]
    end: list[float]
    seconds: float
    outcome: str  # as the robot itself reported it

    @property
    def miss_cm(self) -> float:
        return 100 * math.hypot(*self.end[:2])


@dataclass
class Result:
    room: str
    seed: int
    light: float
    body: Faults
    lessons: dict[str, dict[str, float | str]] = field(default_factory=dict)
    kidnaps: list[Kidnap] = field(default_factory=list)

    @property
    def failure(self) -> str | None:
        """What the robot said that it could not do, if anything."""
        for name, lesson in self.lessons.items():
            if lesson["outcome"] != "done":
                return f"{name} ended as {lesson['outcome']}"
        bad = [kidnap.outcome for kidnap in self.kidnaps if kidnap.outcome != "done"]
        if not bad:
            return None
        causes = ", ".join(sorted(set(bad)))
        return f"{len(bad)} of {len(self.kidnaps)} walks home ended as {causes}"

    def facts(self) -> dict[str, str]:
        facts = {
            name: f"{lesson['outcome']} in {lesson['seconds']:.0f} s"
            for name, lesson in self.lessons.items()
        }
        if self.light != 1:
            facts["light"] = f"{self.light:g} times that in which it learned"
        if self.kidnaps:
            misses = [kidnap.miss_cm for kidnap in self.kidnaps]
            done = sum(kidnap.outcome == "done" for kidnap in self.kidnaps)
            seconds = statistics.median(kidnap.seconds for kidnap in self.kidnaps)
            facts["go-home"] = f"{done} of {len(misses)} done, in a median of {seconds:.0f} s"
            facts["from home"] = (
                f"median {statistics.median(misses):.1f} cm, worst {max(misses):.1f} cm"
            )
        return facts


def play(film: Film, result: Result, kidnaps: int, progress: Progress) -> None:
    simulation = film.simulation
    simulation.run(0.5)
    for number, (title, behaviour) in enumerate(_LESSONS):
        progress("lessons", number, len(_LESSONS))
        film.chapter(title)
        outcome, seconds = perform(simulation, behaviour)
        result.lessons[behaviour] = {"outcome": outcome, "seconds": round(seconds, 2)}
        if outcome != "done":
            kidnaps = 0
            break
    simulation.camera.light = result.light
    rng = np.random.default_rng([result.seed, 1])
    for number in range(kidnaps):
        progress("walks home", number, kidnaps)
        film.chapter(f"Kidnapping {number + 1}")
        result.kidnaps.append(kidnap(simulation, random_pose(simulation.world.room, rng)))
    film.chapter("Switching off")
    switch_off(simulation)


def random_pose(room: Room, rng: np.random.Generator) -> Pose:
    for _ in range(_PLACES_TRIED):
        distance = rng.uniform(_NEAREST_M, _FURTHEST_M)
        bearing, heading = rng.uniform(-math.pi, math.pi, 2)
        way = np.linspace(0, distance, 20) * np.exp(1j * bearing)
        if min(room.clearance(point.real, point.imag) for point in way) >= _ELBOW_ROOM_M:
            return Pose(float(way[-1].real), float(way[-1].imag), float(heading))
    raise AibonavError(f"{room.name} has no clear floor {_NEAREST_M} m from home")


def kidnap(simulation: Simulation, pose: Pose) -> Kidnap:
    simulation.carry_to(pose)
    simulation.run(0.5)
    start = in_degrees(simulation.true_pose)
    outcome, seconds = perform(simulation, "go-home")
    simulation.run(1.0)  # in which its feet come to rest, if it gave up in mid-stride
    return Kidnap(start, in_degrees(simulation.true_pose), round(seconds, 2), outcome)


def in_degrees(pose: Pose) -> list[float]:
    return [round(pose.x, 4), round(pose.y, 4), round(math.degrees(pose.heading), 2)]
