"""Walks and look-rounds in made-up homes, with the faults of an ERS-7, and their truth."""

import cmath
import csv
import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image

import aibonav
from aibonav.formats.pictures.frame import Frame, Source
from aibonav.sim.camera import Camera, Viewpoint
from aibonav.sim.homes.home import make_home
from aibonav.sim.homes.made import DOORS, made_up_home
from aibonav.sim.person import Person
from aibonav.sim.rooms import paints
from aibonav.sim.rooms.builder import Builder, Place
from aibonav.sim.rooms.furniture import furnish
from aibonav.sim.rooms.room import Face, Room, level, sides, upright
from aibonav.visual.home.walk import learn_walk
from aibonav.visual.locating import locate_frames

ERS7 = aibonav.read_camera("ers7")
RATE_HZ, SPEED_M_S, TURN_RAD_S, TILT = 10, 0.2, math.radians(45), math.radians(18)
SWEEP = np.radians(np.linspace(-88, 88, 15))
HEAD_NOISE, GAIT_ROLL = math.radians(1.5), math.radians(2)
# Through the living room, the kitchen and the hall, and back to the start.
LOOP = [
    (0, 0),
    (1.6, 0.6),
    (2.9, 0.6),
    (3.7, 0.5),
    (3.4, -1.2),
    (3.4, -2.5),
    (1, -2.5),
    (1, -1.2),
    (0, 0),
]

home = cache(made_up_home)


