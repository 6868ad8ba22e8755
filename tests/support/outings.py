"""A body with known faults walks; its true pose, with noise, is logged as the estimate."""

import math

import numpy as np

from aibonav.robot.binding import ffi, lib
from aibonav.sim.body import Body, Pose
from aibonav.sim.faults import Errors, Faults
from aibonav.sim.world import World
from support.logs import Recorder
from support.walker import Walker, bare_room

FAULTS = Faults(stride_scale=0.8, turn_scale=0.85)
ERRORS = Errors(sideways_gain=1.5, forward_veer=-0.2, slip=0.02)
AHEAD, LEFT, TURN = (0.2, 0, 0), (0, 0.2, 0), (0, 0, 2)
ALL_WAYS = [AHEAD, TURN, LEFT, (-0.2, 0, 0), (0, 0, -2), (0, -0.2, 0)] * 2


class Outing:
    def __init__(self, spots=5, map_metre=1, **settings):
        self.map_metre = map_metre
        self.rng = np.random.default_rng(0)
        self.body = Body(World(bare_room()), FAULTS, ERRORS, self.rng)
        self.walker, self.recorder = Walker(), Recorder()
        self.walker.begin(self.body.angles)
        self.use(**settings)
        self.run(4)
        self.recorder.use_map(spots)
        self.recorder.status.position_spread, self.recorder.status.heading_spread = 0.02, 0.01

    def use(self, **settings):
        self.walker.settings = Walker(**settings).settings
        table = lib.an_configuration_section(ffi.new("AnConfiguration *"), 1).table
        lib.an_log_settings(self.recorder.log, b"walk", table, self.walker.settings)

    def run(self, seconds, velocity=(0, 0, 0)):
        self.walker.request.velocity = velocity
        for _ in range(round(seconds / 0.032)):
            for _ in range(4):
                self.body.tick((1e6 * self.walker.tick()).round().astype(np.int32))
            self.recorder.status.odometry = self.walker.motion.odometry
            x, y, heading = self.rng.normal(self.body.pose, (0.01, 0.01, 0.005))
            self.recorder.status.pose = (
                x / self.map_metre,
                y / self.map_metre,
                math.remainder(heading, math.tau),
            )
            self.recorder.step()

    def walks(self, velocities):
        for velocity in velocities:
            self.run(4, velocity)
            self.run(1.5)
        return self

    def carried_off(self, x, y):
        """Put down there and sent home."""
        self.recorder.status.confident = False
        self.body.put(Pose(x, y, 0))
        self.recorder.begin("go-home")
        self.run(1)
        self.recorder.status.confident = True
        self.run(1)
        return self
