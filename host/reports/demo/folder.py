"""Runs the demo, and writes its folder: the report, the result and the stick."""

import json
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from aibonav.aibo.link.items import settings_item
from aibonav.aibo.link.push import push_to_stick
from aibonav.formats.tum import write_tum
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output
from aibonav.progress import Progress, silent
from aibonav.reports.demo.page import write_report
from aibonav.sim.demo import Result, play
from aibonav.sim.faults import Faults
from aibonav.sim.film import Film
from aibonav.sim.home_demo import HomeResult, Witness, play_home
from aibonav.sim.program import load_program
from aibonav.sim.rooms.room import Room
from aibonav.sim.simulation import Simulation

_VERSION = 1
_FULL_LOG = {"log_level": "observations", "log_limit_kb": 12288, "log_space_mb": 12}


class Visit(NamedTuple):
    """What is done in a whole home, besides the kidnappings."""

    errands: int
    evening: bool = False
    explores: bool = False


def run_demo(
    folder: Path,
    room: Room,
    kidnaps: int,
    seed: int,
    light: float,
    changes: Mapping[str, object],
    faults: Faults,
    progress: Progress = silent,
    sdk: Path | None = None,
    visit: Visit | None = None,
) -> Result:
    """Write stick/, report.html and result.json; a run that breaks off leaves the old ones.

    With a `visit`, the room is a whole home, and truth.tum is written too.
    """
    settings = [settings_item(_FULL_LOG), settings_item(changes, "--set")]
    stick = folder / "stick"
    if stick.exists() and not (folder / "result.json").is_file():
        raise AibonavError(f"{stick} is not from an earlier demo; move it, or name another folder")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".part-", dir=folder) as scratch:
        new_stick = Path(scratch, "stick")
        push_to_stick(new_stick, settings)
        program = load_program(new_stick, sdk)
        film = Film(Simulation(room, program.worker, seed, runtime=program.runtime, faults=faults))
        result = Result(room.name, seed, light, faults)
        if visit:
            result = HomeResult(room.name, seed, light, faults, evening=visit.evening)
            witness = Witness(film.simulation, result)
            play_home(film, witness, result, (visit.errands, kidnaps), visit.explores, progress)
            path = np.array(witness.path)
            write_tum(folder / "truth.tum", path[:, 0], path[:, 1:])
        else:
            play(film, result, kidnaps, progress)
        program.close()
        progress("report", 0, 1)
        document = {"version": _VERSION, **asdict(result)}
        write_report(
            folder / "report.html",
            film,
            document["kidnaps"],
            result.facts(),
            document.get("errands", ()),
        )
        write_output(folder / "result.json", json.dumps(document, indent=1) + "\n")
        if stick.exists() or stick.is_symlink():
            stick.rename(Path(scratch, "old"))
        shutil.move(new_stick, stick)
    return result
