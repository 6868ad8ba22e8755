import contextlib
import math
import signal
import socket
import tempfile
from collections.abc import Iterator
from pathlib import Path

import click

from aibonav.cli.console import say
from aibonav.cli.home_option import home_option, surroundings
from aibonav.cli.options import EXISTING_FILE, FOLDER, NEW_FILE, Number, Numbers, body_option
from aibonav.cli.sdk_option import emulator_option
from aibonav.native.errors import AibonavError
from aibonav.outputs import write_output

_LOOPBACK = "127.0.0.1"
_CLEAR_FLOOR_M = 2.1


@click.command("sim")
@click.option("--stick", type=FOLDER, help="Its memory stick; without one, nothing is kept.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=59010,
    show_default=True,
    help="The TCP port; 0 takes a free one.",
)
@emulator_option
@click.option("--room", type=EXISTING_FILE, metavar="PHOTO", help="A 360° photograph of its room.")
@home_option
@click.option("--carry", type=Numbers("X,Y,DEG"), help="Carry it there each time it has learned.")
@click.option("--speed", type=Number(0.1, 20), default=1, help="Its seconds in one of ours.")
@click.option("--seed", type=click.IntRange(0), default=0, help="For the room, body and noise.")
@body_option
@click.option("--gutmann", type=NEW_FILE, help="Instead, write a made-up run as Gutmann's log.")
def command(
    stick: Path | None,
    port: int,
    sdk: Path | None,
    room: Path | None,
    home: str | None,
    carry: tuple[float, ...] | None,
    speed: float,
    seed: int,
    body: dict[str, object],
    gutmann: Path | None,
) -> None:
    """Run a simulated Aibo for push, pull, press and watch.

    It prints its URL, and serves the real link on loopback until Ctrl-C.
    """
    if gutmann:
        from aibonav.landmarks.gutmann_run import simulate_gutmann

        write_output(gutmann, simulate_gutmann(seed=seed).text)
        return
    from aibonav.sim.faults import draw_faults
    from aibonav.sim.program import load_program
    from aibonav.sim.serve import ServedRobot

    faults = draw_faults(seed, body)
    if home is None and carry and math.hypot(*carry[:2]) > _CLEAR_FLOOR_M:
        raise AibonavError(f"--carry must stay within {_CLEAR_FLOOR_M} m of home, the clear floor")
    pose = (carry[0], carry[1], math.radians(carry[2] % 360)) if carry else None
    scene = surroundings(home, room, seed)
    if home is not None and pose and (scene.clearance(*pose[:2]) < 0.2 or scene.is_drop(*pose[:2])):
        raise AibonavError("--carry: there is no free floor to stand on there")
    with _listen(port) as listener, _keyed(stick) as folder, _stop_requests() as stops:
        robot = ServedRobot(scene, load_program(folder, sdk, listener), seed, faults)
        click.echo(f"socket://{_LOOPBACK}:{listener.getsockname()[1]}")
        for line in robot.run(speed, pose, lambda: bool(stops)):
            say(line)
        robot.switch_off()


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError:
        raise AibonavError(
            f"port {port} is in use or not allowed; --port 0 takes a free one"
        ) from None


@contextlib.contextmanager
def _keyed(stick: Path | None) -> Iterator[Path]:
    """Yield a stick whose key this computer knows."""
    from aibonav.aibo.link.keys import remember_key
    from aibonav.aibo.stick.layout import make_stick, require_stick
    from aibonav.aibo.stick.store import Store

    with contextlib.ExitStack() as cleanup:
        folder = stick or Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        if folder.exists() and any(folder.iterdir()):
            require_stick(folder)
        make_stick(folder)
        Store(folder).ensure_key()
        key = remember_key(folder)
        if not stick:
            cleanup.callback(key.unlink, missing_ok=True)
        yield folder


@contextlib.contextmanager
def _stop_requests() -> Iterator[list[int]]:
    """Collect the signals to stop, so that the robot is never left in the middle of a step."""
    caught: list[int] = []
    earlier = {
        kind: signal.signal(kind, lambda number, frame: caught.append(number))
        for kind in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield caught
    finally:
        for kind, handler in earlier.items():
            signal.signal(kind, handler)
