"""Boots what `deploy` is about to write in the emulated Aibo, on a copy of the stick."""

import importlib.util
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from aibonav.aibo.deploy.install import Change
from aibonav.aibo.stick.layout import on_stick
from aibonav.extras import needs
from aibonav.native.errors import AibonavError
from aibonav.toolchain.aibo.errors import CrashError, UnmodelledError

_LOADING_S = 5  # enough to read the largest room
_STANDING_S = 4  # enough to stand up and look at some frames
_SWITCHING_OFF_S = 30  # longer than the frame object's own timeout


def trial_boot(stick: Path, changes: Sequence[Change], build: Path) -> str:
    """Return a line that says what was tried. Raise if the contents crash or do not start."""
    if not importlib.util.find_spec("elftools"):
        return f"not tried; that {needs('mips')}"
    with tempfile.TemporaryDirectory(prefix="aibonav-") as scratch:
        copy, tree = Path(scratch), on_stick(stick, "OPEN-R")
        if tree.is_dir():
            logs = shutil.ignore_patterns("*.[Ll][Oo][Gg]")
            shutil.copytree(tree, copy / "OPEN-R", ignore=logs, copy_function=shutil.copyfile)
        for change in changes:
            path = on_stick(copy, change.name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(change.content)
        try:
            _exercise(copy, build)
        except UnmodelledError as error:
            return f"not finished; {error}"
        except CrashError as error:
            raise AibonavError(f"nothing was written: in the emulated Aibo, {error}") from None
    return "in the emulated Aibo it starts, stands up and switches off"


def _exercise(stick: Path, build: Path) -> None:
    from aibonav.toolchain.aibo.aibo import Aibo
    from aibonav.toolchain.aibo.bench import Bench
    from aibonav.toolchain.aibo.primitives import BUTTONS

    with Aibo(stick, build) as aibo:
        aibo.boot()
        bench = Bench(aibo)
        bench.run(_LOADING_S)
        bench.tap(BUTTONS[0])  # learn-room, which needs no stored map
        bench.run(_STANDING_S)
        if not aibo.devices.has_gains.any():
            said = aibo.console.strip().rpartition("\n")[2]
            raise CrashError(f"a tap on the back does not make it stand up; it printed {said!r}")
        aibo.devices.press_pause()
        bench.run(_SWITCHING_OFF_S)
        if not aibo.is_off:
            raise CrashError("the power button does not switch it off")
