"""Small maps made of a few scans, against which other scans are matched."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aibonav.native.ranging import engine
from aibonav.ranging.models import placed
from aibonav.ranging.outline import Walls
from aibonav.ranging.poses import Floats, between, facing, place
from aibonav.ranging.prepared import tiled_shape

_RADIUS_CELLS = 250  # farther echoes are too sparse to match, and would only enlarge the raster
_REACH_CELLS = 4  # a wall attracts no point from farther away
_MARGIN_CELLS = 2 * engine.TILE  # the grid needs a border without walls
_WORST_SCANS = 3  # a conflict is the mean over this many, since one scan may have seen a person


class Keyframe(NamedTuple):
    scan: engine.Scan
    walls: Walls

    @classmethod
    def of(cls, scan: engine.Scan) -> "Keyframe":
        return cls(scan, scan.walls())


class Match(NamedTuple):
    """In the frame of the submap's anchor."""

    pose: Floats
    information: Floats  # of the scan alone; rounding may leave it slightly indefinite
    fit: float  # the share of the scan that lies on walls
    cost: float  # the negative log posterior, up to a constant


class Submap:
    def __init__(
        self, anchor: Floats, poses: Floats, frames: Sequence[Keyframe], cell: float
    ) -> None:
        """Gather keyframes, taken at `poses`, in the frame of the pose `anchor`."""
        self._scans, self._poses = [frame.scan for frame in frames], between(anchor, poses)
        walls = _gathered([frame.walls for frame in frames], self._poses, cell)
        points, margin = np.append(walls["centre"], 0), _MARGIN_CELLS * cell
        self._shift = np.array([margin - points.real.min(), margin - points.imag.min(), 0])
        size = complex(np.ptp(points.real) + 2 * margin, np.ptp(points.imag) + 2 * margin)
        floor = np.zeros(tiled_shape(size, cell), bool)
        self._map = engine.Map(placed(walls, self._shift), floor, cell, _REACH_CELLS * cell)

    def match(self, scan: engine.Scan, guess: Floats, deviations: Floats) -> Match:
        """Slide a scan into place from a guess with these deviations of position and heading."""
        return self._result(scan.match(self._map, guess + self._shift, deviations**2))

    def search(self, scan: engine.Scan, guess: Floats, deviations: Floats) -> list[Match]:
        """Try every pose that the deviations allow. Returns the distinct matches, best first."""
        found = scan.search(self._map, guess + self._shift, deviations**2)
        return sorted(map(self._result, found), key=lambda match: match.cost)

    def conflict(self, scan: engine.Scan, pose: Floats) -> float:
        """Return the share of echoes, the scan's or the submap's, that the other saw through."""
        shares = scan.conflicts(pose, self._scans, self._poses).mean(axis=1)
        return float(np.sort(shares)[-_WORST_SCANS:].mean())

    def _result(self, found: np.ndarray) -> Match:
        information = found["information"].astype(float)
        pose = found["pose"] - self._shift
        return Match(pose, information, float(found["fit"]), float(found["cost"]))


def _gathered(scans: list[Walls], poses: Floats, cell: float) -> Walls:
    """Return the walls of all scans in one frame. Each half cell keeps one of each direction."""
    walls = np.frombuffer(bytearray().join(scan.data for scan in scans), engine.WALL)
    owners = np.repeat(np.arange(len(scans)), [len(scan) for scan in scans])
    turns = facing(poses)[owners]
    walls["centre"] = walls["centre"] * turns + place(poses)[owners]
    walls["along"] *= turns
    walls = walls[np.abs(walls["centre"]) < _RADIUS_CELLS * cell]
    if len(scans) == 1:
        return walls
    squares, along = np.round(walls["centre"] * (2 / cell)), walls["along"]
    sides = 2 * (along.real > along.imag) + (along.real > -along.imag)
    keys = (squares.real.astype(int) * 8 * _RADIUS_CELLS + squares.imag.astype(int)) * 4 + sides
    return walls[np.unique(keys, return_index=True)[1]]
