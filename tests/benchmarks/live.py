"""How long after a frame `locate` gives its row, and its memory over an hour's frames. Linux.

PYTHONPATH=tests python tests/benchmarks/live.py [CASE...]
"""

import queue
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path

import numpy as np
from PIL import Image

from aibonav.formats.pictures.camera import Camera
from aibonav.formats.pictures.panorama import Viewer
from support import streams
from support.footage import made_photograph
from support.programs import succeeds

FPS, SECONDS, STEP_DEG = 30, 20, 3
CASES = ["raw", "yuv4mpegpipe", "mjpeg", "mpegts", "http", "hour"]


def turn(size):
    viewer = Viewer(made_photograph(), Camera(), size)
    return [viewer.view(heading) for heading in np.radians(np.arange(0, 360, STEP_DEG))]


def chunks_of(case, pictures):
    """At most one turn of large frames is kept, and played in a loop."""
    if case in ("raw", "http"):
        return cycle(map(streams.part if case == "http" else np.ndarray.tobytes, pictures))
    if case == "yuv4mpegpipe":
        first, *rest = streams.encoded([*pictures, pictures[0]], case)
        return iter([first, *islice(cycle(rest), FPS * SECONDS)])
    return iter(streams.encoded(list(islice(cycle(pictures), FPS * SECONDS)), case))


def latency(room, case, pictures):
    """From the moment a frame's first byte is sent. The first second starts the program."""
    chunks, sent, rows = list(islice(chunks_of(case, pictures), FPS * SECONDS)), [], []

    def play(write):
        start = time.monotonic()
        for number, chunk in enumerate(chunks):
            time.sleep(max(start + number / FPS - time.monotonic(), 0))
            sent.append(time.monotonic())
            write(chunk)
            start = max(start, time.monotonic() - (number + 2) / FPS)  # a camera makes up no time

    def talk(connection):
        connection.recv(4096)
        connection.sendall(streams.MULTIPART)
        play(connection.sendall)

    with ExitStack() as cleanup:
        source = {"raw": ["-", "--size", "640x480"]}.get(case, ["-"])
        if case == "http":
            source = [f"http://{cleanup.enter_context(streams.serving(talk))}/"]
        process = cleanup.enter_context(streams.running("locate", room, *source))
        if case != "http":
            feed(process, play)
        for line in islice(process.stdout, 1, None):
            rows.append((time.monotonic(), *map(float, line.split(b",")[1:4:2])))
        cpu_s = usage(process)[0]
    arrived, numbers, headings = np.array([row for row in rows if row[1] >= FPS]).T
    delays = 1000 * (arrived - np.take(sent, numbers.astype(int)))
    errors = (headings - numbers * STEP_DEG + 180) % 360 - 180
    print(
        f"{case:13} median {np.median(delays):.1f} ms, 99 % {np.percentile(delays, 99):.1f}, worst "
        f"{delays.max():.1f}; {len(chunks) - FPS - len(delays)} of {len(chunks) - FPS} dropped; "
        f"worst heading {abs(errors).max():.1f}°; {cpu_s:.1f} CPU-s"
    )


def hour(room):
    """As fast as it goes, with the stamps of 30 frames a second."""
    count, frames = 3600 * FPS, [pixels.tobytes() for pixels in turn((320, 240))]
    memory = queue.SimpleQueue()

    def play(write):
        for number, frame in enumerate(islice(cycle(frames), count), 1):
            write(frame)
            if number in (60 * FPS, count // 2, count):
                memory.put(f"{usage(process)[1]:.1f} MB after {number // FPS // 60} min")

    with streams.running("locate", room, "-", "--size", "320x240") as process:
        feed(process, play)
        rows = sum(block.count(b"\n") for block in iter(lambda: process.stdout.read(65536), b""))
    print(f"hour: {rows - 1:,} rows; " + ", ".join(memory.get() for _ in range(3)))


def feed(process, play):
    def send():
        with process.stdin:
            play(process.stdin.write)

    threading.Thread(target=send).start()


def usage(process):
    """Processor seconds and resident megabytes."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / 100, int(fields[21]) * 4096 / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        photo, room = Path(folder, "room.png"), Path(folder, "room.map")
        Image.fromarray(made_photograph()).save(photo)
        succeeds("learn", photo, "-o", room)
        pictures = turn((640, 480))
        for case in sys.argv[1:] or CASES:
            hour(room) if case == "hour" else latency(room, case, pictures)
