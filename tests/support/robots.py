"""Simulated robots with the whole runtime. The room is learned once, and its stick then copied."""

import shutil
import tempfile
from functools import cache
from pathlib import Path

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.formats.logs.reader import read_log
from aibonav.sim.body import Pose
from aibonav.sim.owner import perform, switch_off
from aibonav.sim.rooms.made import furnished
from aibonav.sim.simulation import Simulation

living_room = cache(furnished)


def switched_on(stick, at=(0, 0, 0), seed=0, faults=None, **settings):
    if settings:
        push_to_stick(stick, [settings_item(settings)])
    simulation = Simulation(living_room(0), Worker(stick), seed, faults=faults)
    simulation.body.put(Pose(*at))
    simulation.run(0.2)
    return simulation


@cache
def first_lesson():
    """Return the folder of a stick that has learned the room, and how that went."""
    folder = tempfile.TemporaryDirectory(prefix="aibonav-test-")
    simulation = switched_on(Path(folder.name))
    assert perform(simulation, "calibrate").outcome == "done"
    attempt = perform(simulation, "learn-room")
    learned_s, pose = simulation.time_s, simulation.true_pose
    switch_off(simulation)
    return folder, attempt.outcome, learned_s, pose


def knowing_the_room(stick, at=(0, 0, 0), seed=0, **settings):
    shutil.copytree(first_lesson()[0].name, stick, dirs_exist_ok=True)
    return switched_on(stick, at, seed, **settings)


def latest_log(simulation, stick):
    simulation.worker.flush()
    return read_log(max(stick.rglob("RUN*.LOG")))


def events(simulation, stick):
    return [row["name"] for row in latest_log(simulation, stick).rows("event")]
