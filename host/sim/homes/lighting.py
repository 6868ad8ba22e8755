"""Bakes diffuse light onto a mesh: direct light with shadows, and bounces from light probes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.sim.homes.mesh import TriangleMesh
from aibonav.sim.rooms.room import Floats

Colour = tuple[float, float, float]

# A 2700 K bulb, as a camera balanced for 5000 K sees it.
_LAMP = (1.0, 0.70, 0.40)
_LAMP_RADIUS_M = 0.25  # a shade spreads the light, so it does not grow without end nearby
_SUN_DIRECTION, _SUN, _SKY = (-0.35, 0.72, 0.60), (4.0, 3.8, 3.5), (2.2, 2.4, 2.8)
_NIGHT = (0.002, 0.002, 0.003)
# Against the light for which the camera is set: the median along the walk, and what reaches even
# a room without a lamp.
_DAY_LEVEL, _DAY_FILL, _EVENING_LEVEL, _EVENING_FILL = 0.5, 0.1, 0.2, 0.04
_PROBE_SPACING_M, _PROBE_RAYS, _BOUNCES = 0.45, 40, 4
_MOST_PROBES = 20_000
_OFF_SURFACE_M = 0.01  # where shadow rays start
_LOOKING_RAYS = 150_000


class Sources(NamedTuple):
    lamps: Floats
    has_sun: bool
    outside: Colour
    level: float
    fill: Colour


def daylight() -> Sources:
    return Sources(np.empty((0, 3)), True, _SKY, _DAY_LEVEL, (_DAY_FILL,) * 3)


def lamplight(lamps: Sequence[Sequence[float]]) -> Sources:
    red, green, blue = (_EVENING_FILL * part for part in _LAMP)
    return Sources(np.reshape(lamps, (-1, 3)), False, _NIGHT, _EVENING_LEVEL, (red, green, blue))


def bake(mesh: TriangleMesh, sources: Sources, eyes: Floats) -> Floats:
    """Return the light at each of the mesh's light samples. `eyes` are places inside the home."""
    rng = np.random.default_rng(0)
    origins = eyes[rng.integers(len(eyes), size=_LOOKING_RAYS)]
    origins = np.column_stack([origins, rng.uniform(0.2, 1.5, _LOOKING_RAYS)])
    rays = _unit(rng.normal(size=origins.shape))
    hits = mesh.cast(origins, rays).triangle
    seen, rays = hits[hits >= 0], rays[hits >= 0]

    # Exporters wind triangles either way, so the lit side is the one that is seen from within.
    normals = _unit(mesh.area_vectors)
    from_behind = np.bincount(seen, np.einsum("ij,ij->i", normals[seen], rays), len(normals))
    normals[from_behind > 0] *= -1

    points, owners = mesh.light_samples()
    light = _direct(mesh, sources, points, normals[owners])
    light += _Probes(mesh, sources).at(points + _PROBE_SPACING_M / 2 * normals[owners])
    means = np.bincount(owners, light.mean(axis=1)) / np.bincount(owners)
    typical = np.median(means[seen]) if len(seen) else 0.0
    # Most of a home may be dark; the lit rooms then set the level, so that they do not glare.
    typical = max(typical, np.percentile(means[seen], 85) / 3 if len(seen) else 0.0, 1e-6)
    return light * np.float32(sources.level / typical) + np.array(sources.fill, np.float32)


def _unit(vectors: Floats) -> Floats:
    return (vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)).astype(np.float32)


def _direct(mesh: TriangleMesh, sources: Sources, points: Floats, normals: Floats) -> Floats:
    light, points = np.zeros(points.shape, np.float32), points + _OFF_SURFACE_M * normals
    if sources.has_sun:
        cosines = normals @ _SUN_DIRECTION
        facing = np.flatnonzero(cosines > 0)
        lit = facing[mesh.cast(points[facing], _SUN_DIRECTION).triangle < 0]
        light[lit] = np.outer(cosines[lit], _SUN)
    for lamp in sources.lamps.astype(np.float32):
        distances = np.linalg.norm(lamp - points, axis=1) + 1e-6
        rays = (lamp - points) / distances[:, None]
        cosines = np.einsum("ij,ij->i", normals, rays)
        facing = np.flatnonzero(cosines > 0)
        reach = mesh.cast(points[facing], rays[facing]).distance
        lit = facing[reach > distances[facing] - _LAMP_RADIUS_M]
        light[lit] += np.outer(cosines[lit] / (distances[lit] ** 2 + _LAMP_RADIUS_M**2), _LAMP)
    return light


class _Probes:
    """The mean radiance that arrives at the points of a coarse grid in the air."""

    def __init__(self, mesh: TriangleMesh, sources: Sources) -> None:
        low, high = mesh.corners.min(axis=(0, 1)), mesh.corners.max(axis=(0, 1))
        self._spacing = max(_PROBE_SPACING_M, float(np.prod(high - low) / _MOST_PROBES) ** (1 / 3))
        self._low = low + self._spacing / 2
        self._shape = np.maximum(((high - low) / self._spacing).round().astype(int), 2)
        probes = self._low + self._spacing * np.indices(self._shape).reshape(3, -1).T

        turns, ups = 2.39996 * np.arange(_PROBE_RAYS), np.linspace(-1, 1, 2 * _PROBE_RAYS + 1)[1::2]
        flat = np.sqrt(1 - ups**2)
        sphere = np.column_stack([flat * np.cos(turns), flat * np.sin(turns), ups])  # Fibonacci's
        origins, rays = np.repeat(probes, _PROBE_RAYS, axis=0), np.tile(sphere, (len(probes), 1))
        triangles, distances = mesh.cast(origins, rays)
        met = triangles >= 0
        triangles, rays = triangles[met], rays[met]
        normals = _unit(mesh.area_vectors[triangles])
        normals *= -np.sign(np.einsum("ij,ij->i", normals, rays))[:, None]
        points = (origins[met] + distances[met, None] * rays).astype(np.float32)
        direct = _direct(mesh, sources, points, normals)
        nearest = self._index(self._grid_places(points + self._spacing / 2 * normals).round())

        radiance = np.full(origins.shape, sources.outside, np.float32)
        self._light = np.zeros((len(probes), 3), np.float32)
        for _ in range(_BOUNCES):
            radiance[met] = 0.85 * mesh.colours[triangles] * (direct + self._light[nearest])
            self._light = radiance.reshape(-1, _PROBE_RAYS, 3).mean(axis=1)

    def at(self, points: Floats) -> Floats:
        cells, shares = np.divmod(self._grid_places(points), 1)
        light, first = np.zeros(points.shape, np.float32), self._index(cells)
        sides = (1 - shares.T).astype(np.float32), shares.T.astype(np.float32)
        for x, y, z in np.ndindex(2, 2, 2):
            weights = sides[x][0] * sides[y][1] * sides[z][2]
            light += weights[:, None] * self._light.take(
                first + self._index(np.array([x, y, z])), 0
            )
        return light

    def _grid_places(self, points: Floats) -> Floats:
        return ((points - self._low) / self._spacing).clip(0, self._shape - 1.001)

    def _index(self, cells: NDArray[np.number]) -> NDArray[np.intp]:
        return cells.astype(np.intp) @ (self._shape[1] * self._shape[2], self._shape[2], 1)
