"""Small maps made of a few scans, against which other scans are matched."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aibonav.native.ranging import engine
from aibonav.ranging.models import placed
from aibonav.ranging.outline import Walls
from aibonav.ranging.poses import Floats, between
from aibonav.ranging.prepared import tiled_shape

_RADIUS_CELLS = 250
_REACH_CELLS = 4
_MARGIN_CELLS = 2 * engine.TILE


class Match(NamedTuple):
    """In the frame of the patch's anchor."""

    pose: Floats
    information: Floats
    fit: float
    lead: float = np.inf  # in log posterior, over the best match elsewhere


class Patch:
    def __init__(self, anchor: Floats, poses: Floats, scans: Sequence[Walls], cell: float) -> None:
        """Gather scans, taken at `poses`, in the frame of the pose `anchor`."""
        walls = np.concatenate(list(map(placed, scans, between(anchor, poses))))
        walls = walls[np.abs(walls["centre"]) < _RADIUS_CELLS * cell]
        points, margin = np.append(walls["centre"], 0), _MARGIN_CELLS * cell
        self._shift = np.array([margin - points.real.min(), margin - points.imag.min(), 0])
        size = complex(np.ptp(points.real) + 2 * margin, np.ptp(points.imag) + 2 * margin)
        floor = np.zeros(tiled_shape(size, cell), bool)
        self._map = engine.Map(placed(walls, self._shift), floor, cell, _REACH_CELLS * cell)

    def match(self, scan: engine.Scan, guess: Floats, deviations: Floats) -> Match:
        """Slide a scan into place from a guess with these deviations of position and heading."""
        return self._result(scan.match(self._map, guess + self._shift, deviations**2), np.inf)

    def search(self, scan: engine.Scan, guess: Floats, deviations: Floats) -> Match:
        """As `match`, but try every pose that the deviations allow."""
        return self._result(*scan.search(self._map, guess + self._shift, deviations**2))

    def _result(self, found: np.ndarray, lead: float) -> Match:
        information = found["information"].astype(float)
        return Match(found["pose"] - self._shift, information, float(found["fit"]), lead)
