"""What sets one Aibo apart from the model: its lasting faults, and its noise."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np

from aibonav.native.errors import AibonavError


@dataclass(frozen=True)
class Faults:
    """The same for a robot's whole life. The defaults are Sony's figures and Sturm's."""

    fov_deg: float = 56.9  # across the picture
    tilt_deg: float = 0.0  # the head looks this much higher than its joints say,
    pan_deg: float = 0.0  # this much further left,
    roll_deg: float = 0.0  # and the camera's left side is this much higher
    stamp_ms: float = 0.0  # a frame's time is this late
    servo_ms: float = 24.0  # the time constant with which a joint follows its command
    rock_deg: float = 0.0  # the trunk pitches and rolls this far each way, in step
    chest_scale: float = 1.0  # what the chest's sensor reads for each true metre
    stride_scale: float = 1.0  # what the body covers for each metre that the feet push
    turn_scale: float = 0.9  # the same for turns


@dataclass(frozen=True)
class Errors:
    """Noise, and the walk's smaller flaws. The defaults are those that Sturm measured."""

    head_noise: float = math.radians(1.5)  # in the camera's yaw and tilt, anew in each frame
    walking_shake: float = math.radians(1.0)  # more of it, and in the roll, while a foot is up
    sideways_gain: float = 1.0  # of a sidestep, beyond the stride's scale
    forward_veer: float = 0.0  # radians to the left for each metre
    sideways_veer: float = 0.5
    slip: float = 0.05  # of the speed, along and across the way, and of the turn


class Range(NamedTuple):
    drawn: tuple[float, float]  # what a twenty-year-old robot may have
    allowed: tuple[float, float]  # what the simulator can model, on request


RANGES = {
    "fov_deg": Range((52, 61), (30, 100)),
    "tilt_deg": Range((-5, 5), (-30, 30)),
    "pan_deg": Range((-3, 3), (-30, 30)),
    "roll_deg": Range((-2, 2), (-30, 30)),
    "stamp_ms": Range((0, 60), (0, 250)),
    "servo_ms": Range((24, 90), (0, 500)),
    "rock_deg": Range((1, 3), (0, 15)),
    "chest_scale": Range((0.85, 1.15), (0.1, 4)),
    "stride_scale": Range((0.75, 1.05), (0.1, 2)),
    "turn_scale": Range((0.75, 1.05), (0.1, 2)),
}
_BODY_STREAM = 2  # keeps these draws apart from the others of the same seed


def draw_faults(seed: int, changes: Mapping[str, object] | None = None) -> Faults:
    """Return the body of this seed. A changed fault leaves the others as they were drawn."""
    rng = np.random.default_rng([seed, _BODY_STREAM])
    drawn = Faults(**{name: round(rng.uniform(*each.drawn), 3) for name, each in RANGES.items()})
    return changed(drawn, changes or {})


def extreme_faults(seed: int) -> Faults:
    """Return the body of this seed with every fault at the nearer end of its range."""
    faults = asdict(draw_faults(seed))
    for name, ((low, high), _) in RANGES.items():
        faults[name] = low if faults[name] < (low + high) / 2 else high
    return Faults(**faults)


def changed(faults: Faults, changes: Mapping[str, object]) -> Faults:
    return replace(faults, **dict(_checked(name, value) for name, value in changes.items()))


def _checked(name: str, value: object) -> tuple[str, float]:
    known = name.lower().replace("-", "_")
    if known not in RANGES:
        raise AibonavError(f"a body has no fault {name!r}; it has {', '.join(RANGES)}")
    low, high = RANGES[known].allowed
    if not (isinstance(value, int | float) and low <= value <= high):
        raise AibonavError(f"a body's {known} is a number from {low} to {high}, not {value!r}")
    return known, float(value)
