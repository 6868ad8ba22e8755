"""The paper's two models for scan matching, made from a grid where the user has neither."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from aibonav.native.ranging import engine
from aibonav.ranging.outline import Walls
from aibonav.ranging.poses import Floats, Points, facing, place

_LONGEST_CELLS = 60
_SHORTEST_CELLS = 2
_WIDEST_GAP_CELLS = 3
_PARALLEL = np.cos(np.radians(25))
_SCAN_SPACING_CELLS = 10
_MOST_SCANS = 4000
_SCAN_BEAMS = 360


def placed(walls: Walls, pose: Floats) -> Walls:
    """Return walls that were given in the frame of `pose`, in the frame that it is given in."""
    moved, turn = walls.copy(), facing(pose)
    moved["centre"] = walls["centre"] * turn + place(pose)
    moved["along"] = walls["along"] * turn
    return moved


def lines_between(ends: Points, one_sided: Any = 0) -> Walls:
    lines = np.zeros(len(ends), engine.WALL)
    spans = ends[:, 1] - ends[:, 0]
    lines["centre"], lines["along"] = ends.mean(axis=1), spans / np.abs(spans)
    lines["half_length"], lines["one_sided"] = np.abs(spans) / 2, one_sided
    return lines


def fit_lines(pieces: Walls, cell: float) -> Walls:
    """Grow straight lines from the pieces of an outline, as a draughtsman would trace it."""
    from scipy.spatial import KDTree

    points, alongs = pieces["centre"].astype(complex), pieces["along"].astype(complex)
    tree = KDTree(np.column_stack([points.real, points.imag]))
    unused = np.ones(len(pieces), bool)
    ends, sided = [], []
    for seed in np.argsort(-pieces["one_sided"], kind="stable"):
        if not unused[seed]:
            continue
        near = np.array(tree.query_ball_point(tree.data[seed], _LONGEST_CELLS * cell))
        agreement = (alongs[near] * alongs[seed].conj()).real
        is_sided = pieces["one_sided"][near] * pieces["one_sided"][seed] > 0
        near = near[unused[near] & (np.where(is_sided, agreement, abs(agreement)) > _PARALLEL)]
        members, line = _grow(points[near], points[seed], alongs[seed], cell)
        unused[near[members]] = unused[seed] = False
        if abs(line[1] - line[0]) >= _SHORTEST_CELLS * cell:
            ends.append(line)
            sided.append(pieces["one_sided"][near[members]].mean() > 0.5)
    return lines_between(np.reshape(ends, (-1, 2)), sided)


def _grow(points: Points, seed: complex, along: complex, cell: float) -> tuple[Any, Points]:
    """Return the unbroken run of points on a line through the seed, and that line's ends."""
    centre = seed
    for _ in range(4):
        local = (points - centre) / along
        members = np.flatnonzero(np.abs(local.imag) <= max(0.4 * cell, np.abs(local.imag).min()))
        members = members[np.argsort(local.real[members])]
        runs = np.cumsum(np.diff(local.real[members], prepend=0) > _WIDEST_GAP_CELLS * cell)
        members = members[runs == runs[np.argmin(np.abs(points[members] - seed))]]
        centre = points[members].mean()
        along *= np.exp(0.5j * np.angle(np.sum(((points[members] - centre) / along) ** 2)))
    reach = ((points[members] - centre) / along).real
    return members, centre + along * np.array([reach.min() - cell / 4, reach.max() + cell / 4])


def gather_scans(poses: Floats, scans: list[Walls]) -> tuple[Walls, NDArray[Any]]:
    """Return the pieces of all scans, each put at its pose, and the table of whose they are."""
    table = np.zeros(len(scans), engine.REFERENCE)
    table["pose"], table["count"] = poses, [len(walls) for walls in scans]
    table["first"] = np.cumsum(table["count"]) - table["count"]
    pieces = [placed(walls, pose) for walls, pose in zip(scans, poses, strict=True)]
    return np.concatenate([np.zeros(0, engine.WALL), *pieces]), table


def cast_scans(
    occupied: NDArray[np.bool_], free: NDArray[np.bool_], resolution: float, values: dict[str, Any]
) -> tuple[Floats, list[Walls]]:
    """Return the poses and the walls of all-round scans, as if taken across the free floor."""
    spacing = max(
        round(_SCAN_SPACING_CELLS * values["cell_m"] / resolution),
        int(np.sqrt(np.count_nonzero(free) / _MOST_SCANS)),
        1,
    )
    rows, columns = np.nonzero(free[::spacing, ::spacing])
    origins = spacing * (columns + 1j * rows) + 0.5 + 0.5j
    angles = np.linspace(-np.pi, np.pi, _SCAN_BEAMS, endpoint=False)
    sensor, beams = engine.Sensor(angles, (0, 0), 0, values), np.exp(1j * angles).astype("c8")
    longest = values["max_range_m"] / resolution
    scans = [
        sensor.scan(engine.cast(occupied, origin, beams, longest) * resolution).walls()
        for origin in origins
    ]
    return np.column_stack([origins.real, origins.imag, 0 * rows]) * resolution, scans
