"""Writes logs through the robot's own C, with made-up content."""

import math

import numpy as np

from aibonav.robot.binding import BEHAVIOURS, OUTCOMES, ffi, lib

BATCH_MS = 32


class Recorder:
    """An AnLog and its queue, with a stick that keeps up unless `stalled`."""

    def __init__(self, level="default", cap=1 << 26):
        self.log, self.queue = ffi.new("AnLog *"), ffi.new("AnQueue *")
        self.status = ffi.new("AnStatus *", {"battery_percent": 90})
        self.written, self.stalled, self.frames = bytearray(), False, 0
        self.observation, self.fit = ffi.new("AnObservation *"), 0.0
        self.see(brightness=200)
        lib.an_log_start(self.log, self.queue, getattr(lib, f"AN_LOG_{level.upper()}"), cap)

    def drain(self):
        data = ffi.new("const uint8_t **")
        while size := lib.an_queue_peek(self.queue, data):
            self.written += ffi.buffer(data[0], size)
            lib.an_queue_take(self.queue, size)

    def step(self, work_us=4000):
        self.status.time_ms += BATCH_MS
        self.frames += 1
        lib.an_log_status(self.log, self.status)
        lib.an_log_frame(self.log, self.status.time_ms, self.frames, work_us)
        lib.an_log_scene(self.log, self.observation, self.fit)
        if not self.stalled and self.frames % 32 == 0:
            self.drain()

    def walk(self, seconds, each_frame=None):
        """Go round `circle`, with a belief that peaks at the heading."""
        for _ in range(round(seconds * 1000 / BATCH_MS)):
            self.status.pose = self.status.odometry = circle(
                (self.status.time_ms + BATCH_MS) / 1000
            )
            self.step()
            if self.status.spots:
                peak = round(math.degrees(self.status.pose.heading)) % 360
                lib.an_log_belief(self.log, _BELIEFS + (360 - peak), 360)
            if each_frame:
                each_frame()

    def see(self, brightness, texture=40):
        cells = ffi.buffer(self.observation.brightness)
        cells[:] = bytes([brightness]) * len(cells)
        self.observation.texture = texture

    def use_map(self, spots=5):
        self.fit = 0.8
        self.status.spots, self.status.confident = spots, 1
        self.status.heading_spread, self.status.position_spread = 0.02, 0.05

    def begin(self, behaviour):
        self.status.behaviour = BEHAVIOURS.index(behaviour)

    def finish(self, outcome):
        self.status.previous, self.status.behaviour = self.status.behaviour, 0
        self.status.outcome = OUTCOMES.index(outcome)
        self.status.ended += 1

    def event(self, severity, name, words, number=0):
        lib.an_log_event(self.log, severity, name.encode(), words.encode(), number)

    def picture(self, pixels, sweep=1, encoding=2, pan=0.0, tilt=0.1):
        """`pixels` has rows, columns and three bands."""
        height, width, _ = pixels.shape
        data = ffi.from_buffer("uint8_t[]", np.ascontiguousarray(pixels))
        planes = [(data + band, 3 * width, 3) for band in range(3)]
        image = ffi.new("AnImage *", (planes, width, height, encoding))
        view = ffi.new("AnView *", {"pan": pan, "tilt": tilt})
        return lib.an_log_picture(self.log, sweep, image, view, self.status.odometry)

    def save(self, path, reason="power button"):
        if reason:
            lib.an_log_end(self.log, reason.encode())
        self.drain()
        path.write_bytes(self.written)
        return path


def circle(seconds):
    """A metre's radius, a tenth of a radian each second."""
    turned = seconds / 10
    return math.sin(turned), 1 - math.cos(turned), math.remainder(turned, math.tau)


_BELIEFS = ffi.new(
    "float[]", [math.exp(-abs(math.remainder(cell, 360)) / 8) for cell in range(720)]
)


def troubled_run(path):
    """Learns for 10 s, comes home once, and gets lost the second time. Closed at 40 s."""
    run = Recorder()
    run.begin("learn-room")
    run.walk(10)
    run.finish("done")
    run.use_map()
    run.walk(2)
    for outcome in ["done", "lost"]:
        run.begin("go-home")
        run.walk(6)
        run.status.confident = outcome == "done"
        if outcome == "lost":
            run.see(brightness=200 - 78)  # a quarter of the light
            run.fit = 0.1
            run.event(1, "looking", "it looked around %d times in vain", 3)
        run.walk(6)
        run.finish(outcome)
        run.walk(2)
    return run.save(path)
