"""Makes commands on one stick take turns, so that none overwrites what another has just stored."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from aibonav.native.errors import AibonavError

_PATIENCE_S = 120  # enough for a deploy, which compiles the robot's program first


@contextmanager
def taking_turn(stick: Path, patience_s: float = _PATIENCE_S) -> Iterator[None]:
    """Wait until no other command has the stick. The system frees it if its holder is killed.

    The lock's file is on this computer, because a stick may be full or write-protected.
    """
    status = stick.stat()
    name = f"aibonav-stick-{status.st_dev}-{status.st_ino}.lock"
    try:
        turn = FileLock(Path(tempfile.gettempdir(), name), mode=0o666).acquire(patience_s)
    except Timeout:
        raise AibonavError(
            f"another aibonav command has held {stick} for {patience_s:g} s; try again when it ends"
        ) from None
    with turn:
        yield
