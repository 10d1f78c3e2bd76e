"""Find the two levels of an analog trace. Each value counts by its time, not by its rows."""

from dataclasses import dataclass, replace

import numpy as np

from ..base import LATEST_TICK, Floats, Ticks

# In volts. Two levels that blur into each other are noise, unless they are this far apart.
SURE_SWING = 0.5
# Levels that are only a few steps of the scope's converter apart are noise under this swing.
SURE_STEP = 0.25
# Where such a line counts as high: TI's inputs are surely low under 0.4 V and high over 1.2 V.
STILL_THRESHOLD = 0.8
# Scopes write a sample beyond their range as 9.9E+37 or the like.
OFF_SCALE = 6e4
# A side of the trace can hold two levels, such as the host's low and the chip's ACK. The outer one
# counts if it has this share of the side's time, which ringing never has.
OUTER_SHARE = 0.05
# A level is looked for in a window of twice this many volts, which holds any usual ripple.
WINDOW = 0.3
# Noise does not get this many times its spread from a level.
NOISE_REACH = 4
# Samples are even if no step between them is this many times another.
UNEVEN = 4


@dataclass(frozen=True)
class TraceLevels:
    """`low` and `high` are the usual levels, and `floor` and `ceiling` the outermost settled ones.

    The first two are the same on a trace that never switches. If one level lies off the scope's
    scale, the trace `is_clipped` and that level is made up.
    """

    low: float
    high: float
    floor: float
    ceiling: float
    noise: float = 0.0
    step: float = 0.0
    is_clipped: bool = False
    is_even: bool = True

    @property
    def is_still(self) -> bool:
        return self.low == self.high

    @property
    def allowance(self) -> float:
        """By how much a measured level may be wrong."""
        return (self.step + self.noise) / 2

    @property
    def reach(self) -> float:
        """How far from its level one sample may be."""
        return min(self.step + NOISE_REACH * self.noise, WINDOW)


class Histogram:
    """A bin for each 16-bit float, so that a trace of any range and length fits."""

    def __init__(self) -> None:
        self._weights = np.zeros(1 << 16)
        self._last: tuple[Ticks, Floats] = np.empty(0, np.int64), np.empty(0, np.float32)
        self._least_step, self._most_step = LATEST_TICK, 0

    def add(self, ticks: Ticks, volts: Floats) -> None:
        ticks, volts = np.append(self._last[0], ticks), np.append(self._last[1], volts)
        self._last = ticks[-1:], volts[-1:]
        steps = np.diff(ticks)
        self._least_step = min(
            self._least_step, int(steps.min(initial=LATEST_TICK, where=steps > 0))
        )
        self._most_step = max(self._most_step, int(steps.max(initial=0)))
        # A sample stands for half the time to each of its neighbours, and at least for one tick.
        weights = np.ones(len(ticks))
        weights[1:] += steps
        weights[:-1] += steps
        bins = np.clip(volts, -OFF_SCALE, OFF_SCALE).astype(np.float16).view(np.uint16)
        self._weights += np.bincount(bins, weights, minlength=1 << 16)

    @property
    def is_even(self) -> bool:
        return self._most_step <= UNEVEN * self._least_step

    @property
    def is_edge_list(self) -> bool:
        """A list of edges has two values, each of which holds until the next row."""
        return not self.is_even and len(self._values()[0]) <= 2

    def _values(self) -> tuple[Floats, Floats]:
        """The volts that occur, in order, and their weights."""
        negative_zero = 1 << 15
        self._weights[[0, negative_zero]] = self._weights[[0, negative_zero]].sum(), 0
        bins = np.flatnonzero(self._weights)
        volts = bins.astype(np.uint16).view(np.float16).astype(np.float64)
        order = np.argsort(volts)[: np.isfinite(volts).sum()]
        return volts[order], self._weights[bins][order]

    def levels(self) -> TraceLevels | None:
        """None if no sample is on the scale."""
        volts, weights = self._values()
        is_shown = np.abs(volts) < OFF_SCALE
        shown, weights = volts[is_shown], weights[is_shown]
        if not len(shown):
            return None
        if pair := two_levels(shown, weights):
            return replace(measure_levels(shown, weights, *pair), is_even=self.is_even)
        level = quantile(shown, weights, 0.5)
        # One of the two levels may lie wholly off the scale.
        if level < STILL_THRESHOLD and volts[-1] > shown[-1]:
            return TraceLevels(shown[-1], shown[-1] + 1, level, shown[-1] + 1, is_clipped=True)
        if level >= STILL_THRESHOLD and volts[0] < shown[0]:
            return TraceLevels(shown[0] - 1, shown[0], shown[0] - 1, level, is_clipped=True)
        return TraceLevels(level, level, level, level, spread(shown, weights), step_of(shown))


