"""Writes report.html: the film, and where each kidnapping ended."""

import base64
import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from aibonav.reports.page import write_page
from aibonav.sim.camera import FOV, Viewpoint, clean_picture
from aibonav.sim.film import Film, Moment, jpeg
from aibonav.sim.homes.home import Home
from aibonav.sim.rooms.room import Face, Room, level

# The room is shown like a doll's house, from behind home and above.
_EYE = Viewpoint(x=-6.6, y=0.0, yaw=0.0, tilt=math.radians(-34), height=5.2)
_EYE_FOV, _WIDTH, _HEIGHT = math.radians(46), 1200, 900
_CUT_AWAY_X = -2.0
# A home is shown from nearly straight above, with its walls cut down.
_HOME_TILT, _CUT_AWAY_HEIGHT_M, _MARGIN_M = math.radians(-70), 0.9, 2.3

Kidnap = Mapping[str, Any]


def write_report(
    path: Path,
    film: Film,
    kidnaps: Sequence[Kidnap],
    facts: Mapping[str, str] | None = None,
    errands: Sequence[Kidnap] = (),
) -> None:
    """Each kidnapping has the `start`, `end` and `seconds` of result.json, and maybe `outcome`."""
    room = film.simulation.world.room
    eye = _eye_over(room) if isinstance(room, Home) else _EYE
    moments = [*film.moments.items, film.now()]
    misses_cm = [100 * math.hypot(*kidnap["end"][:2]) for kidnap in kidnaps]
    write_page(
        path,
        Path(__file__).with_name("report.html"),
        f"A simulated Aibo in “{room.name}”",
        facts=facts or {},
        failures=film.failures,
        kidnaps=list(zip(kidnaps, misses_cm, strict=True)),
        errands=[(each, 100 * math.dist(each["end"][:2], each["goal"][:2])) for each in errands],
        median_cm=statistics.median(misses_cm or [0]),
        worst_cm=max(misses_cm, default=0),
        figure=_ways_home(moments, kidnaps) if kidnaps else None,
        backdrop=_base64(jpeg(_doll_house(room, eye), 82)),
        film={
            "eye": {**eye._asdict(), "focal": _WIDTH / 2 / math.tan(_EYE_FOV / 2)},
            "fov": FOV,
            "places": room.plan.places if isinstance(room, Home) else {},
            "chapters": [chapter._asdict() for chapter in film.chapters],
            "fields": Moment._fields,
            "moments": moments,
            "pictures": [
                {"time": time, "jpeg": _base64(data)} for time, data in film.pictures.items
            ],
        },
        size=(_WIDTH, _HEIGHT),
    )


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _eye_over(home: Home) -> Viewpoint:
    """Return a view from high enough to show all that lies near the tour."""
    low, high = home.walk.min(axis=0) - _MARGIN_M, home.walk.max(axis=0) + _MARGIN_M
    (x, y), (deep, wide) = (low + high) / 2, high - low
    distance = max(wide, deep * _WIDTH / _HEIGHT) / 2 / math.tan(_EYE_FOV / 2)
    back, up = distance * math.cos(_HOME_TILT), -distance * math.sin(_HOME_TILT)
    return Viewpoint(float(x - back), float(y), 0.0, _HOME_TILT, float(up))


def _doll_house(room: Room, eye: Viewpoint) -> np.ndarray:
    if isinstance(room, Home):
        lower = room.mesh.only(room.mesh.corners[..., 2].min(axis=1) < _CUT_AWAY_HEIGHT_M)
        corners = np.minimum(lower.corners, np.array([np.inf, np.inf, _CUT_AWAY_HEIGHT_M], "f4"))
        lower = replace(lower, corners=corners)
        lower = lower.only(np.linalg.norm(lower.area_vectors, axis=1) > 1e-9)
        opened = replace(room, faces=(), drawn=lower.drawable(None, (0.85, 0.85, 0.85)))
        return clean_picture(opened, eye, _EYE_FOV, _WIDTH, _HEIGHT)

    def is_in_the_way(face: Face) -> bool:
        corner, across, down = face.frame
        middle = corner + (across + down) / 2
        return middle[0] < _CUT_AWAY_X and middle[2] > 0.01 and math.hypot(*across) < 3

    ground = Face.of(level((-99, -99), (99, 99), -0.05, True), np.full((2, 2, 3), 0.85))
    kept = [face for face in room.faces if not is_in_the_way(face)]
    return clean_picture(Room(room.name, (ground, *kept)), eye, _EYE_FOV, _WIDTH, _HEIGHT)


def _ways_home(moments: list[Moment], kidnaps: Sequence[Kidnap]) -> Figure:
    """From above, with ahead at the top, as in the film."""
    figure = Figure(figsize=(9.5, 4.6), layout="constrained")
    whole, close = figure.subplots(1, 2)
    walked = [(m.y, m.x) if m.doing == "go-home" else (np.nan, np.nan) for m in moments]
    starts, ends = (np.array([kidnap[key] for kidnap in kidnaps]) for key in ("start", "end"))
    whole.plot(*np.transpose(walked), color="#e8590c", linewidth=1)
    headings = np.radians(starts[:, 2])
    whole.quiver(starts[:, 1], starts[:, 0], -np.sin(headings), np.cos(headings), color="#1c2430")
    close.scatter(100 * ends[:, 1], 100 * ends[:, 0], color="#e8590c", zorder=3)
    for radius in (5, 10, 20):
        close.add_patch(Circle((0, 0), radius, fill=False, color="#b8c0cc"))
    for axes, title, unit, reach in [
        (whole, "Where it was put down, and its way home", "m", max(2, abs(starts[:, :2]).max())),
        (
            close,
            "Where it stopped; rings at 5, 10 and 20 cm",
            "cm",
            max(20, 100 * abs(ends[:, :2]).max()),
        ),
    ]:
        axes.plot(0, 0, "+", color="#1c2430", markersize=12)
        axes.set(title=title, xlabel=f"left ({unit})", ylabel=f"ahead ({unit})", aspect="equal")
        axes.set(xlim=(1.15 * reach, -1.15 * reach), ylim=(-1.15 * reach, 1.15 * reach))
    return figure
