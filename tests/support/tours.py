"""Turns and head sweeps in the simulator's rooms, with the truth beside them."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from aibonav.formats.pictures.camera_file import read_camera
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.rooms.made import furnished
from aibonav.visual.interface import learn

ERS7 = read_camera("ers7")
TILT = math.radians(18)
HEAD_NOISE = math.radians(1.5)
PANS = np.radians(np.linspace(-88, 88, 15))
CROSS = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)], float)
QUICK = {"colour_bits": 4}  # spares the time of a large colour table


class Tour:
    """A camera in a room. Its true direction is off by the head's noise."""

    def __init__(self, room, seed=0, **camera):
        self.room, self.rng = room, np.random.default_rng(seed)
        self.camera = Camera(self.rng, **camera)

    def picture(self, x, y, yaw, noise=HEAD_NOISE, tilt=TILT):
        slip, nod = self.rng.normal(0, noise, 2)
        return self.camera.rgb(self.room, Viewpoint(x, y, yaw + slip, tilt + nod))

    def turns(self, spots, stated=None, frames=90, span=math.tau):
        """The arguments of `learn`. `stated` has each spot's x, y and heading error as told."""
        headings = np.linspace(0, span, frames, endpoint=False)
        told = np.c_[spots, np.zeros(len(spots))] if stated is None else np.asarray(stated)
        return {
            "source": [self.picture(x, y, heading) for x, y in spots for heading in headings],
            "headings": (told[:, 2:] + headings).ravel(),
            "positions": told[:, :2].repeat(frames, axis=0),
            "tilts": TILT,
            "camera": ERS7,
        }

    def learn(self, spots=CROSS[:1], stated=None, frames=90, **parameters):
        return learn(**self.turns(spots, stated, frames), **QUICK | parameters)

    def sweep(self, localizer, x, y, heading, pans=PANS):
        """Every frame's estimate, for a body that stands still."""
        return [
            localizer.update(self.picture(x, y, heading + pan), pan=pan, tilt=TILT) for pan in pans
        ]

    def anywhere(self, reach=(1.8, 1.8), clearance=0.35):
        """A pose within an ellipse, clear of the furniture."""
        while True:
            radius, bearing = math.sqrt(self.rng.random()), self.rng.uniform(0, math.tau)
            x, y = radius * reach[0] * math.cos(bearing), radius * reach[1] * math.sin(bearing)
            if self.room.clearance(x, y) > clearance:
                return x, y, self.rng.uniform(-math.pi, math.pi)

    def misplaced(self, spots, metres=0.15, degrees=5):
        """Each spot as told: this far off in a random direction."""
        bearings = self.rng.uniform(0, math.tau, len(spots))
        turns = math.radians(degrees) * self.rng.choice([-1, 1], len(spots))
        return np.c_[spots + metres * np.c_[np.cos(bearings), np.sin(bearings)], turns]


@cache
def living_room():
    return furnished(0)


@cache
def one_spot():
    return Tour(living_room()).learn(frames=120)


class Miss(NamedTuple):
    metres: float
    degrees: float
    confident: bool
    is_covered: bool  # by the reported 95 % region of x, y and heading


def degrees_off(estimate, heading):
    if estimate.heading is None:
        return 180.0
    return abs(math.degrees(math.remainder(estimate.heading - heading, math.tau)))


def miss(estimate, x, y, heading):
    if estimate.position is None:
        return Miss(9.0, degrees_off(estimate, heading), False, False)
    error = np.subtract([*estimate.position, estimate.heading], [x, y, heading])
    error[2] = math.remainder(error[2], math.tau)
    is_covered = error @ np.linalg.solve(estimate.covariance, error) < 7.815
    return Miss(
        np.hypot(*error[:2]), degrees_off(estimate, heading), estimate.confident, is_covered
    )
