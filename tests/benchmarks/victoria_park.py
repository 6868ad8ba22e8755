"""Landmark SLAM on Victoria Park (Guivant and Nebot, University of Sydney), against its GPS.

python tests/benchmarks/victoria_park.py FOLDER [PATH.txt...]

FOLDER holds the set's aa3_dr.mat and aa3_gpsx.mat, and victoria_park.txt from GTSAM's examples,
in which the trees have ids. Each PATH is another program's result: x, y and heading for each pose.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.optimize import least_squares

from aibonav import LandmarkLog, map_landmarks

STEP_S = 0.2  # the text file has no times; this is about the laser's period
WHEELBASE_M, ENCODER_OFFSET_M = 2.83, 0.76
START = (-67.6, -41.7, 0.62)  # in the GPS's frame, roughly


def read_log(path):
    """Return the log, and the distance driven up to each pose."""
    poses, way, sightings = [(0.0, 0.0, 0.0, 0.0)], [0.0], []
    for kind, _, name, *numbers in map(str.split, path.read_text().splitlines()):
        (time, x, y, heading), offset = poses[-1], complex(*map(float, numbers[:2]))
        if kind == "LANDMARK":
            sightings.append((time, int(name), abs(offset), np.angle(offset)))
        else:
            place = complex(x, y) + offset * np.exp(1j * heading)
            poses.append((time + STEP_S, place.real, place.imag, heading + float(numbers[2])))
            way.append(way[-1] + offset.real)
    return LandmarkLog.from_poses(poses, sightings), way


def true_times(wheels, way):
    """When the truck's own record had come as far."""
    times, speed, steering = (wheels[name].ravel() for name in ("time", "speed", "steering"))
    speed = speed / (1 - np.tan(steering) * ENCODER_OFFSET_M / WHEELBASE_M)
    driven = np.append(0, np.cumsum(speed[:-1] * np.diff(times / 1000)))
    return np.interp(way, np.maximum.accumulate(driven), times / 1000)


def misses(poses, times, gps):
    """Metres from each fix, after a robust fit of the frame, the antenna's place and the clock."""
    fixes = gps["Lo_m"].ravel() + 1j * gps["La_m"].ravel()

    def errors(fit):
        x, y, turn, ahead, left, delay, drift = fit
        antenna = poses[:, :2] @ (1, 1j) + complex(ahead, left) * np.exp(1j * poses[:, 2])
        clock = times + delay + drift * np.linspace(0, 1, len(times))
        found = np.interp(gps["timeGps"].ravel() / 1000, clock, antenna)
        return (found * np.exp(1j * turn) + complex(x, y) - fixes).view(float)

    fit = least_squares(errors, [*START, 0, 0, 0, 0], loss="cauchy", f_scale=2)
    return abs(fit.fun.view(complex))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    log, way = read_log(folder / "victoria_park.txt")
    times, gps = true_times(loadmat(folder / "aa3_dr.mat"), way), loadmat(folder / "aa3_gpsx.mat")
    paths = {
        "batch": map_landmarks(log).poses,
        "batch, fit_noise=0": map_landmarks(log, parameters={"fit_noise": 0}).poses,
        "ekf": map_landmarks(log, "ekf").poses,
    }
    for name, poses in (paths | {name: np.loadtxt(name) for name in sys.argv[2:]}).items():
        median, most = np.percentile(misses(poses, times, gps), [50, 90])
        print(f"{name:20} median {median:.2f} m, 90 % within {most:.2f} m")
