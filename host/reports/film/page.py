"""Writes the film: one page that holds its data and its player, and needs no network."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from aibonav.ranging.occupancy import OccupancyMap
from aibonav.reports.page import write_page
from aibonav.scores import Floats, moved

_MOST_FRAMES = 600  # with 500 particles in each, the page has 6 MB
_PATH_POINTS = 5000
_MOST_CELLS = 800  # of a grid, in a frame: the likeliest
_MAP_PIXELS = 2000  # along a side
_NOTHING = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Moment:
    """What is drawn at one time. The first two columns of each are x and y on the map."""

    ellipses: Floats  # x, y, the covariance's xx, xy and yy, and a weight
    particles: Floats = field(default_factory=_NOTHING.copy)  # x, y, heading and weight
    cells: Floats = field(default_factory=_NOTHING.copy)  # x, y and probability
    rays: Floats = field(default_factory=_NOTHING.copy)  # x, y, the sensor's x and y, 1 if taken
    points: Floats = field(default_factory=_NOTHING.copy)  # where a scan's beams end


@dataclass(frozen=True, eq=False)
class Film:
    times: Floats  # of the whole path
    poses: Floats
    rows: NDArray[np.intp]  # the rows of the path that have a moment
    moments: Sequence[Moment]
    landmarks: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    map: OccupancyMap | None = None
    cell_m: float = 0
    cell_turn: float = 0  # of the grid's axes against the map's


def frame_rows(times: Floats) -> NDArray[np.intp]:
    """Return the rows to film: evenly spread, and each the last of those at its time."""
    rows = np.linspace(0, len(times) - 1, min(len(times), _MOST_FRAMES)).round().astype(np.intp)
    return np.unique(np.searchsorted(times, times[rows], side="right") - 1)


def ellipses(poses: Floats, covariances: Floats, weights: ArrayLike = 1) -> Floats:
    """Return rows for Moment.ellipses. A filter that states no covariance has none."""
    spreads = covariances.reshape(-1, 9)[:, [0, 1, 4]]
    rows = np.column_stack([poses[:, :2], spreads, np.broadcast_to(weights, len(poses))])
    return rows[np.isfinite(rows).all(axis=1)]


def likeliest(cells: Floats) -> Floats:
    """Return those rows for Moment.cells that are worth drawing."""
    return cells[np.argsort(-cells[:, 2])[:_MOST_CELLS]]


def write_film(path: Path, title: str, film: Film, truth: Floats | None) -> None:
    """`truth` has rows of time, x, y and heading."""
    # Map coordinates such as UTM's and Unix times do not fit the page's 32-bit floats.
    origin, began = film.poses[len(film.poses) // 2, :2].round(), film.times[0]

    def packed(rows: Floats, places: int = 1) -> str:
        own = np.array(rows, np.float64)
        own[:, : 2 * places] -= np.tile(origin, places)[: own.shape[1]]
        return base64.b64encode(own.astype("<f4").tobytes()).decode()

    def timed(times: Floats, poses: Floats, most: int = _PATH_POINTS) -> str:
        return packed(np.column_stack([poses, times - began])[:: -(-len(times) // most) or 1])

    times = film.times[film.rows]
    true_poses = np.empty((0, 3)) if truth is None else _at(truth, times)
    data = {
        "origin": origin.tolist(),
        "path": timed(film.times, film.poses),
        "poses": timed(times, film.poses[film.rows]),
        "truePoses": packed(true_poses),
        "landmarks": packed(np.reshape(list(film.landmarks.values()), (-1, 2))),
        "names": [int(name) for name in film.landmarks],
        "cell": [film.cell_m, film.cell_turn],
        "map": film.map and _picture(film.map, origin),
        "moments": [
            {name: packed(rows, 1 + (name == "rays")) for name, rows in vars(own).items()}
            for own in film.moments
        ],
    }
    here = Path(__file__).parent
    script = (here / "player.js").read_text(encoding="utf-8")
    write_page(path, here / "film.html", title, data=data, script=script)


def _at(truth: Floats, times: Floats) -> Floats:
    """The true poses at these times, and NaN where the true path has none."""
    truth = truth[np.argsort(truth[:, 0], kind="stable")]
    columns = truth[:, 1], truth[:, 2], np.unwrap(truth[:, 3])
    return np.column_stack([np.interp(times, truth[:, 0], own, np.nan, np.nan) for own in columns])


def _picture(map: OccupancyMap, origin: Floats) -> dict[str, object]:
    shades = np.where(map.occupied, np.uint8(0), np.where(map.free, np.uint8(255), np.uint8(228)))
    picture, content = Image.fromarray(shades), io.BytesIO()
    picture.reduce(-(-max(shades.shape) // _MAP_PIXELS)).save(content, "PNG")
    height, width = np.multiply(shades.shape, map.resolution).tolist()
    corners = moved(map.origin, np.array([[0, 0], [width, 0], [0, height], [width, height]]))
    return {
        "url": "data:image/png;base64," + base64.b64encode(content.getvalue()).decode(),
        "corners": (corners - origin).tolist(),
        "turn": float(map.origin[2]),
        "size": [width, height],
    }
