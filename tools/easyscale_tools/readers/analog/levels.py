"""Find the two levels of an analog trace, and its edges."""

import numpy as np
from numpy.typing import NDArray

from ..base import Floats, Levels, Ticks, changes_in

# In volts. Two levels that blur into each other are noise, unless they are this far apart.
SURE_SWING = 0.5
# Levels that are only a few steps of the scope's converter apart are noise under this swing.
SURE_STEP = 0.25
# Where such a line counts as high: TI's inputs are surely low under 0.4 V and high over 1.2 V.
STILL_THRESHOLD = 0.8
HYSTERESIS = 0.1
# Scopes write a sample beyond their range as 9.9E+37 or the like.
OFF_SCALE = 6e4


class Histogram:
    """A bin for each 16-bit float, so that a trace of any range and length fits."""

    def __init__(self) -> None:
        self._counts = np.zeros(1 << 16, np.int64)

    def add(self, volts: Floats) -> None:
        bins = (np.clip(volts, -OFF_SCALE, OFF_SCALE).astype(np.float16) + np.float16(0)).view(
            np.uint16
        )
        self._counts += np.bincount(bins, minlength=1 << 16)

    def levels(self) -> tuple[float, float] | None:
        """The low and the high level, or None if the trace has just one."""
        bins = np.flatnonzero(self._counts)
        volts = bins.astype(np.uint16).view(np.float16).astype(np.float64)
        order = np.argsort(volts)[: np.isfinite(volts).sum()]
        volts, counts = volts[order], self._counts[bins][order]
        is_shown = np.abs(volts) < OFF_SCALE
        shown = volts[is_shown]
        if not len(shown):
            return None
        levels = two_levels(shown, counts[is_shown])
        if levels or is_shown.all():
            return levels
        # One of the two levels may lie wholly off the scale.
        if shown[len(shown) // 2] < STILL_THRESHOLD:
            return (shown[-1], shown[-1] + 1) if volts[-1] > shown[-1] else None
        return (shown[0] - 1, shown[0]) if volts[0] < shown[0] else None


def two_levels(volts: Floats, counts: NDArray[np.int64]) -> tuple[float, float] | None:
    span = volts[-1] - volts[0]
    if not span:
        return None
    low, high, blur = two_medians(volts, counts, best_split(volts, counts))
    if high - low < min(0.2 * span, max(SURE_SWING, 9 * blur)):
        # On a line that is nearly always idle, the best split is one of its noise.
        middle = int(volts.searchsorted(volts[0] + span / 2, "right"))
        low, high, blur = two_medians(volts, counts, min(middle, len(volts) - 1))
    swing = high - low
    is_blur = swing < min(SURE_SWING, 4.5 * blur)
    is_dither = swing < min(SURE_STEP, 4.5 * np.diff(volts).min()) or not swing
    return None if is_blur or is_dither else (low, high)


def best_split(volts: Floats, counts: NDArray[np.int64]) -> int:
    """Otsu's method: the split with the most variance between its two sides."""
    weight, mass = np.cumsum(counts, dtype=float), np.cumsum(counts * volts)
    below, above = weight[:-1], weight[-1] - weight[:-1]
    gap = (mass[-1] - mass[:-1]) / above - mass[:-1] / below
    return int(np.argmax(below * above * gap**2)) + 1


def two_medians(volts: Floats, counts: NDArray[np.int64], split: int) -> tuple[float, float, float]:
    """The median of each side, and the mean distance of a sample from its side's median."""
    medians, distance = [], 0.0
    for side in (slice(split), slice(split, None)):
        weight = np.cumsum(counts[side])
        medians.append(float(volts[side][weight.searchsorted(weight[-1] / 2)]))
        distance += float(np.sum(np.abs(volts[side] - medians[-1]) * counts[side]))
    return medians[0], medians[1], distance / float(counts.sum())


class Comparator:
    """The level flips once the trace is clear of the threshold, as of when it last crossed it.

    Between samples a trace is a straight line, unless it `holds` each value until the next.
    """

    def __init__(
        self, levels: tuple[float, float] | None, threshold: float | None, holds: bool = False
    ) -> None:
        self._holds = holds
        if levels:
            low, high = levels
            self._threshold = (low + high) / 2 if threshold is None else threshold
            room = min(abs(self._threshold - low), abs(high - self._threshold))
            self._margin = min(HYSTERESIS * (high - low), room / 2)
        elif threshold is None:
            self._threshold, self._margin = STILL_THRESHOLD, np.inf
        else:
            self._threshold, self._margin = threshold, 0.0
        self._reach = max(abs(level - self._threshold) for level in levels or (0, 3.3))
        self._last: tuple[Ticks, Floats] | None = None
        self._level = 0
        self._crossed = 0

    def settled(self, now: int) -> int:
        """No later edge is earlier than this."""
        if self._last is None:
            return now
        is_past = (self._last[1][0] > 0) != self._level and self._margin < np.inf
        return self._crossed if is_past else int(self._last[0][0])

    def feed(self, ticks: Ticks, volts: Floats) -> tuple[Ticks, Levels]:
        is_known = np.isfinite(volts)
        ticks, volts = ticks[is_known], volts[is_known]
        is_shown = np.abs(volts) < OFF_SCALE
        offsets = np.where(is_shown, volts - self._threshold, np.sign(volts) * self._reach)
        if not len(ticks):
            return ticks, np.empty(0, np.uint8)
        if self._last is None:
            self._level, self._crossed = int(offsets[0] > 0), int(ticks[0])
        else:
            ticks = np.concatenate((self._last[0], ticks))
            offsets = np.concatenate((self._last[1], offsets))
        began = self._crossed if self._last is None else None
        self._last = ticks[-1:], offsets[-1:]

        after = changes_in((offsets > 0).view(np.uint8))[1:]
        share = 1.0 if self._holds else offsets[after - 1] / (offsets[after - 1] - offsets[after])
        into = np.rint(share * (ticks[after] - ticks[after - 1])).astype(np.int64)
        crossings = np.append(self._crossed, ticks[after - 1] + into)
        self._crossed = int(crossings[-1])

        clear = np.flatnonzero(np.abs(offsets) > self._margin)
        sides = np.append(self._level, offsets[clear] > 0).astype(np.uint8)
        flips = changes_in(sides)[1:]
        edges, levels = crossings[after.searchsorted(clear[flips - 1], "right")], sides[flips]
        self._level = int(sides[-1])
        if began is not None:
            edges, levels = np.append(began, edges), np.append(sides[:1], levels)
        return edges, levels
