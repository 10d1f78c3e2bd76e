"""Find the two levels of an analog trace."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base import Floats

# In volts. Two levels that blur into each other are noise, unless they are this far apart.
SURE_SWING = 0.5
# Levels that are only a few steps of the scope's converter apart are noise under this swing.
SURE_STEP = 0.25
# Where such a line counts as high: TI's inputs are surely low under 0.4 V and high over 1.2 V.
STILL_THRESHOLD = 0.8
# Scopes write a sample beyond their range as 9.9E+37 or the like.
OFF_SCALE = 6e4


# A side of the trace can hold two levels, such as the host's low and the chip's ACK. The outer one
# counts if it has this share of the side's samples, which ringing never has.
OUTER_SHARE = 0.05

Counts = NDArray[np.int64]


@dataclass(frozen=True)
class TraceLevels:
    """`low` and `high` are the usual levels, and `floor` and `ceiling` the outermost settled ones.

    All four are the same on a trace that never switches. If one level lies off the scope's scale,
    the trace `is_clipped` and that level is made up.
    """

    low: float
    high: float
    floor: float
    ceiling: float
    noise: float = 0.0
    step: float = 0.0
    is_clipped: bool = False

    @property
    def is_still(self) -> bool:
        return self.low == self.high

    @property
    def allowance(self) -> float:
        return self.step + self.noise / 2


class Histogram:
    """A bin for each 16-bit float, so that a trace of any range and length fits."""

    def __init__(self) -> None:
        self._counts = np.zeros(1 << 16, np.int64)

    def add(self, volts: Floats) -> None:
        bins = np.clip(volts, -OFF_SCALE, OFF_SCALE).astype(np.float16).view(np.uint16)
        self._counts += np.bincount(bins, minlength=1 << 16)

    def levels(self) -> TraceLevels | None:
        """None if no sample is on the scale."""
        negative_zero = 1 << 15
        self._counts[[0, negative_zero]] = self._counts[[0, negative_zero]].sum(), 0
        bins = np.flatnonzero(self._counts)
        volts = bins.astype(np.uint16).view(np.float16).astype(np.float64)
        order = np.argsort(volts)[: np.isfinite(volts).sum()]
        volts, counts = volts[order], self._counts[bins][order]
        is_shown = np.abs(volts) < OFF_SCALE
        shown, counts = volts[is_shown], counts[is_shown]
        if not len(shown):
            return None
        if pair := two_levels(shown, counts):
            return measure_levels(shown, counts, *pair)
        level = quantile(shown, counts, 0.5)
        # One of the two levels may lie wholly off the scale.
        if level < STILL_THRESHOLD and volts[-1] > shown[-1]:
            return TraceLevels(shown[-1], shown[-1] + 1, level, shown[-1] + 1, is_clipped=True)
        if level >= STILL_THRESHOLD and volts[0] < shown[0]:
            return TraceLevels(shown[0] - 1, shown[0], shown[0] - 1, level, is_clipped=True)
        return TraceLevels(level, level, level, level, spread(shown, counts), step_of(shown))


def measure_levels(volts: Floats, counts: Counts, low: float, high: float) -> TraceLevels:
    split = int(volts.searchsorted((low + high) / 2))
    lows, highs = (volts[:split], counts[:split]), (volts[split:], counts[split:])
    noise = min(spread(*lows), spread(*highs))
    # Noise alone puts about this many times its spread between the median and the outer share.
    reach = 2.5 * noise
    floor, ceiling = quantile(*lows, OUTER_SHARE) + reach, quantile(*highs, 1 - OUTER_SHARE) - reach
    step = min(step_of(volts), (high - low) / 64)
    return TraceLevels(low, high, min(low, floor), max(high, ceiling), noise, step)


def quantile(volts: Floats, counts: Counts, share: float) -> float:
    weight = np.cumsum(counts)
    return float(volts[weight.searchsorted(weight[-1] * share)])


def spread(volts: Floats, counts: Counts) -> float:
    """The median distance from the median."""
    distances = np.abs(volts - quantile(volts, counts, 0.5))
    order = np.argsort(distances)
    return quantile(distances[order], counts[order], 0.5)


def step_of(volts: Floats) -> float:
    """The step of the scope's converter."""
    return float(np.diff(volts).min()) if len(volts) > 1 else 0.0


def two_levels(volts: Floats, counts: Counts) -> tuple[float, float] | None:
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
    is_dither = swing < min(SURE_STEP, 4.5 * step_of(volts)) or not swing
    return None if is_blur or is_dither else (low, high)


def best_split(volts: Floats, counts: Counts) -> int:
    """Otsu's method: the split with the most variance between its two sides."""
    weight, mass = np.cumsum(counts, dtype=float), np.cumsum(counts * volts)
    below, above = weight[:-1], weight[-1] - weight[:-1]
    gap = (mass[-1] - mass[:-1]) / above - mass[:-1] / below
    return int(np.argmax(below * above * gap**2)) + 1


def two_medians(volts: Floats, counts: Counts, split: int) -> tuple[float, float, float]:
    """The median of each side, and the mean distance of a sample from its side's median."""
    medians, distance = [], 0.0
    for side in (slice(split), slice(split, None)):
        medians.append(quantile(volts[side], counts[side], 0.5))
        distance += float(np.sum(np.abs(volts[side] - medians[-1]) * counts[side]))
    return medians[0], medians[1], distance / float(counts.sum())
