"""How much a map has to offer a robot that looks for itself at each place of its walk."""

import numpy as np
from scipy.spatial import KDTree

from aibonav.visual.home.records import Floats, Home

_SECTORS = 32
_SWEEP_SECTORS = 20  # one sweep of the head
_FULL_SECTOR = 12  # points; more add little, as in the localizer's own evidence
_WELL_SEEN = 3  # sightings
WEAK = 0.6


def strengths(home: Home) -> Floats:
    """Return how full of corners the barest sweep of the head is at each keyframe, from 0 to 1."""
    rays, places = home.rays(), home.poses[:, :2]
    usable = np.flatnonzero(home.points["sightings"] >= _WELL_SEEN)
    starts = KDTree(np.column_stack([rays.start.real, rays.start.imag])[usable])
    found = np.zeros(len(places))
    for number, place in enumerate(places):
        near = usable[np.array(starts.query_ball_point(place, home.reach), np.intp)]
        ways = rays.direction[near] + rays.inverse_depth[near] * (
            rays.start[near] - complex(*place)
        )
        # A corner is known again only from much the same side.
        ways = ways[(ways / rays.direction[near]).real > 0.85 * abs(ways)]
        counts = np.histogram(np.angle(ways), _SECTORS, (-np.pi, np.pi))[0]
        fullness = np.tile(np.sqrt(np.minimum(counts / _FULL_SECTOR, 1)), 2)
        found[number] = (
            np.convolve(fullness, np.ones(_SWEEP_SECTORS), "valid").min() / _SWEEP_SECTORS
        )
    return found
