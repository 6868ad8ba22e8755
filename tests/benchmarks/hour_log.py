"""Records an hour of walking through the robot's log, and times each command on it.

PYTHONPATH=tests python tests/benchmarks/hour_log.py FOLDER
"""

import resource
import subprocess
import sys
import time
from pathlib import Path

from support.logs import Recorder


def record(path):
    run = Recorder(cap=4096 * 1024)
    run.use_map()
    for minute in range(60):
        run.status.battery_percent = 100 - minute
        run.begin("go-home")
        for _ in range(6):
            run.event(0, "doubt", "unsure where it is: it stops to look round")
            run.walk(10.02)
        run.finish("lost" if minute % 20 == 19 else "done")
    return run.save(path)


def children_cpu_s():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    log = record(folder / "hour.log")
    print(f"an hour takes {log.stat().st_size / 1e6:.2f} MB")
    exports = [("export", suffix) for suffix in (".csv", ".tum", ".mcap")]
    for command, suffix in [("info", ""), ("report", ".html"), *exports]:
        output = ["-o", log.with_suffix(suffix)] if suffix else []
        cpu, wall = children_cpu_s(), time.perf_counter()
        program = [sys.executable, "-m", "aibonav.cli.main", "log", command, log, *output]
        subprocess.run(program, check=True, stdout=subprocess.DEVNULL)
        cpu, wall = children_cpu_s() - cpu, time.perf_counter() - wall
        print(f"log {command} {suffix}: {cpu:.1f} s of CPU, {wall:.1f} s by the clock")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
