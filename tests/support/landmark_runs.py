"""Made-up drives among landmarks, and a textbook EKF on filterpy to compare with."""

import math
from typing import NamedTuple

import numpy as np

from aibonav.landmarks.recording import LandmarkLog
from aibonav.scores import rms, wrap

PLACES = {3: (3.0, 0.5), 7: (1.0, 4.0), 12: (-3.0, 2.5), 40: (-1.0, -2.0), 41: (2.5, 3.0)}
STEP_S = 0.1


class Drive(NamedTuple):
    odometry: np.ndarray  # time, speed, turn rate
    sightings: np.ndarray
    poses: np.ndarray

    @property
    def log(self):
        return LandmarkLog.from_speeds(self.odometry, self.sightings, PLACES)

    def error(self, result, rows=slice(None)):
        return rms(np.hypot(*(result.poses - self.poses)[rows, :2].T))


def arc(pose, way, turn):
    """The velocity model as the textbook writes it."""
    x, y, heading = pose
    if abs(turn) < 1e-7:
        return np.array([x + way * math.cos(heading), y + way * math.sin(heading), heading + turn])
    radius, end = way / turn, heading + turn
    x += radius * (math.sin(end) - math.sin(heading))
    return np.array([x, y + radius * (math.cos(heading) - math.cos(end)), end])


def sight(pose, place):
    dx, dy = place[0] - pose[0], place[1] - pose[1]
    return np.array([math.hypot(dx, dy), wrap(math.atan2(dy, dx) - pose[2])])


def drive(seconds=60, seed=0, *, noise=1.0, speed=1.0, delay_steps=0, ranges=1.0, askew=0.0):
    """Wavy laps, with a sighting at every second record. The keywords spoil robot and sensor."""
    rng, times = np.random.default_rng(seed), np.arange(round(seconds / STEP_S)) * STEP_S
    rates = 0.2 + 0.35 * np.sign(np.sin(times * 1.3 + 0.1))
    speeds = 0.3 + 0.1 * np.sign(np.sin(times * 0.7 + 0.1))
    late = np.pad([speed * speeds, rates], [(0, 0), (delay_steps, 0)]).T * STEP_S
    poses, sightings = [np.zeros(3)], []
    for row, time in enumerate(times[1:]):
        way, turn = late[row] + noise * rng.normal(size=2) * (0.005, 0.01)
        poses.append(arc(poses[-1], way, turn))
        if row % 2:
            name = list(PLACES)[row // 2 % len(PLACES)]
            seen = sight(poses[-1], PLACES[name]) * (ranges, 1) + (0, askew)
            sightings.append([time, name, *seen + noise * rng.normal(size=2) * (0.06, 0.025)])
    return Drive(np.column_stack([times, speeds, rates]), np.array(sightings), np.array(poses))


def mounted(run, x, y, degrees):
    """The same drive, as a sensor at this pose on the robot sees it."""
    times, ids, ranges, bearings = run.sightings.T
    seen = (ranges * np.exp(1j * bearings) - complex(x, y)) * np.exp(-1j * math.radians(degrees))
    return run._replace(sightings=np.column_stack([times, ids, np.abs(seen), np.angle(seen)]))


def slopes(function, at, step=1e-5):
    """A Jacobian by central differences, for a function whose values may be angles."""
    nudges = step * np.eye(len(at))
    return np.column_stack([wrap(function(at + d) - function(at - d)) / (2 * step) for d in nudges])


def write_csv(path, run, with_map=True):
    rows = [f"{t:.3f},{v:.3f},{math.degrees(w):.4f},,,,," for t, v, w in run.odometry]
    for time, name, distance, bearing in run.sightings:
        place = "{},{}".format(*PLACES[name]) if with_map else ","
        rows.append(f"{time:.3f},,,{name:.0f},{distance:.4f},{math.degrees(bearing):.4f},{place}")
    header = "time_s,speed_m_s,turn_deg_s,id,range_m,bearing_deg,landmark_x_m,landmark_y_m"
    rows.sort(key=lambda row: float(row.partition(",")[0]))
    path.write_text("\n".join([header, *rows, ""]))
    return path


def write_mrclam(folder, run, robot=2, epoch=1248444187.0):
    """Subjects 6 to 10 are the landmarks, and a barcode is ten times its subject."""
    subjects = dict(zip(PLACES, range(6, 11), strict=True))
    seen = [[t + epoch, 10 * subjects[name], r, b] for t, name, r, b in run.sightings]
    tables = {
        "Barcodes": [[subject, 10 * subject] for subject in range(1, 11)],
        "Landmark_Groundtruth": [[subjects[name], *at, 0, 0] for name, at in PLACES.items()],
        f"Robot{robot}_Odometry": run.odometry + np.array([epoch, 0, 0]),
        f"Robot{robot}_Measurement": [*seen, [seen[-1][0], 10, 1, 0], [seen[-1][0], 77, 1, 0]],
    }
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        np.savetxt(folder / f"{name}.dat", rows, "%.13g", " \t ", header="Data Format:")
    return folder
