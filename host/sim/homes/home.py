"""A home is a room whose walls, floor and furniture are a mesh. Home is its origin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from aibonav.native.errors import AibonavError
from aibonav.sim.homes import lighting
from aibonav.sim.homes.floor import Floor, floor_level
from aibonav.sim.homes.gltf import read_mesh
from aibonav.sim.homes.mesh import TriangleMesh
from aibonav.sim.homes.plan import Plan, completed, read_plan, roomiest_place
from aibonav.sim.render._scene import Mesh, Scene
from aibonav.sim.rooms.room import Floats, Point, Room

_LEAST_ROOM_M = 0.15  # round a point that the plan names, for the robot to stand there
_OUTSIDE_A_SCAN = (0.75, 0.78, 0.82)  # what shows through its holes by day
_WALK_STEP_M = 0.05


@dataclass(frozen=True, eq=False)
class Home(Room):
    """Its `faces` are only what has been put into it since."""

    mesh: TriangleMesh
    floor: Floor
    plan: Plan
    drawn: Mesh

    @cached_property
    def scene(self) -> Scene:
        frames = [face.frame for face in self.faces]
        return Scene(frames, [face.texture for face in self.faces], self.drawn)

    @property
    def walk(self) -> Floats:
        """Points all along the tour."""
        return points_along(self.plan.tour, _WALK_STEP_M)

    def in_the_evening(self) -> "Home":
        sources = lighting.lamplight(self.plan.lamps)
        light = lighting.bake(self.mesh, sources, self.walk)
        return replace(self, drawn=self.mesh.drawable(light, sources.outside))

    def clearance(self, x: float, y: float) -> float:
        return min(self.floor.clearance(x, y), super().clearance(x, y))

    def floor_height(self, x: float, y: float) -> float:
        return self.floor.height(x, y)

    def is_drop(self, x: float, y: float) -> bool:
        return self.floor.is_missing(x, y)

    def range(self, eye: Sequence[float], ray: Sequence[float], limit: float) -> float:
        return super().range(eye, ray, min(self.mesh.distance(eye, ray), limit))


def read_home(path: Path) -> Home:
    """Read a .glb, and the .json of the same name if there is one."""
    beside = (path.with_suffix(suffix) for suffix in (".json", ".JSON"))
    plan_path = next((each for each in beside if each.is_file()), None)
    plan = read_plan(plan_path) if plan_path else Plan()
    name = path.resolve().parent.name if path.stem == "house" else path.stem
    return make_home(name, read_mesh(path), plan, str(plan_path or path))


def make_home(name: str, mesh: TriangleMesh, plan: Plan, source: str) -> Home:
    level = floor_level(mesh)
    mesh = mesh.moved((0, 0, level))
    plan = replace(plan, lamps=tuple((x, y, z - level) for x, y, z in plan.lamps))
    first = plan.tour[0] if plan.tour else None
    x, y, degrees = home = plan.home or (*(first or roomiest_place(Floor(mesh))), 0)
    mesh, plan = mesh.moved((x, y, 0), math.radians(degrees)), replace(plan, home=home).from_home()
    floor = Floor(mesh)
    for what, place in {"home": (0.0, 0.0), **plan.places}.items():
        if floor.room_along(place, place) < _LEAST_ROOM_M:
            raise AibonavError(f"{source}: there is no free floor to stand on at {what!r}")
    plan = completed(plan, floor)
    light, outside = None, _OUTSIDE_A_SCAN
    if plan.daylight:
        sources = lighting.daylight()
        light, outside = (
            lighting.bake(mesh, sources, points_along(plan.tour, _WALK_STEP_M)),
            sources.outside,
        )
    return Home(name, (), mesh, floor, plan, mesh.drawable(light, outside))


def points_along(corners: Sequence[Point], step_m: float) -> Floats:
    """Return evenly spaced points from the first corner to the last."""
    points = np.array(corners, float)
    reached = np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))
    marks = np.linspace(0, reached[-1], round(reached[-1] / step_m) + 1)
    return np.column_stack([np.interp(marks, reached, axis) for axis in points.T])
