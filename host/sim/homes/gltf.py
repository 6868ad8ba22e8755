"""Reads a binary glTF, as scanning apps and modellers export it."""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from aibonav.native.errors import AibonavError
from aibonav.sim.homes.mesh import TriangleMesh
from aibonav.sim.rooms.room import Floats

MOST_BYTES, MOST_TRIANGLES = 500 << 20, 2_000_000
_EXTENT_M = (1.0, 60.0)  # outside this the file is in other units, or is no home
_HEADER = struct.Struct("<4sIII4s")
_COMPRESSIONS = {"KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_texture_basisu"}
_SRGB_GAMMA = 2.2
_PALETTE_SIDE = 1024  # of the texture that stands in for vertex colours


def read_mesh(path: Path) -> TriangleMesh:
    """Return the file's triangles in our axes: x is glTF's +X, y its -Z, and z its +Y."""
    import trimesh

    _check_header(path)
    try:
        parts: list[Any] = trimesh.load_scene(path, "glb", process=False).dump()
        parts = [part for part in parts if len(getattr(part, "faces", ())) and _is_opaque(part)]
        painted = [_paint(part) for part in parts]
    except MemoryError:
        raise
    except Exception as error:  # trimesh and Pillow raise all kinds for a damaged file
        raise AibonavError(f"{path}: this glTF is damaged ({error!r})") from None
    counts = [len(part.faces) for part in parts]
    if not 0 < sum(counts) <= MOST_TRIANGLES:
        raise AibonavError(
            f"{path} has {sum(counts):,} triangles; a home has 1 to {MOST_TRIANGLES:,}. "
            "Export a simplified mesh, not a point cloud"
        )
    corners = np.concatenate([part.triangles for part in parts])[..., [0, 2, 1]] * (1, -1, 1)
    uv = np.nan_to_num(np.concatenate([uv for uv, _ in painted]), posinf=0, neginf=0)
    owners = np.repeat(np.arange(len(parts)), counts)
    corners = np.where(abs(corners) < 1e6, corners, np.nan).astype(np.float32)
    mesh = TriangleMesh(corners, uv, owners, [texture for _, texture in painted])
    mesh = mesh.only(np.linalg.norm(mesh.area_vectors, axis=1) > 1e-9)
    extent = np.ptp(mesh.corners[..., :2].reshape(-1, 2), axis=0).max() if len(mesh.uv) else 0
    if not _EXTENT_M[0] <= extent <= _EXTENT_M[1]:
        raise AibonavError(
            f"{path} is {extent:.3g} m across; a home is {_EXTENT_M[0]:g} to {_EXTENT_M[1]:g}. "
            "Export it in metres"
        )
    return mesh.in_z_order()


def _check_header(path: Path) -> None:
    size = path.stat().st_size
    if size > MOST_BYTES:
        raise AibonavError(f"{path} is larger than {MOST_BYTES >> 20} MB")
    with path.open("rb") as file:
        magic, _, stated, json_size, _ = _HEADER.unpack(file.read(20).ljust(20, b"\0"))
        if magic != b"glTF":
            raise AibonavError(f"{path} is not a binary glTF; export the home as .glb")
        if stated > size:
            raise AibonavError(f"{path} is cut short: it has {size:,} of its {stated:,} bytes")
        try:
            required = set(json.loads(file.read(json_size)).get("extensionsRequired", []))
        except (ValueError, AttributeError, TypeError):
            raise AibonavError(f"{path}: this glTF's table of contents is damaged") from None
    if packed := sorted(required & _COMPRESSIONS):
        raise AibonavError(f"{path} needs {packed[0]}; export it without compression")


def _is_opaque(part: Any) -> bool:
    material = getattr(part.visual, "material", None)
    factor: Any = getattr(material, "baseColorFactor", None)
    is_clear = getattr(material, "alphaMode", None) == "BLEND" and factor is not None
    return getattr(material, "name", None) != "window glass" and not (is_clear and factor[3] < 128)


def _paint(part: Any) -> tuple[Floats, Image.Image]:
    """Return the texture coordinates of a part's triangles, and their texture."""
    visual, material = part.visual, getattr(part.visual, "material", None)
    picture = getattr(material, "baseColorTexture", None)
    factor = getattr(material, "baseColorFactor", None)
    tint = np.ones(3) if factor is None else np.asarray(factor[:3]) / 255
    if picture is not None and visual.uv is not None:
        linear = (np.arange(256) / 255) ** _SRGB_GAMMA * tint[:, None]
        levels = np.round(255 * np.sqrt(linear)).astype(int).ravel().tolist()
        return visual.uv[part.faces] * (1, -1) + (0, 1), picture.convert("RGB").point(levels)
    colours = visual.vertex_attributes.get("color") if material else visual.vertex_colors
    if colours is None:
        return _flat_colours(tint[None], len(part.faces))
    full = np.iinfo(colours.dtype).max if colours.dtype.kind in "iu" else 1
    return _flat_colours(tint * (colours[part.faces, :3] / full).mean(axis=1), len(part.faces))


def _flat_colours(colours: Floats, count: int) -> tuple[Floats, Image.Image]:
    """Give each triangle one texel, of its linear colour. One colour serves them all."""
    width = min(1 << (len(colours) - 1).bit_length(), _PALETTE_SIDE)
    height = 1 << (-(-len(colours) // width) - 1).bit_length()
    levels = np.zeros((height * width, 3), np.uint8)
    levels[: len(colours)] = np.round(255 * np.sqrt(colours.clip(0, 1)))
    rows, columns = np.divmod(np.arange(len(colours)), width)
    centres = np.column_stack([(columns + 0.5) / width, (rows + 0.5) / height])
    uv = np.broadcast_to(centres[:, None], (count, 3, 2))
    return uv, Image.fromarray(levels.reshape(height, width, 3))