@dataclass
class Recording:
    frames: list
    truth: np.ndarray  # x, y and heading at each frame

    @property
    def source(self):
        return Source(Path("the walk"), len(self.frames), (), self.frames.__iter__)

    def learn(self, old=None):
        return learn_walk(self.source, ERS7, old)

    def locate(self, room):
        return [estimate for _, estimate in locate_frames(aibonav.Localizer(room), self.frames)]

    def save(self, folder):
        folder.mkdir(parents=True)
        rows = [
            ["file", "time_s", "pan_deg", "tilt_deg", "odom_x_m", "odom_y_m", "odom_heading_deg"]
        ]
        for frame in self.frames:
            Image.fromarray(frame.pixels).save(folder / frame.name, compress_level=0)
            pan, tilt, heading = np.degrees([frame.pan, frame.tilt, frame.odometry[2]])
            rows.append([frame.name, frame.time_s, pan, tilt, *frame.odometry[:2], heading])
        with (folder / "frames.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return folder


def route(points, heading=0.0, stops=()):
    """Return the poses along a way. It turns round once at each of the stops."""
    poses = [np.array([[*points[0], heading]])]

    def go(*change):
        count = (
            int(RATE_HZ * (math.hypot(*change[:2]) / SPEED_M_S + abs(change[2]) / TURN_RAD_S)) + 1
        )
        poses.append(poses[-1][-1] + np.arange(1, count + 1)[:, None] / count * change)

    for start, end in pairwise(points):
        dx, dy = np.subtract(end, start)
        go(
            0,
            0,
            math.tau * (start in stops)
            + math.remainder(math.atan2(dy, dx) - poses[-1][-1, 2], math.tau),
        )
        go(dx, dy, 0)
    return np.concatenate(poses)


def odometry(truth, rng):
    """Legs that reckon 2 % too far and 9 % too much of a turn, veer, and slip."""
    steps, turns = abs(np.diff(truth[:, :2] @ (1, 1j))), np.diff(truth[:, 2])
    slip = (
        1
        + np.repeat(rng.normal(0, 0.05, (2, len(steps) // RATE_HZ + 1)), RATE_HZ, 1)[
            :, : len(steps)
        ]
    )
    headings = np.r_[0, np.cumsum(1.09 * slip[0] * turns - math.radians(3) * steps)]
    places = np.r_[0, np.cumsum(1.02 * slip[1] * steps * np.exp(1j * headings[1:]))]
    return np.column_stack([places.real, places.imag, headings])


def record(room, truth, pans, seed=0, people=()):
    rng = np.random.default_rng(seed)
    camera, is_walking = Camera(rng), np.ptp(truth[:, :2], axis=0).any()
    rates, frames = RATE_HZ * np.gradient(pans + is_walking * truth[:, 2]), []
    for n, ((x, y, heading), pan, own) in enumerate(
        zip(truth, pans, odometry(truth, rng), strict=True)
    ):
        yaw, tilt = rng.normal((heading + pan, TILT), HEAD_NOISE)
        view = Viewpoint(
            x, y, yaw, tilt, roll=is_walking * rng.normal(0, GAIT_ROLL), yaw_rate=rates[n]
        )
        pixels = camera.rgb(_with_people(room, people), view)
        frames.append(Frame(pixels, f"{n:05}.png", n / RATE_HZ, pan, TILT, odometry=tuple(own)))
    return Recording(frames, truth)


def _with_people(room, people):
    for person in people:
        person.walk(1 / RATE_HZ)
    faces = [
        Face(frame, face.texture)
        for p in people
        for frame, face in zip(p.frames, p.faces, strict=True)
    ]
    return room.plus(faces) if faces else room


def walk(room, truth, seed=0):
    return record(room, truth, np.resize(np.r_[SWEEP, SWEEP[-2:0:-1]], len(truth)), seed)


def look_round(room, pose, seed=0, people=()):
    """A sweep of the head, half a turn that no picture shows, and a sweep back."""
    truth = np.repeat([pose, np.add(pose, (0, 0, math.pi))], len(SWEEP), axis=0)
    return record(room, truth, np.r_[SWEEP, SWEEP[::-1]], seed, people)


def poses_near(room, truth, count, seed=0, reach=0.6):
    """Return random poses on free floor, in sight of the walk and within reach of it."""
    rng, poses = np.random.default_rng(seed), []
    while len(poses) < count:
        start = truth[rng.integers(len(truth)), :2]
        way, far = cmath.rect(1, rng.uniform(0, math.tau)), reach * math.sqrt(rng.random())
        x, y = start + far * np.array([way.real, way.imag])
        is_seen = room.range((*start, 0.2), (way.real, way.imag, 0), 1.0) > far
        if is_seen and room.clearance(x, y) > 0.25 and not room.is_drop(x, y):
            poses.append((x, y, rng.uniform(-math.pi, math.pi)))
    return poses


def passers_by(pose, seed):
    """Two people who cross near a place while the robot looks round."""
    rng, people = np.random.default_rng(seed), []
    for _ in range(2):
        way = cmath.rect(1, rng.uniform(0, math.tau))
        ends = [complex(*pose[:2]) + way * complex(rng.uniform(0.5, 0.9), side) for side in (-1, 1)]
        people.append(Person([(end.real, end.imag) for end in ends], 0.7, rng))
    return people


def miss(estimate, pose):
    """Return the metres and degrees by which an estimate is off."""
    if estimate.position is None:
        return math.inf, 180.0
    return math.dist(estimate.position, pose[:2]), abs(
        math.degrees(math.remainder(estimate.heading - pose[2], math.tau))
    )


def is_right(estimate, pose):
    metres, degrees = miss(estimate, pose)
    return metres < 0.3 and degrees < 10


def rearranged(room):
    """Slide all that is at one wall of each large room 40 cm along it, and shut a door."""
    corners = room.mesh.corners.copy()
    for low, high, shift in [
        ((-2.198, -1.7), (-1.25, 1.7), (0, 0.4, 0)),
        ((4.35, -1.7), (5.298, 1.7), (0, -0.4, 0)),
        ((-2.1, -6.198), (1.1, -5.25), (0.4, 0, 0)),
        ((1.4, -6.198), (4.2, -5.25), (-0.4, 0, 0)),
    ]:
        corners[((corners[..., :2] > low) & (corners[..., :2] < high)).all(axis=(1, 2))] += (
            np.float32(shift)
        )
    door, builder = (
        DOORS["living room to hall"],
        Builder(np.random.default_rng(0), [(0, 0, 2)], 0, 0.7),
    )
    Place(builder, door.middle, door.yaw).box(
        (-0.02, 0.02), (-0.35, 0.35), (0, 2), paints.wood((0.5, 0.35, 0.2), 0.3)
    )
    return make_home(room.name, replace(room.mesh, corners=corners), room.plan, room.name).plus(
        builder.faces
    )


def symmetric_room(seed=0, is_marked=False):
    """A room that half a turn about its middle leaves the same, but for a bookcase if marked."""
    builder = Builder(np.random.default_rng(seed), [(0, 0, 2.0)])
    walls = list(sides([(2.6, 1.9), (2.6, -1.9), (-2.6, -1.9), (-2.6, 1.9)]))[:2]
    builder.add(level((0, -1.9), (2.6, 1.9), 0, True), paints.wood((0.42, 0.26, 0.13), 0.16), 0.02)
    builder.add(level((0, -1.9), (2.6, 1.9), 2.5, False), paints.plain((0.8, 0.8, 0.78)), 0.05)
    for wall in walls:
        builder.add(upright(*wall, 0, 2.5), paints.plain((0.75, 0.72, 0.65)), 0.02)
    furnish(builder, walls, 0.9)
    builder.faces += [Face(face.frame * (-1, -1, 1), face.texture) for face in builder.faces]
    if is_marked:
        Place(builder, (1.9, 0), math.pi).box(
            (0, 0.3), (-0.6, 0.6), (0, 1.6), paints.wood((0.3, 0.2, 0.1)), paints.books
        )
    return Room("symmetric", tuple(builder.faces))
