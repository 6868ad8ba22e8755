"""A simulated robot in the made-up home. It is shown round once, and its stick then copied."""

import os
import pickle
import shutil
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

from filelock import FileLock

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.aibo.stick.worker import Worker
from aibonav.sim.body import Pose
from aibonav.sim.faults import draw_faults
from aibonav.sim.film import Film
from aibonav.sim.home_demo import HomeResult, show_round
from aibonav.sim.homes.made import made_up_home
from aibonav.sim.homes.plan import Plan
from aibonav.sim.owner import switch_off
from aibonav.sim.simulation import Simulation

FAULTS = draw_faults(1, {})
_TOUR = [(1.6, 0.6), (2.9, 0.6), (3.4, 0.3), (3.4, -2.5), (2.2, -2.5), (1.0, -2.5), (1.0, -1.2)]


@cache
def round_trip(seed=0):
    """The made-up home, with a tour of the three rooms that form a ring."""
    home = made_up_home(seed)
    places = {"kitchen": (3.4, 0.3), "hall": (2.2, -2.5)}
    return replace(home, plan=Plan((0, 0, 0), places, ((0, 0), *_TOUR, (0, 0)), home.plan.lamps))


@cache
def _scratch():
    return tempfile.TemporaryDirectory(prefix="aibonav-test-")


@cache
def shown_round():
    """Return the stick, the marks and the result. The workers of one test run share them."""
    run = os.environ.get("PYTEST_XDIST_TESTRUNUID")
    folder = Path(tempfile.gettempdir(), f"aibonav-home-{run}") if run else Path(_scratch().name)
    folder.mkdir(exist_ok=True)
    stick, kept = folder / "stick", folder / "marks.pickle"
    with FileLock(folder / "lock"):
        if not kept.exists():
            film = Film(Simulation(round_trip(), Worker(stick), faults=FAULTS))
            result = HomeResult("ring", 0, 1.0, FAULTS)
            marks = show_round(film, round_trip(), result, explores=False)
            switch_off(film.simulation)
            kept.write_bytes(pickle.dumps((marks, result)))
    return stick, *pickle.loads(kept.read_bytes())


def knowing_the_home(stick, at=(0, 0, 0), home=None, **settings):
    shutil.copytree(shown_round()[0], stick, dirs_exist_ok=True)
    if settings:
        push_to_stick(stick, [settings_item(settings)])
    robot = Simulation(home or round_trip(), Worker(stick), faults=FAULTS)
    robot.body.put(Pose(*at))
    assert robot.run(20, lambda: robot.status.spots or settings.get("room"))
    return robot