def measure_levels(volts: Floats, weights: Floats, low: float, high: float) -> TraceLevels:
    split = int(volts.searchsorted((low + high) / 2))
    lows, highs = (volts[:split], weights[:split]), (volts[split:], weights[split:])
    step = min(step_of(volts), (high - low) / 32)
    width = min(WINDOW, (high - low) / 3)
    (low, low_noise), (high, high_noise) = (
        resting_level(*side, width, step) for side in (lows, highs)
    )
    noise = min(low_noise, high_noise)
    # Noise alone puts about this far between a level and its outer share.
    reach = 2.5 * noise + step / 2
    floor, ceiling = quantile(*lows, OUTER_SHARE) + reach, quantile(*highs, 1 - OUTER_SHARE) - reach
    return TraceLevels(low, high, min(low, floor), max(high, ceiling), noise, step)


def resting_level(volts: Floats, weights: Floats, width: float, step: float) -> tuple[float, float]:
    """The volts at which the trace spends most time, and the noise there. Ramps do not move it."""

    def around(centre: float, reach: float) -> tuple[Floats, Floats]:
        is_near = np.abs(volts - centre) <= reach
        return volts[is_near], weights[is_near]

    weight = np.append(0, np.cumsum(weights))
    within = weight[volts.searchsorted(volts + width, "right")] - weight[:-1]
    first = int(within.argmax())
    level = quantile(*around(volts[first] + width / 2, 0.501 * width), 0.5)
    level = quantile(*around(level, width), 0.5)
    noise = spread(*around(level, width))
    # Noise of less than a step shows only in the time that the trace spends one step away.
    if around(level, step / 2)[1].sum() < (1 - OUTER_SHARE) * around(level, 1.5 * step)[1].sum():
        noise = max(noise, step / 2)
    # The mean of the noise is finer than the scope's steps.
    near = around(level, min(width, NOISE_REACH * noise + 1.5 * step))
    return float(np.average(near[0], weights=near[1])), noise


def quantile(volts: Floats, weights: Floats, share: float) -> float:
    weight = np.cumsum(weights)
    return float(volts[weight.searchsorted(weight[-1] * share)])


def spread(volts: Floats, weights: Floats) -> float:
    """The median distance from the median."""
    distances = np.abs(volts - quantile(volts, weights, 0.5))
    order = np.argsort(distances)
    return quantile(distances[order], weights[order], 0.5)


def step_of(volts: Floats) -> float:
    """The step of the scope's converter."""
    return float(np.diff(volts).min()) if len(volts) > 1 else 0.0


def two_levels(volts: Floats, weights: Floats) -> tuple[float, float] | None:
    span = volts[-1] - volts[0]
    if not span:
        return None
    low, high, blur = two_medians(volts, weights, best_split(volts, weights))
    if high - low < min(0.2 * span, max(SURE_SWING, 9 * blur)):
        # On a line that is nearly always idle, the best split is one of its noise.
        middle = int(volts.searchsorted(volts[0] + span / 2, "right"))
        low, high, blur = two_medians(volts, weights, min(middle, len(volts) - 1))
    swing = high - low
    is_blur = swing < min(SURE_SWING, 4.5 * blur)
    is_dither = swing < min(SURE_STEP, 4.5 * step_of(volts)) or not swing
    return None if is_blur or is_dither else (low, high)


def best_split(volts: Floats, weights: Floats) -> int:
    """Otsu's method: the split with the most variance between its two sides."""
    weight, mass = np.cumsum(weights, dtype=float), np.cumsum(weights * volts)
    below, above = weight[:-1], weight[-1] - weight[:-1]
    gap = (mass[-1] - mass[:-1]) / above - mass[:-1] / below
    return int(np.argmax(below * above * gap**2)) + 1


def two_medians(volts: Floats, weights: Floats, split: int) -> tuple[float, float, float]:
    """The median of each side, and the mean distance of a sample from its side's median."""
    medians, distance = [], 0.0
    for side in (slice(split), slice(split, None)):
        medians.append(quantile(volts[side], weights[side], 0.5))
        distance += float(np.sum(np.abs(volts[side] - medians[-1]) * weights[side]))
    return medians[0], medians[1], distance / float(weights.sum())
