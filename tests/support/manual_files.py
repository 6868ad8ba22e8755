"""Made-up files and folders, under the names that the manual's examples give to the user's own."""

import re
import shutil
from pathlib import Path

import numpy as np
from PIL import Image

from aibonav.aibo.stick.layout import MARKER
from aibonav.ranging.ros_map import write_ros_map
from aibonav.sim.camera import Viewpoint, clean_picture
from aibonav.sim.owner import perform
from support import floors, landmark_runs, robots
from support.bags import Bag
from support.footage import made_photograph, write_folder, write_video
from support.outings import AHEAD, ALL_WAYS, Outing
from support.places import CHECKOUT
from support.tours import living_room
from support.walks import home, look_round, route, walk

_DRIVE = floors.path_through(floors.ROUND_TRIP[:2])


def view(heading, place=(0, 0), fov=1.1):
    return clean_picture(living_room(), Viewpoint(*place, heading, 0.0, 0.5), fov, 208, 160)


def turn(place=(0, 0), degrees=380):
    return [view(heading, place) for heading in np.radians(np.arange(0, degrees, 8))]


def later_frames(path):
    path.write_bytes(b"".join(b"P6\n208 160\n255\n" + each.tobytes() for each in turn(degrees=90)))


def laser_bag(path):
    bag, times = Bag("SQLITE3"), np.arange(10, 13, 0.25)
    poses = np.column_stack([times - 8, 2 + 0 * times, 0 * times])
    scans = floors.scans_from(floors.OFFICE, poses, np.linspace(-1, 1, 101))
    for time, ranges in zip(times, scans, strict=True):
        bag.odometry(time)
        bag.scan(time, ranges, step=0.02)
    bag.write(path.parent).rename(path)


def replayable_log(path):
    stick = Path("logging-stick")
    robots.switched_on(stick)
    simulation = robots.switched_on(stick, log_level="observations")
    perform(simulation, "learn-spot")
    simulation.worker.flush()
    shutil.copy(max(stick.rglob("RUN*.LOG")), path)


def bare_stick(path):
    path.mkdir()
    (path / MARKER).touch()


def walks(path):
    Outing().walks(ALL_WAYS).carried_off(-1.6, 1.2).walks([AHEAD]).recorder.save(path)


def reference(path):
    np.savetxt(path, np.column_stack([floors.drive(_DRIVE).times, _DRIVE]))


_MAKERS = {
    "turn.mp4": lambda path: write_video(path, turn()),
    "later.mp4": lambda path: write_video(path, turn(degrees=90)),
    "later.ppm": later_frames,
    "a.mp4": lambda path: write_video(path, turn()),
    "b.mp4": lambda path: write_video(path, turn((1, 0))),
    "c.mp4": lambda path: write_video(path, turn((0, 1))),
    "frames": lambda path: write_folder(path, turn(degrees=90)),
    "walk": lambda path: write_folder(path, turn()),
    "tour": lambda path: walk(home(0), route([(0, 0), (1.2, 0.4)])).save(path),
    "evening-tour": lambda path: walk(home(0), route([(0.2, 0), (1, 0.3)]), 1).save(path),
    "look-round": lambda path: look_round(home(0), (0.6, 0.3, 1.0)).save(path),
    "white-wall": lambda path: write_folder(path, [np.full((120, 160, 3), 180, np.uint8)]),
    "hall.jpg": lambda path: Image.fromarray(made_photograph()).save(path),
    "room.map": lambda path: shutil.copy(CHECKOUT / "tests/samples/room-1.map", path),
    "settings.toml": lambda path: shutil.copy(CHECKOUT / "tests/samples/settings.toml", path),
    "wifi.toml": lambda path: path.write_text('essid = "lab"\n'),
    "AIBO": bare_stick,
    "run00007.log": walks,
    "run00012.log": replayable_log,
    "run.csv": lambda path: landmark_runs.write_csv(path, landmark_runs.drive()),
    "MRCLAM_Dataset6": lambda path: landmark_runs.write_mrclam(path, landmark_runs.drive(), 3),
    "MRCLAM_Dataset9": lambda path: landmark_runs.write_mrclam(path, landmark_runs.drive(), 2),
    "drive.clf": lambda path: path.write_text(floors.as_carmen(floors.drive(_DRIVE))),
    "office.yaml": lambda path: write_ros_map(path, floors.grid_of(floors.OFFICE)),
    "reference.txt": reference,
    "my_bag": laser_bag,
}


def provide(example):
    """Make in the current folder what the example names and is not there yet."""
    for name in re.findall(r"[\w.-]+", re.sub("#.*", "", example)):
        if name in _MAKERS and not Path(name).exists():
            _MAKERS[name](Path(name))
