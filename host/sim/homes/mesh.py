"""A textured triangle mesh: rays against it, and its tables for the rasterizer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from aibonav.native.errors import AibonavError
from aibonav.sim.render._scene import CLUSTER_SIZE, Mesh
from aibonav.sim.rooms.room import Floats

_LARGEST_TEXTURE_LOG2 = 12
_MOST_LEVELS = 5  # coarser ones would blend the unrelated pieces of a scan's atlas
_LIGHT_STEP_M = 0.08  # between samples of baked light; shadows' edges are as soft as this
_MOST_LIGHT_STEPS = 160
_SURFACE = np.dtype(
    [
        ("uv", "f4", (3, 2)),
        ("texels_per_m", "f4"),
        ("texture", "i4"),
        ("first_light", "i4"),
        ("light_steps", "i4", 2),
    ]
)


class Hits(NamedTuple):
    triangle: NDArray[np.int32]  # negative where the ray met nothing
    distance: Floats  # infinite there


@dataclass(frozen=True, eq=False)
class TriangleMesh:
    corners: Floats  # triangles by corners by x, y, z
    uv: Floats  # triangles by corners by the shares of the texture from its left and top
    texture_of: NDArray[np.integer]
    textures: Sequence[Image.Image]  # RGB levels, whose squares are linear light

    def only(self, kept: NDArray[np.integer] | NDArray[np.bool_]) -> "TriangleMesh":
        return TriangleMesh(self.corners[kept], self.uv[kept], self.texture_of[kept], self.textures)

    def moved(self, origin: Sequence[float], heading: float = 0.0) -> "TriangleMesh":
        """Return the mesh as seen from this place, facing this way."""
        cosine, sine = np.cos(heading), np.sin(heading)
        turn = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])
        return replace(self, corners=((self.corners - origin) @ turn).astype(np.float32))

    def in_z_order(self) -> "TriangleMesh":
        """Put neighbours together, so that the rasterizer can cull them in clusters."""
        middles = self.corners.mean(axis=1)
        cells = ((middles - middles.min(axis=0)) * (1023 / np.ptp(middles))).astype(np.int64)
        bits = ((cells[:, axis] >> bit & 1) << 3 * bit + axis for bit, axis in np.ndindex(10, 3))
        return self.only(np.argsort(sum(bits), kind="stable"))

    @cached_property
    def edges(self) -> Floats:
        return self.corners[:, 1:] - self.corners[:, :1]

    @cached_property
    def area_vectors(self) -> Floats:
        return np.cross(self.edges[:, 0], self.edges[:, 1]) / 2

    @cached_property
    def colours(self) -> Floats:
        """The linear colour about the middle of each triangle."""
        colours, middles = np.empty((len(self.uv), 3), np.float32), self.uv.mean(axis=1) % 1
        for index, texture in enumerate(self.textures):
            own = self.texture_of == index
            columns, rows = (middles[own] * 31.99).astype(int).T
            small = np.asarray(texture.resize((32, 32), Image.Resampling.BOX))
            colours[own] = (small[rows, columns] / 255) ** 2
        return colours

    def cast(self, origins: ArrayLike, directions: ArrayLike) -> Hits:
        both = np.broadcast_arrays(np.atleast_2d(origins), np.atleast_2d(directions))
        found = self._embree.run(
            *(np.array(each, np.float32, order="C") for each in both), output=1
        )
        return Hits(found["primID"], np.where(found["primID"] < 0, np.inf, found["tfar"]))

    def distance(self, origin: Sequence[float], direction: Sequence[float]) -> float:
        """Cast one ray, at less cost than `cast`."""
        ray = np.array([[origin], [direction]], np.float32)
        return float(self._embree.run(ray[0], ray[1], query="DISTANCE")[0])

    def light_samples(self) -> tuple[Floats, NDArray[np.intp]]:
        """Return where light is baked, and each place's triangle.

        A triangle's grid covers its parallelogram. Samples beyond the triangle take its edge.
        """
        steps = self._light_steps
        counts = (steps + 1).prod(axis=1)
        owners = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[owners]
        shares = np.column_stack(np.divmod(within, steps[owners, 0] + 1)[::-1]) / steps[owners]
        shares -= np.maximum(shares.sum(axis=1, keepdims=True) - 1, 0) / 2
        shares = (0.97 * shares + 0.01).astype(np.float32)  # off the neighbours' planes
        return self.corners[owners, 0] + np.einsum("ij,ijk->ik", shares, self.edges[owners]), owners

    def drawable(self, light: Floats | None, outside: Sequence[float]) -> Mesh:
        """`light` has R, G and B for each of `light_samples`; without it the textures hold it."""
        table, texels = self._texture_tables
        surfaces = np.empty(len(self.uv), _SURFACE)
        first_uv, uv_edges = self.uv[:, :1] % 1, self.uv[:, 1:] - self.uv[:, :1]
        surfaces["uv"] = np.concatenate([first_uv, uv_edges], axis=1)
        texel_areas = abs(np.linalg.det(uv_edges)) / 2 * 2.0 ** table[self.texture_of, 1:3].sum(1)
        surfaces["texels_per_m"] = np.sqrt(texel_areas / np.linalg.norm(self.area_vectors, axis=1))
        surfaces["texture"], surfaces["light_steps"] = self.texture_of, self._light_steps
        counts = (self._light_steps + 1).prod(axis=1)
        surfaces["first_light"] = np.cumsum(counts) - counts
        triangles = np.concatenate([self.corners[:, :1], self.edges], axis=1, dtype=np.float32)
        padded = np.pad(np.empty((0, 3)) if light is None else light, ((0, 0), (0, 1)))
        clusters = self._clusters()
        return Mesh(triangles, surfaces, clusters, table, texels, padded.astype("f4"), outside)

    @cached_property
    def _light_steps(self) -> NDArray[np.int32]:
        steps = np.ceil(np.linalg.norm(self.edges, axis=2) / _LIGHT_STEP_M)
        return steps.clip(1, _MOST_LIGHT_STEPS).astype(np.int32)

    def _clusters(self) -> NDArray[np.float32]:
        padding = (0, -len(self.corners) % CLUSTER_SIZE), (0, 0), (0, 0)
        points = np.pad(self.corners, padding, "edge").reshape(-1, 3 * CLUSTER_SIZE, 3)
        centres = (points.min(axis=1) + points.max(axis=1)) / 2
        radii = np.linalg.norm(points - centres[:, None], axis=2).max(axis=1)
        return np.column_stack([centres, radii]).astype(np.float32)

    @cached_property
    def _texture_tables(self) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
        table, levels, first = [], [], 0
        for texture in self.textures:
            logs = np.ceil(np.log2(texture.size) - 0.3).clip(0, _LARGEST_TEXTURE_LOG2).astype(int)
            count = min(int(logs.min()) + 1, _MOST_LEVELS)
            table.append((first, *logs, count))
            level = texture.resize((1 << logs[0], 1 << logs[1]), Image.Resampling.BILINEAR)
            for _ in range(count):
                levels.append(np.asarray(level.convert("RGBA")).ravel())
                first, level = first + level.width * level.height, level.reduce(2)
        return np.array(table, np.int32), np.concatenate(levels)

    @cached_property
    def _embree(self) -> Any:
        try:
            from embreex import mesh_construction, rtcore_scene
        except ImportError:
            raise AibonavError(
                "a simulated home needs the ray caster embreex, which is not installed; "
                "it has no build for Linux on Arm"
            ) from None

        scene = rtcore_scene.EmbreeScene(robust=True)
        mesh_construction.TriangleMesh(scene, np.ascontiguousarray(self.corners, np.float32))
        return scene
