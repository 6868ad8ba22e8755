"""The motion code alone in place of the runtime, for tests of the walk and the simulator."""

from types import SimpleNamespace

import numpy as np

from aibonav.native.base.parameters import read_table
from aibonav.robot.binding import ffi, lib
from aibonav.sim.rooms.room import Face, Room, level, upright
from aibonav.sim.simulation import Simulation

NO_STICK = SimpleNamespace(shared=None, step=lambda time_ms: None)


class Walker:
    def __init__(self, **settings):
        self.settings = ffi.new(
            "AnWalkSettings *", read_table("robot/model/walk.def").resolve(settings)
        )
        self.request = ffi.new(
            "AnMotionRequest *", {"posture": lib.AN_POSTURE_STAND, "tilt": 0.314}
        )
        self.motion = ffi.new("AnMotion *")
        self.history = ffi.new("AnMotionHistory *")
        self.sample = None
        self.views = []

    @property
    def odometry(self):
        pose = self.motion.odometry
        return np.array([pose.x, pose.y, pose.heading])

    @property
    def angles(self):
        return np.array(list(self.motion.joints.angles))

    def begin(self, angles):
        self.sample = ffi.new("AnSample *", {"joints": [round(1e6 * angle) for angle in angles]})
        lib.an_motion_start(self.motion, self.sample)

    def tick(self):
        lib.an_motion_step(self.motion, self.settings, self.request)
        return self.angles

    def start(self, shared):
        pass

    def status(self):
        return ffi.new("AnStatus *", {"pose": self.motion.odometry})

    def sense(self, sensors):
        if self.sample is None:
            lib.an_motion_start(self.motion, sensors.samples)
        for tick in range(lib.AN_BATCH_TICKS):
            self.sample = sensors.samples + tick
            lib.an_history_reading(self.history, self.sample)

    def see(self, frame):
        self.views.append((frame.time_ms, lib.an_history_view(self.history, frame.time_ms)))

    def act(self, actuators):
        actuators.motors_on = 1
        for tick in range(lib.AN_BATCH_TICKS):
            self.tick()
            play_time = self.sample.time_ms + (tick + 1) * lib.AN_TICK_MS
            command = (play_time, self.motion.odometry, self.motion.joints)
            lib.an_history_command(self.history, ffi.new("AnMotionSample *", command))
            lib.an_joints_write(ffi.addressof(self.motion.joints), actuators.joints[tick])


def bare_room(paint=0.25, distance=20):
    """Return a floor, and one wall ahead with this radiance, or these rows and columns of it."""
    radiance = np.broadcast_to(paint, (2, 2, 3)) if np.ndim(paint) < 2 else paint
    wall = Face.of(upright((distance, distance), (distance, -distance), 0, distance), radiance)
    floor = Face.of(level((-30, -30), (30, 30), 0, True), np.full((2, 2, 3), 0.1))
    return Room("bare", (wall, floor))


def standing(room, seed=0, errors=None, faults=None, **settings):
    """Return a simulation whose Walker has got up, and has been put back at home."""
    simulation = Simulation(room, NO_STICK, seed, errors, Walker(**settings), faults)
    assert simulation.run(8, lambda: lib.an_motion_is_standing(simulation.runtime.motion))
    simulation.run(0.3)
    simulation.body.put(type(simulation.true_pose)(0, 0, 0))
    return simulation
