import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from aibonav.cli.console import say
from aibonav.cli.logs import open_log
from aibonav.cli.options import EXISTING_FILE, NEW_FILE, Number
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output

if TYPE_CHECKING:
    from aibonav.calib.odometry import OdometryFit
    from aibonav.calib.walks import Walk
    from aibonav.formats.logs.reader import Log

_UPSETS = ["lifted", "fallen", "jammed", "blocked"]


@click.command("odometry")
@click.argument("paths", metavar="LOG...", type=EXISTING_FILE, nargs=-1, required=True)
@click.option(
    "--tape",
    type=Number(0.5, 10),
    metavar="METRES",
    help="How far from home it was put down for its last walk home; gives the true scale.",
)
@click.option("-o", "--output", type=NEW_FILE, help="The settings file to write, for `push`.")
def command(paths: tuple[Path, ...], tape: float | None, output: Path | None) -> None:
    """Fit a robot's walk on its floor to its LOGs, and print the settings.

    Learn the room, then send the robot home from five or more places. A map takes its scale from
    odometry, so without --tape the distances are made to agree with the map, not with a ruler.
    """
    from aibonav.calib.odometry import fit_odometry

    files = {path.resolve(): path for path in paths}.values()
    logs = [open_log(path, output) for path in files]
    pairs = [pair for log in logs for pair in _walks_in(log)]
    scale = _map_scale(logs[-1], tape) if tape else 1.0
    walks = [walk.scaled(scale) for walk, _ in pairs]
    fit = fit_odometry(walks, [settings for _, settings in pairs])
    if output:
        write_output(output, _settings_text(fit))
    click.echo(_settings_text(fit), nl=False)
    say(
        f"Over {len(pairs)} walks, odometry missed by {_miss(*fit.miss_before)}; "
        f"with these settings, by {_miss(*fit.miss_after)} (medians)."
    )
    if tape:
        say(f"The map's metre is {scale:.2f} m long: push the settings, and learn the room again.")
    elif not math.isnan(fit.miss_after[0]):
        say("Distances are in the map's metres, which odometry gave it; --tape gives true ones.")


def _map_scale(log: "Log", tape_m: float) -> float:
    from aibonav.calib.walks import distance_from_home

    starts = [row["time_s"] for row in log.rows("begin") if row["behaviour"] == "go-home"]
    believed_m = distance_from_home(log["pose"], starts[-1]) if starts else 0
    if not believed_m:
        raise AibonavError(
            f"--tape needs a last walk home from a place it was sure of in {log.path}"
        )
    if not 0.5 <= tape_m / believed_m <= 2:
        raise AibonavError(
            f"--tape says {tape_m:g} m, but the last walk home in {log.path} began "
            f"{believed_m:.2f} m away; measure from home to the middle of its body"
        )
    return tape_m / believed_m


def _walks_in(log: "Log") -> list[tuple["Walk", dict[str, Any]]]:
    """Return each walk with the settings that were in use during it."""
    import numpy as np

    from aibonav.calib.odometry import NAMES
    from aibonav.calib.walks import find_walks
    from aibonav.native.base.parameters import read_table

    changes = [row for row in log.rows("settings") if row["group"] == "walk"]
    table = read_table("robot/model/walk.def")
    try:
        # Six digits undo the rounding to 32 bits, which may have crossed a limit.
        in_use = [
            table.resolve({name: float(f"{row['values'][name]:.6g}") for name in NAMES})
            for row in changes
        ]
    except (KeyError, TypeError, ValueError, AibonavError):
        in_use = []
    if not in_use:
        raise AibonavError(f"{log.path} does not say with which settings the robot walked")

    changed_s, outcomes = np.array([row["time_s"] for row in changes]), log["outcome"]
    upsets_s = np.append(changed_s, outcomes["time_s"][np.isin(outcomes["outcome"], _UPSETS)])
    has_position = log.settings.get("compass", {}).get("position", "parallax") == "parallax"
    return [
        (walk, in_use[max(int((changed_s < walk.time_s).sum()) - 1, 0)])
        for walk in find_walks(log["pose"], upsets_s, has_position)
    ]


def _settings_text(fit: "OdometryFit") -> str:
    lines = ["[walk]"]
    for name, deviation in fit.deviations.items():
        digits = 1 if name.endswith("_deg_m") else 3
        if name in fit.values:
            lines.append(f"{name} = {fit.values[name]:.{digits}f}  # +- {deviation:.{digits}f}")
        else:
            lines.append(f"# {name} is left as it is: these walks tell too little of it")
    return "\n".join(lines) + "\n"


def _miss(metres: float, radians: float) -> str:
    angle = f"{math.degrees(radians):.1f}°"
    return angle if math.isnan(metres) else f"{100 * metres:.1f} cm and {angle}"
