"""What the owner knows of a home: where home is, its places, a tour of them, and its lamps."""

import cmath
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from aibonav.native.errors import AibonavError
from aibonav.sim.homes.floor import Floor, Ways
from aibonav.sim.rooms.room import Point

_MOST_BYTES, _MOST_ITEMS, _FURTHEST_M = 1 << 20, 500, 1000
_TOUR_ROOM_M, _TOUR_KEEP_OFF_M = 0.2, 0.5  # the least room that an owner leaves, and likes to
_PLACE_ROOM_M, _PLACES_APART_M, _MOST_PLACES = 0.45, 2.5, 7
_LAMP_HEIGHT_M = 1.7


@dataclass(frozen=True)
class Plan:
    home: tuple[float, ...] | None = None  # x, y and degrees
    places: Mapping[str, Point] = field(default_factory=dict)
    tour: tuple[Point, ...] = ()
    lamps: tuple[tuple[float, ...], ...] = ()
    daylight: bool = False  # the textures hold no light, so sun and sky must be added

    def from_home(self) -> "Plan":
        """Return the plan with home as the origin."""
        x, y, degrees = self.home or (0, 0, 0)

        def moved(point: tuple[float, ...]) -> Point:
            place = complex(point[0] - x, point[1] - y) * cmath.rect(1, -math.radians(degrees))
            return round(place.real, 4), round(place.imag, 4)

        places = {name: moved(place) for name, place in self.places.items()}
        lamps = tuple((*moved(lamp), lamp[2]) for lamp in self.lamps)
        return Plan((0, 0, 0), places, tuple(map(moved, self.tour)), lamps, self.daylight)


def read_plan(path: Path) -> Plan:
    """Every key may be left out."""
    if path.stat().st_size > _MOST_BYTES:
        raise AibonavError(f"{path} is larger than {_MOST_BYTES >> 20} MB")
    try:
        document = json.loads(path.read_bytes())
    except json.JSONDecodeError as error:
        raise AibonavError(f"{path}, line {error.lineno}: {error.msg}") from None
    except (ValueError, RecursionError):
        raise AibonavError(f"{path} is not JSON text") from None
    if not isinstance(document, dict):
        raise AibonavError(f"{path} must hold one object, with home, places, tour and lamps")
    document = {key.lower(): value for key, value in document.items()}

    def numbers(what: str, value: Any, names: str) -> Any:
        fits = isinstance(value, list) and len(value) == len(names.split())
        if not (fits and all(type(n) in (int, float) and abs(n) < _FURTHEST_M for n in value)):
            raise AibonavError(f"{path}: {what} must be [{names}], not {value!r:.60}")
        return tuple(map(float, value))

    def collection(key: str, kind: type) -> Any:
        value = document.get(key, kind())
        if not isinstance(value, kind) or len(document.get(key, ())) > _MOST_ITEMS:
            form = "an object" if kind is dict else "a list"
            raise AibonavError(f"{path}: {key} must be {form} of at most {_MOST_ITEMS} items")
        return value

    if not isinstance(document.get("daylight", False), bool):
        raise AibonavError(f"{path}: daylight must be true or false")
    places = collection("places", dict)
    return Plan(
        numbers("home", document["home"], "x, y, degrees") if "home" in document else None,
        {name: numbers(f"the place {name!r}", at, "x, y") for name, at in places.items()},
        tuple(numbers("a point of the tour", at, "x, y") for at in collection("tour", list)),
        tuple(numbers("a lamp", at, "x, y, z") for at in collection("lamps", list)),
        document.get("daylight", False),
    )


def roomiest_place(floor: Floor) -> Point:
    x, y = floor.places(np.unravel_index(floor.room_m.argmax(), floor.shape)).round(3).tolist()
    return x, y


def completed(plan: Plan, floor: Floor) -> Plan:
    """Fill in what a plan, with home as its origin, leaves out."""
    ways = Ways(floor, _TOUR_ROOM_M, _TOUR_KEEP_OFF_M)
    places = plan.places or _spread_places(ways)
    tour = plan.tour or _tour(ways, list(places.values()))
    lamps = plan.lamps or tuple((*at, _LAMP_HEIGHT_M) for at in [(0, 0), *places.values()][::2])
    return replace(plan, places=places, tour=tour, lamps=lamps)


def _spread_places(ways: Ways) -> dict[str, Point]:
    """Each place is the furthest from those before it."""
    places: dict[str, Point] = {}
    costs = ways.costs_from((0, 0))
    is_fit = np.isfinite(costs) & (ways.room_m >= _PLACE_ROOM_M)
    while is_fit.any() and len(places) < _MOST_PLACES:
        furthest = np.where(is_fit, costs, -1).argmax()
        if costs[furthest] < (_PLACES_APART_M if places else _PLACE_ROOM_M):
            break
        x, y = ways.places[furthest].round(3).tolist()
        places[f"place {len(places) + 1}"] = x, y
        costs = np.minimum(costs, ways.costs_from((x, y)))
    return places


def _tour(ways: Ways, places: list[Point]) -> tuple[Point, ...]:
    """From home to the nearest place that is left, again and again, and back."""
    tour: list[Point] = [(0.0, 0.0)]
    while places:
        places.sort(key=lambda place: ways.length(tour[-1], place))
        tour += ways.route(tour[-1], places.pop(0))
    return (*tour, *ways.route(tour[-1], tour[0]))
