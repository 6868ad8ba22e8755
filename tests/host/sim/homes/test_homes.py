"""Homes from meshes. Embree's rays and plain geometry are the references."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from PIL import Image

from aibonav import AibonavError
from aibonav.sim.camera import Camera, Viewpoint, clean_picture
from aibonav.sim.homes.floor import Ways
from aibonav.sim.homes.home import read_home
from aibonav.sim.homes.made import made_up_home
from aibonav.sim.homes.mesh import TriangleMesh
from aibonav.sim.world import World

PLAN = {"home": [1, 0, 90], "places": {"far": [5, 1]}, "lamps": [[1, 1, 1.5]]}


def slab(low, high, colour):
    """A box between two corners in our axes, as a glTF holds it."""
    box = trimesh.creation.box(bounds=[low, high])
    box.vertices = box.vertices[:, [0, 2, 1]] * (1, 1, -1)
    material = trimesh.visual.material.PBRMaterial(baseColorFactor=[*colour, 255])
    box.visual = trimesh.visual.TextureVisuals(material=material)
    return box


def write_home(folder, plan=PLAN, raised=0.0, scale=1.0):
    """Two rooms of 3 by 4 m. The wall at x = 3 has a door at y = -1; a far corner has no floor."""
    parts = [
        slab((0, -2, -0.1), (5, 2, 0), (90, 90, 90)),
        slab((5, -1, -0.1), (6, 2, 0), (90, 90, 90)),
        slab((0, -2, 2.4), (6, 2, 2.5), (200, 200, 200)),
        slab((2.95, -0.65, 0), (3.05, 2, 2.4), (200, 20, 20)),
        slab((2.95, -2, 0), (3.05, -1.35, 2.4), (200, 20, 20)),
        *(slab((x, -2, 0), (x + 0.1, 2, 2.4), (200, 200, 200)) for x in (-0.1, 6)),
        *(slab((0, y, 0), (6, y + 0.1, 2.4), (200, 200, 200)) for y in (-2.1, 2)),
    ]
    path = folder / "cottage.glb"
    trimesh.Scene([p.apply_translation((0, raised, 0)).apply_scale(scale) for p in parts]).export(
        path
    )
    if plan is not None:
        path.with_suffix(".json").write_text(plan if isinstance(plan, str) else json.dumps(plan))
    return path


@pytest.fixture(scope="module")
def cottage(tmp_path_factory):
    return read_home(write_home(tmp_path_factory.mktemp("home")))


def test_home_is_the_origin_and_walls_stop_rays_and_the_body(cottage):
    assert cottage.plan.places["far"] == pytest.approx((1, -4))
    world = World(cottage)
    assert world.range((0, 0, 0.2), 0, 0, 5) == pytest.approx(2, abs=0.01)
    assert world.range((0, 0, 0.2), -math.pi / 2, 0, 5) == pytest.approx(1.95, abs=0.01)
    assert cottage.clearance(0, 0) == pytest.approx(1, abs=0.03)
    assert cottage.clearance(-1, -2) == pytest.approx(0.35, abs=0.03)
    world.add_obstacle(0.65, 0)
    assert world.range((0, 0, 0.2), 0, 0, 5) == pytest.approx(0.5, abs=0.01)
    assert world.room.clearance(0, 0) == pytest.approx(0.5, abs=0.01)


def test_a_missing_floor_is_a_drop(cottage):
    world = World(cottage)
    assert world.is_drop(-1.5, -4.5) and not world.is_drop(-0.5, -4.5)
    assert world.range((-1.5, -4.5, 0.1), 0, -1.5, 2) == 2


def test_ways_go_through_the_door(cottage):
    by_the_jamb = math.dist((0, 0), (-0.77, -2)) + math.dist((-0.77, -2), (1, -4))
    assert Ways(cottage.floor, 0.12).length((0, 0), (1, -4)) == pytest.approx(by_the_jamb, rel=0.05)
    assert (1, -4) in cottage.plan.tour
    assert min(cottage.clearance(*point) for point in cottage.walk) > 0.25


def test_a_lamp_casts_shadows(cottage):
    def floor_level(home, x, y):
        return clean_picture(home, Viewpoint(x, y, 0, -math.pi / 2, 1), 0.05, 4, 4)[..., 0].mean()

    evening = cottage.in_the_evening()
    assert floor_level(cottage, 1, -1.5) == floor_level(cottage, 1, -2.5)
    assert floor_level(evening, 1, -1.5) > 2 * floor_level(evening, 1, -2.5)


def test_a_scan_without_a_plan_finds_its_own_floor_places_and_tour(tmp_path):
    home = read_home(write_home(tmp_path, None, raised=-1.4))
    assert World(home).range((0, 0, 0.2), 0, -math.pi / 2, 2) == pytest.approx(0.2, abs=0.005)
    assert max(math.hypot(*place) for place in home.plan.places.values()) > 3
    assert min(home.floor.room_along(point, point) for point in home.walk) >= 0.17


@pytest.mark.parametrize("seed", range(3))
def test_the_rasterizer_draws_what_rays_meet(cottage, seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(-4, 4, (3000, 1, 3)) + rng.normal(0, 0.35, (3000, 3, 3))
    colours = rng.integers(0, 256, (64, 3), np.uint8)
    textures = [Image.new("RGB", (1, 1), tuple(colour)) for colour in colours]
    paints = rng.integers(64, size=3000)
    mesh = TriangleMesh(corners.astype("f4"), np.zeros((3000, 3, 2)), paints, textures).in_z_order()
    home = replace(cottage, drawn=mesh.drawable(None, (0, 0, 0)))
    picture = clean_picture(home, Viewpoint(0, 0, 0, 0, 0), math.pi / 2, 80, 60)

    down, right = np.mgrid[-30:31, -40:41].reshape(2, -1) / 40
    met = mesh.cast((0, 0, 0), np.column_stack([1 + 0 * right, -right, -down])).triangle
    light = (np.where(met[:, None] < 0, 0, colours[mesh.texture_of[met]]) ** 2.0).reshape(61, 81, 3)
    expected = np.sqrt((light[1:, 1:] + light[1:, :-1] + light[:-1, 1:] + light[:-1, :-1]) / 4)
    assert (abs(picture - expected).max(axis=2) <= 1).mean() > 0.97


def test_a_turning_camera_shears_a_mesh_as_it_shears_a_room(cottage):
    view = Viewpoint(0, 0, math.atan2(-1.95, -0.65), 0, 1.2, yaw_rate=3)
    picture = Camera(shutter=3, gain=3).rgb(cottage, view).astype(int)
    is_wall = picture[..., 0] > 2 * picture[..., 1]
    edges = [is_wall[rows, :150].sum(axis=1).mean() for rows in (slice(0, 10), slice(150, 160))]
    assert edges[1] - edges[0] == pytest.approx(3 * 0.03 * 150 / 160 * 192, abs=2)


def test_the_made_up_tour_is_free():
    home = made_up_home(3)
    assert min(home.floor.room_along(point, point) for point in home.walk) > 0.3


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ('{\n"home": [1, 0,]}', "line 2"),
        ({"home": [1, 0]}, "home must be"),
        ({"places": {"sofa": [3, 1]}}, "no free floor.*sofa"),
        ('{"tour": [[1, NaN]]}', "tour must be"),
        ({"lamps": 3}, "lamps must be a list"),
    ],
)
def test_a_bad_plan_is_named(tmp_path, plan, message):
    with pytest.raises(AibonavError, match=f"cottage.json.*{message}"):
        read_home(write_home(tmp_path, plan))


def test_a_plan_may_have_a_byte_order_mark(tmp_path):
    path = write_home(tmp_path)
    path.with_suffix(".json").write_text(json.dumps(PLAN), "utf-8-sig")
    assert list(read_home(path).plan.places) == ["far"]


def test_a_bad_mesh_is_named(tmp_path):
    with pytest.raises(AibonavError, match="in metres"):
        read_home(write_home(tmp_path, scale=100))
    path = write_home(tmp_path)
    whole = path.read_bytes()
    for data, message in [(whole[:-99], "cut short"), (b"solid x", "not a binary"), (b"", "not a")]:
        path.write_bytes(data)
        with pytest.raises(AibonavError, match=message):
            read_home(path)
