"""Puts all scans of a log on one set of beams, as if each were taken at once from one mount."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aibonav.native.errors import AibonavError
from aibonav.ranging.log import MOST_READINGS
from aibonav.ranging.poses import Floats, facing, place
from aibonav.ranging.sensor import MOST_BEAMS

Ranges = NDArray[np.float32]

_WHOLE = 0.95  # a scan with this share of the usual span is no fragment
_SLACK_BEAMS = 2  # cheap lidars begin and end each turn up to this far off
_STEEPEST = 6  # neighbours lie on one surface up to this tangent of the incidence: 80 degrees
_RANGE_NOISE_M = 0.03
# No return may be written as a noisy value near the limit. It shows as a heap in the histogram of
# the ranges, whose bins are this share of the limit, and which is compared with the bins below.
_BIN, _HEAP_BINS, _BELOW_BINS = 0.005, 30, 40
_HEAP_HEIGHT, _HEAP_EDGE = 8, 1.5  # times the count of a bin below
_LEAST_HEAP = 0.005  # of all readings; fewer do no harm


class Fan(NamedTuple):
    """Evenly spaced beams, in radians."""

    first: float
    step: float
    beams: int

    @property
    def angles(self) -> Floats:
        return self.first + self.step * np.arange(self.beams)

    @property
    def span(self) -> float:
        return abs(self.step) * (self.beams - 1)

    def widened(self, lowest: Floats, highest: Floats) -> "Fan":
        """Add beams until those from each lowest to its highest angle are covered."""
        middle, step = self.first + self.step * (self.beams - 1) / 2, abs(self.step)
        offsets = np.angle(np.exp(1j * ((lowest + highest) / 2 - middle)))
        beyond = (highest - lowest - self.span) / 2
        more = np.array([np.max(beyond - offsets), np.max(beyond + offsets)]) / step
        before, after = np.where(more > _SLACK_BEAMS, np.ceil(more), 0)[:: int(np.sign(self.step))]
        circle = max(min(round(2 * np.pi / step), MOST_BEAMS), self.beams)
        beams = min(self.beams + int(before + after), circle)
        return Fan(self.first - self.step * min(before, beams - self.beams), self.step, beams)


class Scans:
    """Collects scans in one growing block. NaN is no return."""

    def __init__(self, path: Path) -> None:
        self.fans: list[Fan] = []
        self._path, self._block = path, bytearray()

    def add(self, ranges: Ranges, first_angle: float, step: float) -> None:
        _check_size(self._path, len(self._block) // 4)
        fan = Fan(first_angle, step, len(ranges))
        self.fans.append(self.fans[-1] if self.fans and self.fans[-1] == fan else fan)
        self._block += ranges.tobytes()

    def drop_noisy_no_returns(self, limit: float | None) -> str | None:
        """Blank readings that heap up at the limit, or else at the longest. Returns a warning."""
        readings = np.frombuffer(self._block, np.float32)
        sample = readings[:: 1 + 2 * (len(readings) // 2_000_000)]
        sample = sample[sample > 0]
        if not len(sample):
            return None
        top, bins = limit or float(sample.max()), _HEAP_BINS + _BELOW_BINS
        counts = np.histogram(top - sample, bins, (0, bins * _BIN * top))[0]
        below, peak = np.median(counts[_HEAP_BINS:]) + 1, int(np.argmax(counts[:_HEAP_BINS]))
        end = peak + int(np.argmax(counts[peak:] <= _HEAP_EDGE * below))
        is_heap = counts[peak] > _HEAP_HEIGHT * below and counts[:end].sum() > _LEAST_HEAP * len(
            sample
        )
        # A far wall makes a heap too, but longer readings then pass it.
        if not is_heap or counts[: max(2 * peak - end - 1, 0)].sum() > 0.05 * counts[:end].sum():
            return None
        shortest = top * (1 - _BIN * (end + 1))
        readings[readings > shortest] = np.nan
        return (
            f"{counts[:end].sum() / len(sample):.0%} of the readings heap up at the laser's "
            f"maximum range, over {shortest:.2f} m; they are taken for no return"
        )

    def common_fan(self, turns: Floats | float = 0) -> Fan:
        """Return the usual beams, widened to cover every scan when it is turned by its angle."""
        spans = np.array([fan.span for fan in self.fans])
        whole = _WHOLE * np.quantile(spans, 0.5, method="higher")
        usual = Counter(fan for fan in self.fans if fan.span >= whole).most_common(1)[0][0]
        lowest = np.array(
            [min(fan.first, fan.first + fan.step * (fan.beams - 1)) for fan in self.fans]
        )
        return usual.widened(lowest + turns, lowest + spans + turns)

    def on(self, fan: Fan, viewpoints: Iterator[Floats | None] | None = None) -> Ranges:
        """Return a row for each scan, on these beams.

        `viewpoints` has, for each scan that needs it, the pose from which each beam was measured.
        """
        readings = np.frombuffer(self._block, np.float32)
        _check_size(self._path, len(self.fans) * fan.beams)
        is_uniform = all(own == fan for own in self.fans)
        shape, end = (len(self.fans), fan.beams), 0
        rows = readings.reshape(shape) if is_uniform else np.empty(shape, np.float32)
        for row, own in enumerate(self.fans):
            ranges, end = readings[end : end + own.beams], end + own.beams
            poses = None if viewpoints is None else next(viewpoints)
            if poses is not None:
                beams = facing(poses) * np.exp(1j * own.angles)
                echoes = place(poses) + beams * ranges
                bearings = np.angle(np.where(np.isnan(ranges), beams, echoes))
                rows[row] = _resampled(bearings, np.abs(echoes), abs(own.step), fan)
            elif own != fan:
                rows[row] = _resampled(own.angles, ranges, abs(own.step), fan)
            elif not is_uniform:
                rows[row] = ranges
        return rows


def _check_size(path: Path, readings: int) -> None:
    if readings > MOST_READINGS:
        raise AibonavError(f"{path} has over {MOST_READINGS:,} readings; split it")


def _resampled(bearings: Floats, ranges: NDArray[np.floating], step: float, fan: Fan) -> Floats:
    """A beam ends on the surface between its two neighbours, or else where the nearer one does."""
    order = np.argsort(bearings % (2 * np.pi))
    bearings, ranges, angles = (
        bearings[order] % (2 * np.pi),
        ranges[order],
        fan.angles % (2 * np.pi),
    )
    after = np.searchsorted(bearings, angles) % len(order)
    to_before, to_after = (angles - bearings[after - 1]), (bearings[after] - angles)
    to_before, to_after = to_before % (2 * np.pi), to_after % (2 * np.pi)
    gap, left, right = to_before + to_after, ranges[after], ranges[after - 1]
    nearer = np.where(to_after < to_before, left, right)
    nearer = np.where(np.minimum(to_before, to_after) <= 0.51 * step, nearer, np.nan)
    slack = _STEEPEST * gap * np.minimum(left, right) + _RANGE_NOISE_M
    is_surface = (gap > 0) & (gap < 2 * step) & (np.abs(left - right) < slack)
    with np.errstate(all="ignore"):  # along a straight wall, the inverse range is nearly linear
        return np.where(is_surface, gap / (to_before / left + to_after / right), nearer)
