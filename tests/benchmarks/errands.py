"""How well a drawn body runs errands and comes home, in whole homes, by day and by lamplight.

    python tests/benchmarks/errands.py [--trials N] [--explore] [--only LIGHT] [HOME | FILE.glb]...

Each home is shown round once, by day. Each light then boots from a copy of that stick.
"""

import argparse
import pickle
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from aibonav.aibo.stick.worker import Worker
from aibonav.sim.faults import draw_faults
from aibonav.sim.film import Film
from aibonav.sim.home_demo import HomeResult, Witness, run_trials, show_round
from aibonav.sim.homes.floor import Ways
from aibonav.sim.homes.home import read_home
from aibonav.sim.homes.made import made_up_home
from aibonav.sim.owner import switch_off
from aibonav.sim.simulation import Simulation

FULL_SPEED_M_S = 0.16
BODY_RADIUS_M = 0.12


def switched_on(home, stick, seed):
    faults = draw_faults(seed, {})
    film = Film(Simulation(home, Worker(stick), seed, faults=faults))
    result = HomeResult(home.name, seed, 1.0, faults)
    return film, result, Witness(film.simulation, result)


def speed(simulation, started):
    return f"{simulation.time_s / (time.process_time() - started):.0f}x real time"


def mapped(home, folder, seed, explores):
    """Return the marks and the walk. A folder that already holds them is not mapped again."""
    kept = folder / "walk.pickle"
    if kept.exists():
        return pickle.loads(kept.read_bytes())
    shutil.rmtree(folder / "mapped", ignore_errors=True)
    (film, result, witness), started = (
        switched_on(home, folder / "mapped", seed),
        time.process_time(),
    )
    marks = show_round(film, home, result, explores)
    switch_off(film.simulation)
    walk = np.array(witness.path)[:, 1:3]
    near = sum(np.linalg.norm(walk - at, axis=1).min() < 1 for at in home.plan.places.values())
    print(
        f"{home.name}: {result.facts()}, within 1 m of {near} places, "
        f"{speed(film.simulation, started)}",
        flush=True,
    )
    kept.write_bytes(pickle.dumps((marks, walk)))
    return marks, walk


def summary(trials):
    misses = [each.miss_cm for each in trials]
    false = sum(each.outcome == "done" and each.miss_cm > 30 for each in trials)
    others = [each.outcome for each in trials if each.outcome != "done"]
    return (
        f"{sum(miss <= 20 for miss in misses)}/{len(misses)} within 20 cm, "
        f"median {statistics.median(misses):.1f} cm, {false} done beyond 30 cm {others or ''}"
    )


def pace(ways, errands):
    """The median errand's time, against 1.5 times the shortest way at full speed, plus 15 s."""
    allowed = (
        1.5 * ways.length(each.start[:2], each.goal[:2]) / FULL_SPEED_M_S + 15 for each in errands
    )
    return statistics.median(each.seconds / s for each, s in zip(errands, allowed, strict=True))


def score(home, folder, seed, arguments):
    marks, walk = mapped(home, folder, seed, arguments.explore)
    ways = Ways(home.floor, BODY_RADIUS_M)
    for light in arguments.only or ["day", "evening"] if arguments.trials else []:
        shutil.rmtree(folder / light, ignore_errors=True)
        stick = shutil.copytree(folder / "mapped", folder / light)
        lit, started = home.in_the_evening() if light == "evening" else home, time.process_time()
        film, result, witness = switched_on(lit, stick, seed)
        film.simulation.run(0.5)
        run_trials(film, result, marks, walk, (arguments.trials, arguments.trials))
        switch_off(film.simulation)
        (folder / f"{light}.pickle").write_bytes(pickle.dumps((result, witness.path)))
        if result.errands:
            print(
                f"  {light:<8} errands: {summary(result.errands)}, "
                f"{pace(ways, result.errands):.2f} of the allowed time"
            )
        print(
            f"  {light:<8} kidnaps: {summary(result.kidnaps)}; {result.falls} falls, "
            f"{result.bumps} bumps, {speed(film.simulation, started)}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("homes", nargs="*", default=["made-up"])
    parser.add_argument("--trials", type=int, default=20, help="errands, and as many kidnappings")
    parser.add_argument("--seed", type=int, default=0, help="of the first home's body")
    parser.add_argument("--explore", action="store_true")
    parser.add_argument("--only", action="append", choices=["day", "evening"])
    parser.add_argument("--keep", type=Path, help="a folder for the sticks and the results")
    arguments = parser.parse_args()
    for seed, name in enumerate(arguments.homes, arguments.seed):
        home = made_up_home(seed) if name == "made-up" else read_home(Path(name))
        with tempfile.TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)) / f"{home.name}-{seed}"
            folder.mkdir(parents=True, exist_ok=True)
            score(home, folder, seed, arguments)


if __name__ == "__main__":
    main()
