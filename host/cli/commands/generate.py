import shlex
from pathlib import Path

import click

from aibonav.cli.options import FOLDER, Number
from aibonav.outputs import check_folder, write_output


@click.command("generate")
@click.argument("folder", type=FOLDER)
@click.option("--laser", is_flag=True, help="A laser in a flat, instead of landmarks.")
@click.option("--seconds", type=Number(5, 36_000), default=180, help="Its length; default 180.")
@click.option("--landmarks", type=click.IntRange(2, 200), help="How many; default 10.")
@click.option("--noise", type=Number(0, 10), default=1, metavar="FACTOR", help="Times the usual.")
@click.option("--false", type=Number(0, 100), default=0, metavar="PERCENT", help="False readings.")
@click.option(
    "--odometry-error",
    type=Number(-50, 100),
    default=0,
    metavar="PERCENT",
    help="How much too large odometry reads distances and turns.",
)
@click.option("--kidnap", type=Number(0), metavar="SECONDS", help="When the robot is carried off.")
@click.option("--seed", type=click.IntRange(0), default=0, help="For the landmarks and the noise.")
@click.option("--force", is_flag=True, help="Replace the files if they exist.")
def command(
    folder: Path,
    laser: bool,
    seconds: float,
    landmarks: int | None,
    noise: float,
    false: float,
    odometry_error: float,
    kidnap: float | None,
    seed: int,
    force: bool,
) -> None:
    """Make up a drive for track, slam and compare: a log, its map and its true path.

    Writes log.csv (with --laser, log.clf), map.csv and truth.tum in FOLDER.
    """
    from aibonav.experiments.made_up import Scenario, landmark_drive, laser_drive
    from aibonav.formats.tum import write_tum

    if laser and landmarks:
        raise click.UsageError("--landmarks has no meaning with --laser")
    if kidnap is not None and not 1 <= kidnap < seconds:
        raise click.UsageError(f"--kidnap must be from 1 to under the drive's {seconds:g} seconds")
    check_folder(folder)
    log, map, truth = (
        folder / name for name in ("log.clf" if laser else "log.csv", "map.csv", "truth.tum")
    )
    for path in log, map, truth:  # a real log or map may well have one of these names
        if path.exists() and not force:
            raise click.ClickException(f"{path} exists; name another folder, or add --force")
    count = landmarks or Scenario.landmarks
    scenario = Scenario(seconds, seed, count, noise, false / 100, odometry_error / 100, kidnap)
    drive = (laser_drive if laser else landmark_drive)(scenario)
    for name, text in drive.files.items():
        write_output(folder / name, text)
    write_tum(truth, drive.times, drive.poses)
    x, y, _ = drive.poses[0]
    words = ["aibonav", "compare", log, "--map", map, "--truth", truth, "--only", "track"]
    click.echo(f"a drive of {seconds:g} s, from --start {x:g},{y:g},0; try:")
    click.echo(shlex.join(str(word) for word in words))
