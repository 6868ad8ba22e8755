"""The range localizers beside MRPT's pf-localization (Debian's mrpt-apps), in one run.

PYTHONPATH=tests python tests/benchmarks/ranging.py [FOLDER...]

A folder has scans.clf, map.yaml and reference.txt. All scans are fed, and the odd ones scored.
"""

import gzip
import re
import resource
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image

from aibonav.ranging.reading import read_range_log
from aibonav.ranging.ros_map import read_ros_map
from aibonav.ranging.tracker import RangeTracker
from aibonav.scores import rms
from support.places import DATA

ROUNDS = 3
NO_RETURN = 50.0
# Tuned for these logs: 2,000 particles, noise floors of 8 cm and 4 degrees, every third beam.
SETTINGS = """
[LocalizationExperiment]
logOutput_dir=out
map_file=map.gridmap.gz
rawlog_file=scans.rawlog
particles_count=2000
3DSceneFrequency=-1
init_PDF_mode=1
init_PDF_min_x={low[0]}
init_PDF_max_x={high[0]}
init_PDF_min_y={low[1]}
init_PDF_max_y={high[1]}
init_PDF_min_yaw_deg={low[2]}
init_PDF_max_yaw_deg={high[2]}
SAVE_STATS_ONLY={quiet}
rawlog_offset={skipped}
[DummyOdometryParams]
minStdXY=0.08
minStdPHI=4
[PF_options]
PF_algorithm=0
resamplingMethod=0
adaptiveSampleSize=0
BETA=0.5
sampleSize=2000
[KLD_options]
[MetricMap]
occupancyGrid_count=1
[MetricMap_occupancyGrid_00_creationOpts]
resolution=0.05
"""
# The likelihood field's deviation, weights, range and decimation. They are stored in the map's
# file, where image2gridmap writes the defaults, and the settings cannot override them.
FIELD, TUNED_FIELD = (struct.pack("<4fI", sd, 0.95, 0.05, 81, n) for sd, n in [(0.35, 5), (0.1, 3)])


def run(folder, *command):
    """Return the program's output and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True
    )
    return done.stdout + done.stderr, resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before


class Mrpt:
    def __init__(self, folder, log, grid, start):
        self.folder, self.count = folder, len(log.ranges)
        self.start = np.array([*start[:2], np.degrees(start[2])])
        self._write_log(log)
        run(folder, "carmen2rawlog", "-q", "-w", "-i", "scans.log", "-o", "scans.rawlog")
        shades = np.where(grid.occupied, 0, np.where(grid.free, 255, 128)).astype(np.uint8)
        Image.fromarray(shades[::-1]).save(folder / "map.png")
        x, y = -grid.origin[:2] / grid.resolution
        run(folder, *f"image2gridmap -w -i map.png -r {grid.resolution} --px {x} --py {y}".split())
        stored = gzip.decompress((folder / "map.gridmap.gz").read_bytes())
        assert stored.count(FIELD) == 1
        (folder / "map.gridmap.gz").write_bytes(gzip.compress(stored.replace(FIELD, TUNED_FIELD)))

    def _write_log(self, log):
        """MRPT centres the beams on the laser's heading, so the laser is turned to their middle."""
        angles = log.sensor.angles
        geometry = f"0 {angles[0]} {np.ptp(angles)} {angles[1] - angles[0]} {NO_RETURN} 0.01 0"
        with (self.folder / "scans.log").open("w") as file:
            for (x, y, heading), ranges in zip(log.odometry, log.ranges, strict=True):
                beams = " ".join(f"{one:.3f}" for one in np.nan_to_num(ranges, nan=NO_RETURN))
                poses = f"{x} {y} {heading + angles.mean()} {x} {y} {heading}"
                print(f"ROBOTLASER1 {geometry} {len(angles)} {beams} 0 {poses}", end="", file=file)
                print(" 0 0 0 0 0 1.0 host 1.0", file=file)

    def _localize(self, quiet, skipped=0):
        spread = np.array([0.1, 0.1, 3])
        low, high = self.start - spread, self.start + spread
        settings = SETTINGS.format(low=low, high=high, quiet=int(quiet), skipped=skipped)
        (self.folder / "settings.ini").write_text(settings)
        return run(self.folder, "pf-localization", "settings.ini")

    def positions(self):
        rows = re.findall(r"PDF estimation: \(([^,]+),([^,]+),", self._localize(quiet=False)[0])
        return np.array(rows, dtype=float)

    def seconds(self):
        """Without logging, and less the time of a run that only loads the map and the scans."""
        return self._localize(quiet=True)[1] - self._localize(quiet=True, skipped=10**6)[1]


def rmse_cm(positions, truth):
    return 100 * rms(np.hypot(*(positions[:, :2] - truth[:, :2]).T)[1::2])


def benchmark(folder, scratch):
    log, grid = read_range_log(folder / "scans.clf"), read_ros_map(folder / "map.yaml")
    truth = np.loadtxt(folder / "reference.txt")[:, 1:]
    peer = Mrpt(scratch, log, grid, truth[0])
    errors = {"MRPT": rmse_cm(peer.positions(), truth)}
    seconds = {"MRPT": [], "hybrid": [], "markov": [], "scanmatch": []}
    for _ in range(ROUNDS):
        seconds["MRPT"].append(peer.seconds())
        for method in list(seconds)[1:]:
            tracker = RangeTracker(grid, log.sensor, method=method, start=truth[0])
            began = time.process_time()
            poses = tracker.run(log.odometry, log.ranges).pose
            seconds[method].append(time.process_time() - began)
            errors[method] = rmse_cm(poses, truth)
    each_ms = {name: 1000 * np.median(runs) / len(truth) for name, runs in seconds.items()}
    for name, ms in each_ms.items():
        line = f"{errors[name]:.2f} cm {ms:7.3f} ms a scan {each_ms['MRPT'] / ms:5.0f} x"
        print(f"{folder.name:8} {name:10} {line}", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or [DATA / "laser" / "intel", DATA / "laser" / "aces"]:
        with tempfile.TemporaryDirectory() as scratch:
            benchmark(Path(name), Path(scratch))
