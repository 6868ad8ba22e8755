"""One EKF update, by filterpy and by aibonav, on the same sightings in one run.

PYTHONPATH=tests python tests/benchmarks/landmark_ekf.py
"""

import math
import time

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter

from aibonav.landmarks.methods import LandmarkFilter, track_landmarks
from aibonav.landmarks.recording import LandmarkLog
from support.landmark_runs import PLACES, sight

COUNT = 10_000
ROUNDS = 7
START = 0, 0, 0
NOISE = {"range_noise_m": 0.06, "range_noise_share": 0, "bearing_noise_deg": 1.5, "gate": 1e6}


def expected(pose, x, y):
    dx, dy = x - pose[0], y - pose[1]
    return np.array([math.hypot(dx, dy), math.atan2(dy, dx) - pose[2]])


def jacobian(pose, x, y):
    dx, dy = x - pose[0], y - pose[1]
    square = dx * dx + dy * dy
    distance = math.sqrt(square)
    return np.array([[-dx / distance, -dy / distance, 0], [dy / square, -dx / square, -1]])


def by_filterpy(rows):
    peer = ExtendedKalmanFilter(3, 2)
    peer.x, peer.P = np.zeros(3), 0.02**2 * np.eye(3)
    peer.R = np.diag([0.06, math.radians(1.5)]) ** 2
    calls = [(row[2:], PLACES[row[1]]) for row in rows]
    began = time.thread_time()
    for seen, place in calls:
        peer.update(seen, jacobian, expected, args=place, hx_args=place)
    return time.thread_time() - began, peer.x


def by_whole_log(rows):
    log = LandmarkLog.from_speeds([[0, 0, 0]], rows, PLACES)
    result = track_landmarks(log, "ekf", start=START, parameters=NOISE)
    return result.cpu_s, result.poses[-1]


def by_single_calls(rows):
    running, calls = LandmarkFilter(PLACES, "ekf", start=START, parameters=NOISE), rows.tolist()
    began = time.thread_time()
    for _, name, distance, bearing in calls:
        running.see(name, distance, bearing)
    return time.thread_time() - began, running.pose


def main():
    rng = np.random.default_rng(0)
    names = rng.choice(list(PLACES), COUNT)
    rows = np.array([[0, name, *sight((0.03, 0, 0.02), PLACES[name])] for name in names])
    rows[:, 2:] += rng.normal(size=(COUNT, 2)) * (0.06, 0.025)
    ways = by_filterpy, by_whole_log, by_single_calls
    rounds = [[way(rows) for way in ways] for _ in range(ROUNDS)]
    times = np.median([[seconds for seconds, _ in own] for own in rounds], axis=0) / COUNT
    for way, seconds, (_, pose) in zip(ways, times, rounds[0], strict=True):
        apart = np.abs(pose - rounds[0][0][1]).max()
        print(f"{way.__name__:16}{1e6 * seconds:7.2f} µs {times[0] / seconds:5.0f}×, ±{apart:.0e}")


if __name__ == "__main__":
    main()
