"""Gutmann's Aibo log, as course material describes it; no real line of it has been checked.

obs: CLOCK X Y HEADING N ( A:B RANGE BEARING ) ...     in millimetres and degrees
mark
"""

import re
from array import array
from pathlib import Path

import numpy as np

from aibonav.landmarks.recording import MOST_RECORDS, Floats, LandmarkLog, count_note, noted
from aibonav.native.errors import AibonavError

# The beacon A:B has the id 10 A + B. The colours are 0 green, 1 magenta, 2 yellow and 3 blue.
BEACONS = {
    31: (-1.5, -1.0),
    13: (-1.5, 1.0),
    10: (0.0, -1.0),
    1: (0.0, 1.0),
    21: (1.5, -1.0),
    12: (1.5, 1.0),
}
MARKS = ((0.5, -0.5), (0.5, 0.0), (0.0, 0.0), (-1.0, 0.0), (-1.0, 0.5))
# The sensor's noise is that of Visser, de Bos and van der Molen. The head turns, so errors of the
# lens do not follow the bearing.
MODEL = {
    "range_noise_share": 0.15,
    "bearing_noise_deg": 10.0,
    "range_error_sd": 0.1,
    "walk_noise_m": 0.12,
    "side_noise_m": 0.08,
    "veer_noise_deg": 15.0,
    "turn_noise_deg": 10.0,
    **dict.fromkeys(["turn_slip_sd", "delay_s_sd", "range_skew_sd", "range_depth_sd"], 0.0),
    **dict.fromkeys(["bearing_error_sd", "bearing_bend_sd"], 0.0),
}

_FRAMES_PER_S = 25
_OBSERVATION = re.compile(r"^[ \t]*obs\s*:", re.IGNORECASE | re.MULTILINE)
_PUNCTUATION = str.maketrans("():", "   ")


def is_gutmann(text: str) -> bool:
    return bool(_OBSERVATION.search(text, 0, 1 << 16))


def parse_gutmann(path: Path, text: str, with_map: bool) -> LandmarkLog:
    if max(text.count("\n"), text.count("(")) > MOST_RECORDS:
        raise AibonavError(f"{path} has more lines or sightings than the limit of {MOST_RECORDS}")
    poses, sightings, marks, strangers = array("d"), array("d"), [], 0
    for number, line in enumerate(text.split("\n"), 1):
        word, *cells = line.partition("#")[0].lower().translate(_PUNCTUATION).split() or [""]
        if word == "obs":
            values = _observation(cells)
            if not values:
                raise AibonavError(
                    f"{path}, line {number}: expected obs: CLOCK X Y HEADING N and N groups "
                    f"( A:B RANGE BEARING ), not {line.strip()[:60]!r}"
                )
            poses.extend(values[:4])
            for at in range(5, len(values), 4):
                top, bottom, distance, bearing = values[at : at + 4]
                sightings.extend([values[0], 10 * top + bottom, distance, bearing])
        elif word.startswith("mark"):
            marks.append(max(len(poses) // 4 - 1, 0))
        elif word and poses and not word[0].isalpha():
            raise AibonavError(f"{path}, line {number}: expected obs: or mark, not {word[:20]!r}")
        else:
            strangers += bool(word)
    if not poses:
        raise AibonavError(f"{path} has no obs: line")
    tick = _tick_s(np.array(poses[::4]))
    odometry = np.reshape(poses, (-1, 4)) * [tick, 1e-3, 1e-3, np.pi / 180]
    seen = np.reshape(sightings, (-1, 4)) * [tick, 1, 1e-3, np.pi / 180]
    return noted(
        LandmarkLog.from_poses(odometry, seen, BEACONS if with_map else {}),
        count_note(strangers, "lines that are neither obs: nor mark, left out"),
        parameters=MODEL,
        marks=tuple(odometry[marks, 0].tolist()),
    )


def _observation(cells: list[str]) -> list[float]:
    """Return the numbers of a sound line, and none for another."""
    try:
        values = [float(cell) for cell in cells]
    except ValueError:
        return []
    if len(values) < 5 or len(values) != 5 + 4 * values[4]:
        return []
    has_colours = all(colour in range(10) for colour in values[5::4] + values[6::4])
    return values if has_colours and all(abs(value) < 1e15 for value in values) else []


def _tick_s(clock: Floats) -> float:
    """The clock counts milliseconds if it mostly rises by ten or more, and otherwise frames."""
    counts_ms = len(clock) > 1 and np.median(np.abs(np.diff(clock))) >= 10
    return 1e-3 if counts_ms else 1 / _FRAMES_PER_S
