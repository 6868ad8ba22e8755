"""Made-up floors for the range localizers, with exact scans that owe nothing to their code."""

import itertools

import numpy as np

from aibonav.ranging.log import RangeLog
from aibonav.ranging.occupancy import OccupancyMap
from aibonav.ranging.sensor import RangeSensor

FRONT = np.radians(np.arange(-90, 91))
ALL_ROUND = np.radians(np.arange(-180, 180))


def ring(*corners):
    return np.column_stack([corners, np.roll(corners, -1)])


# A room with a block in its middle; points are complex numbers.
OFFICE = np.vstack(
    [
        ring(0, 7, 7 + 1j, 14 + 1j, 14 + 8j, 12 + 10j, 3 + 10j, 3 + 9j, 9j),
        ring(4 + 4j, 10 + 4j, 10 + 6j, 6 + 6.5j, 4 + 6j),
        ring(12.8 + 4j, 13.3 + 4j, 13.3 + 4.6j, 12.8 + 4.6j),
    ]
)
ROUND_TRIP = [2 + 2j, 11.5 + 2.5j, 11.5 + 8j, 2 + 7.5j, 2 + 2j]


def grid_of(walls, resolution=0.05):
    """Cells whose middle is on a wall are occupied, and those within the walls are free."""
    corner = complex(walls.real.min(), walls.imag.min()) - (1 + 1j) * (1 + resolution / 2)
    size = (complex(walls.real.max(), walls.imag.max()) - corner + 1 + 1j) / resolution
    y, x = np.indices((int(size.imag), int(size.real)))
    points = corner + resolution * (x + 0.5 + 1j * (y + 0.5))
    occupied, inside = np.zeros((2, *points.shape), bool)
    for first, last in walls:
        along = (last - first) / abs(last - first)
        local = (points - first) / along
        away = np.abs(local - np.clip(local.real, 0, abs(last - first)))
        occupied |= away <= 0.501 * resolution * max(abs(along.real), abs(along.imag))
        spans = (first.imag > points.imag) != (last.imag > points.imag)
        inside ^= spans & (local.imag * along.imag > 0)
    return OccupancyMap(occupied, inside & ~occupied, resolution, (corner.real, corner.imag, 0))


def path_through(places, step=0.4, turn=0.4):
    """Straight runs, with turns on the spot between them."""
    rows, heading = [], np.angle(places[1] - places[0])
    for first, last in itertools.pairwise(places):
        change = np.angle((last - first) * np.exp(-1j * heading))
        turns = np.linspace(0, change, int(abs(change) / turn + 0.99), endpoint=False)
        rows += [(first.real, first.imag, heading + part) for part in turns]
        heading += change
        run = np.linspace(first, last, int(abs(last - first) / step) + 1, endpoint=False)
        rows += [(point.real, point.imag, heading) for point in run]
    return np.array(rows)


def scans_from(walls, poses, angles, mount=(0, 0, 0), longest=20):
    turns = np.exp(1j * poses[:, 2])
    origins = poses[:, 0] + 1j * poses[:, 1] + turns * complex(*mount[:2])
    beams = turns[:, None] * np.exp(1j * (angles + mount[2]))
    ranges = np.full(beams.shape, np.inf)
    for ends in walls:
        first, last = ((end - origins[:, None]) / beams for end in ends)
        with np.errstate(all="ignore"):
            hit = (first + (last - first) * first.imag / (first.imag - last.imag)).real
        ranges = np.where((first.imag * last.imag <= 0) & (hit > 0) & (hit < ranges), hit, ranges)
    return np.where(ranges < longest, ranges, np.inf)


def drive(poses, walls=OFFICE, angles=FRONT, mount=(0, 0, 0), slip=1.0, longest=20, seed=0):
    """A log with 1 cm of range noise, whose odometry drifts and has a frame of its own."""
    random = np.random.default_rng(seed)
    ranges = scans_from(walls, poses, angles, mount, longest)
    ranges += random.normal(0, 0.01, ranges.shape)
    steps = np.diff(poses[:, 0] + 1j * poses[:, 1]) * np.exp(-1j * poses[:-1, 2])
    turns = np.diff(poses[:, 2])
    turns += slip * (abs(steps) + abs(turns)) * random.normal(0.02, 0.03, len(steps))
    steps *= 1 + slip * random.normal(0.02, 0.04, len(steps))
    headings = np.cumsum([1.0, *turns])
    places = np.cumsum([5 - 3j, *(steps * np.exp(1j * headings[:-1]))])
    odometry = np.column_stack([places.real, places.imag, headings])
    times = 100 + 0.5 * np.arange(len(poses))
    return RangeLog(times, odometry, ranges.astype(np.float32), RangeSensor(angles, mount))


def as_carmen(log):
    lines = []
    for time, pose, ranges in zip(log.times, log.odometry, log.ranges, strict=True):
        beams = " ".join(f"{one:.3f}" for one in np.nan_to_num(ranges, posinf=81.83))
        where = " ".join(f"{value:.6f}" for value in pose)
        lines.append(f"FLASER {len(ranges)} {beams} {where} {where} {time} host {time - 100}\n")
    return "".join(lines)


def distances(poses, truth):
    return np.hypot(*(poses[:, :2] - truth[:, :2]).T)
