"""What a robot recorded: odometry and sightings of landmarks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aibonav.arguments import as_numbers, require
from aibonav.formats.columns import MOST_LINES
from aibonav.native.errors import AibonavError

Floats = NDArray[np.float64]
Places = Mapping[int, tuple[float, float]]

MOST_RECORDS = MOST_LINES
LARGEST_ID = 2**31 - 1
FARTHEST_SIGHTING_M = 1000


@dataclass(frozen=True, eq=False)
class LandmarkLog:
    """Odometry and sightings, in seconds, metres and radians.

    Make one with `from_speeds`, `from_poses` or `read_landmark_log`.

    Attributes:
        times: Of the odometry records, rising.
        travel: For each record, the sums so far of the way forward, the way left and the turn.
        sightings: Rows of time, landmark id, range and bearing, by time.
        landmarks: The x and y of each id, as far as the log tells them.
        parameters: The log's own defaults for the filters' parameters.
        notes: What was left out or put in order, for the user.
        marks: The times at which the robot was said to stand on a mark.
    """

    times: Floats
    travel: Floats
    sightings: Floats
    landmarks: Places = field(default_factory=dict)
    parameters: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    marks: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for name, width in ("times", ()), ("travel", (3,)), ("sightings", (4,)):
            rows = as_numbers(name, getattr(self, name)).astype(np.float64, copy=False)
            rows = rows if rows.size else rows.reshape(0, *width)
            if rows.ndim == 0 or rows.shape[1:] != width:
                raise AibonavError(f"{name} must have the shape {('n', *width)}, not {rows.shape}")
            if not (finite := np.isfinite(rows)).all():
                raise AibonavError(f"row {np.argwhere(~finite)[0, 0]} of {name} is NaN or infinite")
            object.__setattr__(self, name, rows)
        if not 0 < len(self.times) == len(self.travel):
            raise AibonavError("a log needs odometry, with a row of travel for each of its times")
        if any((own[1:] < own[:-1]).any() for own in (self.times, self.sightings[:, 0])):
            raise AibonavError("a log's times must rise; from_speeds and from_poses sort them")
        require("landmarks", self.landmarks, Mapping, "{id: (x, y)}")
        if not np.isfinite(as_numbers("the places", list(self.landmarks.values()))).all():
            raise AibonavError("each landmark needs a finite x and y")

    @classmethod
    def from_speeds(
        cls, odometry: ArrayLike, sightings: ArrayLike, landmarks: Places | None = None
    ) -> "LandmarkLog":
        """Take rows of time, speed and turn rate, each of which holds until the next."""
        rows, notes = _in_order(odometry, 3, "odometry records")
        speeds = np.column_stack([rows[:, 1], np.zeros(len(rows)), rows[:, 2]])
        steps = speeds[:-1] * np.diff(rows[:, :1], axis=0)
        return _assembled(rows[:, 0], steps, sightings, landmarks, notes)

    @classmethod
    def from_poses(
        cls, odometry: ArrayLike, sightings: ArrayLike, landmarks: Places | None = None
    ) -> "LandmarkLog":
        """Take rows of time and of the x, y and heading that odometry has summed up."""
        rows, notes = _in_order(odometry, 4, "odometry records")
        turns = np.diff(np.unwrap(rows[:, 3]))
        chords = np.diff(rows[:, 1] + 1j * rows[:, 2]) * np.exp(-1j * (rows[:-1, 3] + turns / 2))
        arcs = chords / np.sinc(turns / (2 * np.pi))
        steps = np.column_stack([arcs.real, arcs.imag, turns])
        return _assembled(rows[:, 0], steps, sightings, landmarks, notes)


def noted(log: LandmarkLog, *notes: str, **changes: Any) -> LandmarkLog:
    return replace(log, notes=(*log.notes, *filter(None, notes)), **changes)


def count_note(count: int, what: str) -> str:
    return f"{what}: {count}" if count else ""


def listed(ids: Floats) -> str:
    """Return the first few distinct ids, for a message."""
    distinct = np.unique(ids)
    return ", ".join(f"{value:.0f}" for value in distinct[:8]) + ", ..." * (len(distinct) > 8)


def _in_order(table: ArrayLike, columns: int, name: str) -> tuple[Floats, list[str]]:
    rows = as_numbers(name, table).astype(np.float64, copy=False)
    rows = rows if rows.size else rows.reshape(0, columns)
    if rows.ndim != 2 or rows.shape[1] != columns:
        raise AibonavError(f"{name} must be rows of {columns} numbers, not of shape {rows.shape}")
    if len(rows) > MOST_RECORDS:
        raise AibonavError(f"{len(rows)} {name} are more than the limit of {MOST_RECORDS}")
    if not (usable := (np.abs(rows) < 1e15).all(axis=1)).all():
        raise AibonavError(f"row {usable.argmin()} of the {name} holds no usable number")
    backward = int((np.diff(rows[:, 0]) < 0).sum())
    note = count_note(backward, f"{name} whose time steps back, put in order")
    return rows[np.argsort(rows[:, 0], kind="stable")], [note]


def _assembled(
    times: Floats, steps: Floats, sightings: ArrayLike, landmarks: Places | None, notes: list[str]
) -> LandmarkLog:
    if not len(times):
        raise AibonavError("the log has no odometry")
    if landmarks is not None:
        require("landmarks", landmarks, Mapping, "{id: (x, y)}")
    seen, more_notes = _in_order(sightings, 4, "sightings")
    if (seen[:, 1] % 1).any() or (np.abs(seen[:, 1]) > LARGEST_ID).any():
        raise AibonavError(f"a landmark's id must be a whole number of at most {LARGEST_ID}")
    in_time = (seen[:, 0] >= times[0]) & (seen[:, 0] <= times[-1])
    in_range = (seen[:, 2] >= 0) & (seen[:, 2] <= FARTHEST_SIGHTING_M)
    travel = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
    return noted(
        LandmarkLog(times, travel, seen[in_time & in_range], dict(landmarks or {})),
        *notes,
        *more_notes,
        count_note((~in_time).sum(), "sightings before or after the odometry, left out"),
        count_note(
            (~in_range).sum(),
            f"sightings with a range outside 0 to {FARTHEST_SIGHTING_M} m, left out",
        ),
    )
