"""The default field of beacons in a simulated room, and the robot's code that looks at it."""

import colorsys

from aibonav.native.base.parameters import read_table
from aibonav.robot.binding import ffi, lib
from aibonav.sim import camera
from aibonav.sim.world import Beacon, World

_TABLE = read_table("native/beacons/field.def")
FIELD = _TABLE.resolve()
PLACES = [(FIELD[f"beacon{n}_x_m"], FIELD[f"beacon{n}_y_m"]) for n in range(1, 7)]


def paint(name):
    return [255 * level for level in colorsys.hsv_to_rgb(FIELD[f"{name}_hue_deg"] / 360, 0.8, 0.8)]


def with_beacons(room):
    world = World(room)
    for number, place in enumerate(PLACES, 1):
        bands = (paint(FIELD[f"beacon{number}_{band}"]) for band in ("top", "bottom"))
        world.add_beacon(Beacon(*place, *bands))
    return world.room


def started_beacons():
    beacons = ffi.new("AnBeacons *")
    lib.an_beacons_start(beacons, ffi.from_buffer("AnField *", bytearray(_TABLE.pack())))
    return beacons


def look(beacons, frame, **view):
    """Show it a frame of the simulated camera; return each sighted beacon's range and bearing."""
    data = ffi.from_buffer("uint8_t[]", frame)
    planes = [(data + band * camera.WIDTH, 3 * camera.WIDTH, 1) for band in (0, 2, 1)]
    image = ffi.new("AnImage *", (planes, camera.WIDTH, camera.HEIGHT, lib.AN_YCBCR_AIBO))
    lens = ffi.new("AnCamera *", {"fov": camera.FOV, "readout_s": camera.READOUT_S})
    lib.an_beacons_look(beacons, lens, image, ffi.new("AnView *", {"height": 0.235, **view}))
    seen = beacons.sightings[0 : beacons.sighting_count]
    return {own.landmark: (own.range, own.bearing) for own in seen}
