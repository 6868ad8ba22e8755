"""Column names such as `x_cm`: a quantity, then its unit."""

import math
import re

_DEGREE = math.pi / 180
# For each dimension, its units in metres, radians and seconds.
_DIMENSIONS = (
    {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "km": 1e3, "in": 0.0254, "ft": 0.3048},
    {"rad": 1.0, "mrad": 1e-3, "deg": _DEGREE},
    {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
    {"m_s": 1.0, "cm_s": 1e-2, "mm_s": 1e-3, "km_h": 1 / 3.6},
    {"rad_s": 1.0, "deg_s": _DEGREE},
)
_UNITS = {unit: dimension for dimension in _DIMENSIONS for unit in dimension}
_SPELLINGS = {
    "degree": "deg", "degrees": "deg", "radian": "rad", "radians": "rad", "sec": "s",
    "secs": "s", "seconds": "s", "metres": "m", "meters": "m", "µs": "us", "μs": "us",
}  # fmt: skip
# What people also call a quantity. Its sign or its frame may then differ from ours.
_SYNONYMS = {
    "time": {"t", "timestamp", "stamp"},
    "x": {"tx", "px", "pos_x", "position_x", "x_pos"},
    "y": {"ty", "py", "pos_y", "position_y", "y_pos"},
    "z": {"tz", "pz", "pos_z", "position_z", "z_pos"},
    **{f"q{axis}": {f"q_{axis}", f"quat_{axis}", f"orientation_{axis}"} for axis in "xyzw"},
    "heading": {"yaw", "theta", "θ", "orientation", "azimuth", "psi", "angle"},
    "pan": {"yaw", "azimuth", "head_pan", "head_yaw"},
    "tilt": {"pitch", "elevation", "head_tilt", "head_pitch"},
    "roll": {"bank"},
    "odom_x": {"odometry_x"},
    "odom_y": {"odometry_y"},
    "odom_heading": {"odom_yaw", "odom_theta", "odometry_heading"},
    "speed": {"v", "forward_velocity"},
    "turn": {"w", "omega", "angular_velocity"},
    "id": {"subject", "barcode"},
    "range": {"distance"},
}


def column_name(text: str) -> str:
    """Return `pan_deg` for `Pan (°)`, `PAN [degrees]` and the like."""
    first, *rest = re.sub(r"[\W_]+", " ", text.lower().replace("°", " deg")).split() or [""]
    return "_".join([first, *(_SPELLINGS.get(word, word) for word in rest)])


def split_unit(column: str) -> tuple[str, str]:
    """Return the quantity and the unit, which is empty if the name ends in none that we know."""
    unit = max((unit for unit in _UNITS if column.endswith(f"_{unit}")), key=len, default="")
    return column.removesuffix(f"_{unit}") if unit else column, unit


def factor(unit: str, wanted: str) -> float | None:
    """What turns a number in one unit into the other; None if they measure different things."""
    if unit == wanted:
        return 1.0
    dimension = _UNITS.get(unit, {})
    return dimension[unit] / dimension[wanted] if wanted in dimension else None


def conversion(column: str, wanted: str) -> float | None:
    """The factor from a column to the same quantity in the wanted unit, as from x_cm to x_m."""
    (quantity, unit), (wanted_quantity, wanted_unit) = split_unit(column), split_unit(wanted)
    return factor(unit, wanted_unit) if quantity == wanted_quantity else None


def resembles(column: str, wanted: str) -> bool:
    """Whether a column may hold the wanted quantity, under another name or with another unit."""
    quantity = split_unit(wanted)[0]
    return split_unit(column)[0] in {quantity, *_SYNONYMS.get(quantity, ())}
