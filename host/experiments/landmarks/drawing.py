"""Floor plans: paths, landmarks and uncertainty ellipses."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse

from aibonav.experiments.landmarks.study import Study
from aibonav.experiments.slides import BLUE, SLIDE_INCHES, TYPE_POINTS, VERMILION, enlarge
from aibonav.landmarks.methods import LandmarkResult
from aibonav.landmarks.recording import Floats
from aibonav.scores import moved

_ELLIPSES = 20  # along a path
_PATH_POINTS = 3000  # more only make the PDF larger
_MOST_ON_SLIDE = 3  # plans; more make an overview for the report
_SIGMAS = math.sqrt(-2 * math.log(1 - 0.68))  # an ellipse that holds 68 %, as in the paper


def plans(study: Study, titles: Sequence[str]) -> tuple[Figure, list[Axes]]:
    """Return a figure with a plan for each title, with the true landmarks drawn."""
    places = np.array(list(study.log.landmarks.values()))
    points = np.vstack([places, study.reference[:, 1:3]])
    margin = 0.14 * np.ptp(points, axis=0).max() + 0.1
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    shape = np.clip((high - low)[1] / (high - low)[0], 0.4, 2)
    fits_slide = len(titles) <= _MOST_ON_SLIDE
    columns = min(len(titles), 6 if shape > 1.3 else 4)
    rows = math.ceil(len(titles) / columns)
    size = SLIDE_INCHES if fits_slide else (14, (12 / columns * shape + 0.9) * rows + 1.2)
    figure = Figure(figsize=size, layout="constrained")
    panels = []
    for index, title in enumerate(titles):
        axes = figure.add_subplot(rows, columns, index + 1, aspect="equal", xlabel="x (m)")
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_ylabel("" if index % columns else "y (m)")
        axes.set_title(title, parse_math=False)
        enlarge(axes)
        axes.plot(*places.T, "k+", markersize=8, zorder=4)
        panels.append(axes)
    return figure, panels


def add_legend(figure: Figure, reference: Floats, maps: bool) -> None:
    point: dict = {"linestyle": "none", "color": "black"}
    keys = {
        "reference": _reference_style(reference),
        "estimate": {"color": BLUE},
        "landmark": point | {"marker": "+"},
        **({"mapped": point | {"marker": ".", "color": VERMILION}} if maps else {}),
        "68 % ellipse": point | {"marker": "o", "fillstyle": "none", "markersize": 10},
    }
    handles = [Line2D([], [], label=label, **style) for label, style in keys.items()]
    style: dict = {"frameon": False, "fontsize": TYPE_POINTS, "columnspacing": 1, "handlelength": 1}
    figure.legend(handles=handles, loc="outside lower center", ncols=len(keys), **style)


def _reference_style(reference: Floats) -> dict:
    if np.isnan(reference[:, 3]).any():  # only at the marks
        return {"linestyle": "none", "marker": "o", "color": "0.7", "mec": "0.2", "zorder": 4}
    return {"color": "0.75", "linewidth": 2.5}


def draw_reference(axes: Axes, reference: Floats) -> None:
    axes.plot(*_thinned(reference)[:, 1:3].T, **_reference_style(reference))


def draw_result(axes: Axes, result: LandmarkResult, motion: Floats) -> None:
    """Draw a path, and the map if the method made one, after a rigid motion."""
    path = moved(motion, result.poses[:, :2])
    axes.plot(*_thinned(path).T, color=BLUE, linewidth=1.1)
    for row in np.linspace(0, len(path) - 1, _ELLIPSES).astype(int):
        _ellipse(axes, path[row], result.covariances[row, :2, :2], motion[2], BLUE)
    for name, covariance in result.landmark_covariances.items():
        place = moved(motion, np.array([result.landmarks[name]]))[0]
        axes.plot(*place, ".", color=VERMILION, zorder=5)
        _ellipse(axes, place, covariance, motion[2], VERMILION)


def _ellipse(axes: Axes, centre: Floats, covariance: Floats, turn: float, colour: object) -> None:
    if np.isnan(covariance).any():
        return
    variances, directions = np.linalg.eigh(covariance)
    height, width = 2 * _SIGMAS * np.sqrt(variances.clip(0))
    angle = math.degrees(math.atan2(directions[1, 1], directions[0, 1]) + turn)
    style: dict = {"facecolor": "none", "edgecolor": colour, "linewidth": 0.6, "alpha": 0.7}
    axes.add_patch(Ellipse((centre[0], centre[1]), width, height, angle=angle, zorder=3, **style))


def _thinned(rows: Floats) -> Floats:
    return rows[:: max(len(rows) // _PATH_POINTS, 1)]
