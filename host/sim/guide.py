"""An owner who shows a simulated robot round a home, with a ball and by its buttons."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from aibonav.robot.binding import lib
from aibonav.sim.ball import Ball
from aibonav.sim.body import Pose
from aibonav.sim.homes.home import Home, points_along
from aibonav.sim.owner import ask
from aibonav.sim.rooms.room import Floats, Point
from aibonav.sim.simulation import BATCH_S, Simulation

_STEP_M = 0.05  # between the points of a way
_LEAD_M, _HAND_HEIGHT_M, _ARM_M = 0.8, 0.3, 0.55  # ball from robot, ball from floor, legs from ball
_BEYOND_M = 0.45  # the robot stops this short of the ball, so that goes past the place
_PACE_M_S = 0.5
_STILL_S = 0.8  # the robot has stood this long when the owner takes it to have arrived
_WAITED_S, _WAITS_AT_M = 1.5, 0.6  # for a robot that waits so near, the ball goes on round a corner
_SINGLE_TAP_S = 0.4
_PATIENCE_S = 60.0  # without the robot coming further
_NEAR_PLACE_M = 1.0  # an exploring robot is told of a place that it passes this near
_LONGEST_EXPLORING_S = 2400.0


class Mark(NamedTuple):
    place: str
    pose: Pose  # where the robot truly stood


def lead(simulation: Simulation, home: Home, ball: Ball | None = None) -> Iterator[Mark]:
    """Lead it along the tour, and yield each place as it is marked. It is left following."""
    ball = ball or Ball()
    simulation.world.add_mover(ball)
    owner = simulation.world.add_person([(0, 0)])
    owner.stand_at(None)
    ask(simulation, "follow-me")
    simulation.run(_PATIENCE_S, lambda: simulation.status.spots)  # it takes a few steps first
    for name, corners in _legs(home):
        way = points_along(corners, _STEP_M)
        arrives_at = len(way) - 1
        way = np.concatenate([way, _beyond(home, corners)])
        ahead = reached = 0.0
        progressed_s = moved_s = simulation.time_s
        while simulation.status.behaviour == lib.AN_DO_FOLLOW_ME:
            robot, now = simulation.true_pose[:2], simulation.time_s
            first = int(reached)
            nearest = first + np.linalg.norm(way[first : int(ahead) + 1] - robot, axis=1).argmin()
            if nearest > reached:
                reached, progressed_s = nearest, now
            waits = now - moved_s > _WAITED_S and math.dist(robot, way[int(ahead)]) < _WAITS_AT_M
            wanted = min(max(reached + _LEAD_M / _STEP_M, ahead + waits), len(way) - 1)
            further = min(ahead + _PACE_M_S * BATCH_S / _STEP_M, wanted)
            if (
                further < _BEYOND_M / _STEP_M
                or waits
                or home.floor.room_along(robot, way[int(further)]) > 0.06
            ):
                ahead = further
            if not ahead or (reached == 0 and ahead < _BEYOND_M / _STEP_M):
                ahead = min(_BEYOND_M / _STEP_M, len(way) - 1)
            place = way[int(ahead)]
            heading = way[int(ahead)] - way[max(int(ahead) - 4, 0)]
            ball.hold(place, _HAND_HEIGHT_M, robot)
            owner.stand_at(place + _ARM_M * heading / (np.hypot(*heading) + 1e-9))
            simulation.step()
            if 0 < len(simulation.body.planted) < lib.AN_LEGS:
                moved_s = now
            is_near = ahead >= len(way) - 1 and math.dist(robot, place) < _LEAD_M
            has_arrived = is_near and (now - moved_s > _STILL_S or reached >= arrives_at)
            if has_arrived or now - progressed_s > _PATIENCE_S:
                break
        if simulation.status.behaviour != lib.AN_DO_FOLLOW_ME or not has_arrived:
            break
        if name:
            yield _mark(simulation, name)
    ball.put_away()
    simulation.world.remove_movers()


def let_explore(simulation: Simulation, home: Home) -> Iterator[Mark]:
    """Let it explore, and mark each place where it passes nearest. It is left going home."""
    ask(simulation, "explore")
    nearest = dict.fromkeys(home.plan.places, _NEAR_PLACE_M)
    has_left, until_s = False, simulation.time_s + _LONGEST_EXPLORING_S
    while simulation.status.behaviour == lib.AN_DO_EXPLORE and simulation.time_s < until_s:
        is_homeward = simulation.status.goal.x == simulation.status.goal.y == 0
        if is_homeward and has_left:
            return  # the map is about to end, and a tap would then start learning a room
        has_left = not is_homeward
        simulation.run(0.3)
        for name, before in list(nearest.items()):
            place, robot = home.plan.places[name], simulation.true_pose[:2]
            distance = math.dist(place, robot)
            if distance < before and home.floor.room_along(place, robot) > 0:
                nearest[name] = distance
            elif before < _NEAR_PLACE_M and distance > before + 0.01:
                del nearest[name]
                yield _mark(simulation, name)


def _mark(simulation: Simulation, name: str) -> Mark:
    """The robot knows that a tap was a single one only when no second one has come."""
    simulation.press(lib.AN_BACK_FRONT)
    simulation.run(_SINGLE_TAP_S)
    return Mark(name, simulation.true_pose)


def _legs(home: Home) -> Iterator[tuple[str | None, Sequence[Point]]]:
    """Cut the tour where it first comes nearest to each place."""
    tour = [(0.0, 0.0), *home.plan.tour]
    stops = {
        name: int(np.linalg.norm(np.subtract(tour, place), axis=1).argmin())
        for name, place in home.plan.places.items()
    }
    start = 0
    for name, stop in sorted(stops.items(), key=lambda item: item[1]):
        yield name, [*tour[start : stop + 1], home.plan.places[name]]
        start = stop
    yield None, tour[start:]


def _beyond(home: Home, corners: Sequence[Point]) -> Floats:
    """Return the points straight on from a leg's end, as far as a ball has room."""
    end = np.array(corners[-1])
    runs = (end - corner for corner in corners[::-1])
    run = next((each for each in runs if np.hypot(*each) > 0.2), np.array([1.0, 0.0]))
    way = end + np.outer(np.arange(_STEP_M, _BEYOND_M, _STEP_M), run / np.hypot(*run))
    return way[np.cumprod([home.clearance(*point) > 0.1 for point in way]) > 0]
