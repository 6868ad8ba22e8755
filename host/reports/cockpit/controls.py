"""What the page shows and can do, as plain data. Nothing here waits for a behaviour to end."""

import io
import threading
from collections import deque
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.aibo.link.robot import RefusalError
from aibonav.aibo.remote.driver import velocity_fields
from aibonav.aibo.remote.floor import CELL_M, Floor
from aibonav.aibo.remote.robot import Robot
from aibonav.aibo.remote.state import MEANINGS
from aibonav.robot.binding import lib

_SHOWN_EVENTS = 6
_JPEG_QUALITY = 85


class Controls(Robot):
    def __init__(self, url: str, **options: Any) -> None:
        super().__init__(url, **options)
        self.name = url
        self._floor: Floor | None = None
        self._story: deque[str] = deque(maxlen=_SHOWN_EVENTS)
        self._story_lock = threading.Lock()  # several pages may be open

    def overview(self) -> dict[str, Any]:
        state = self.state()
        with self._story_lock:
            for event in self.events():
                meaning = MEANINGS.get(event.outcome or "")
                if event.name != "began":
                    self._story.append(f"{event.text} ({meaning})" if meaning else event.text)
            return {**asdict(state), "events": list(self._story)}

    def jpeg(self) -> bytes:
        file = io.BytesIO()
        self._snapshots.picture().save(file, "JPEG", quality=_JPEG_QUALITY)
        return file.getvalue()

    def plan(self) -> dict[str, Any]:
        """The places, and the known floor as runs of cells along x."""
        plan = {"places": [asdict(place) for place in self.places()], "cell": CELL_M}
        # The robot has no floor to show while it finishes a map, so the last one stays.
        has_home = self.state().map in ("home", "mapping")
        floor = self._floor = (self._snapshots.floor() or self._floor) if has_home else None
        for name, kind in (("free", lib.AN_FLOOR_FREE), ("occupied", lib.AN_FLOOR_OCCUPIED)):
            plan[name] = _runs(floor.cells == kind, floor.first_x, floor.first_y) if floor else []
        return plan

    def steer(self, forward: float, left: float, turn: float, begins: bool) -> None:
        """Only a key or button that has just gone down `begins` driving. One that is still held
        cannot undo a stop, from whichever page or hand that came."""
        fields = velocity_fields(forward, left, turn)
        if begins:
            self._driver.begin()
        try:
            self._driver.send("drive", fields)
        except RefusalError as refusal:
            if refusal.code != "late":  # after a late one, the page's next command is due anyway
                raise


def _runs(cells: NDArray[np.bool_], first_x: int, first_y: int) -> list[list[int]]:
    """Return x, y and length of each row of neighbouring true cells."""
    edges = np.diff(cells.astype(np.int8), prepend=0, append=0)
    (rows, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    runs = np.column_stack([starts + first_x, rows + first_y, ends - starts])
    return list(runs.tolist())
