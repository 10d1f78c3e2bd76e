"""Read a capture's analog traces as the chip sees them.

Where a trace's levels are legal, an edge is a move from the chip's low limit to its high limit,
timed midway. Where they are not, the chip would see nothing, and edges are found at half the swing
so that the frames still show.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from easyscale.catalog.formatting import show
from easyscale.datasheet.chips import TPS61165

from ..base import Chunk, Floats, Hints, Samples
from ..measures import BadLevel, EdgeTiming, Measures, SettledVolts
from .comparator import Band, Comparator, Crossings
from .levels import OFF_SCALE, STILL_THRESHOLD, Histogram, TraceLevels
from .outliers import Outliers, outliers_of
from .rests import Rests

# The share of the swing that a trace must clear its threshold by, where that is not the chip's.
HYSTERESIS = 0.1
# A supply keeps this share of its volts, and moves at most so often. Anything else may be a low
# that is too weak, or PWM with such lows.
SUPPLY_SHARE, MOST_SUPPLY_MOVES = 0.6, 4


@dataclass(frozen=True)
class AnalogTrace:
    """How one trace is read. `levels` is None if no sample is on the scale."""

    levels: TraceLevels | None
    band: Band
    # The chip's own band, if the levels are legal.
    chip_band: Band | None
    is_still: bool

    @property
    def threshold(self) -> float | None:
        """None on a trace that never switches, unless the user gave one."""
        return None if self.is_still else self.band.threshold

    def __str__(self) -> str:
        """Which levels and which threshold it has, or why it has no edges."""
        levels, threshold = self.levels, self.threshold
        if not levels:
            return "every sample is off the scope's scale"
        low, high, noise = (show(v, "volts") for v in (levels.low, levels.high, 2 * levels.noise))
        if self.chip_band:
            low, high = show(levels.floor, "volts"), show(levels.ceiling, "volts")
        found = f"low {low}, high {high}"
        if levels.is_clipped:
            found = "one level is off the scope's scale"
        elif levels.is_still and levels.floor < levels.low:
            found = f"always high, from {show(levels.floor, 'volts')} to {high}"
        elif levels.is_still:
            found = f"one level of {low}" + (
                f" with ±{noise} of noise" if levels.noise > 0.002 else ""
            )
        if threshold is None:
            return f"{found}, so no edges"
        at = show(threshold, "volts")
        if not levels.low < threshold < levels.high:
            return (
                f"{found}; the threshold of {at} is not between two levels, "
                "so only noise crosses it"
            )
        return f"{found}, edges at {at}"


class Traces:
    """Finding a trace's levels takes a pass of its own, which is made once."""

    def __init__(self, hints: Hints, rate: float) -> None:
        self._hints = hints
        self._rate = rate
        self.known: dict[Hashable, AnalogTrace] = {}

    def _learn(self, samples: Callable[[], Iterator[Samples]]) -> AnalogTrace:
        histogram = Histogram()
        for ticks, volts in samples():
            histogram.add(ticks, volts)
        levels, holds = histogram.levels(), histogram.is_edge_list
        is_given = self._hints.threshold is not None
        if levels and not is_given and self._is_a_supply(levels, samples):
            levels = replace(levels, low=levels.high)
        chip_band = self._chip_band(levels, holds) if levels else None
        band = chip_band if chip_band and not is_given else self._own_band(levels, holds)
        return AnalogTrace(
            levels, band, chip_band, not is_given and (not levels or levels.is_still)
        )

    def chunks(
        self, index: int, key: Hashable, samples: Callable[[], Iterator[Samples]]
    ) -> Iterator[Chunk]:
        if key not in self.known:
            self.known[key] = self._learn(samples)
        reader, end = TraceReader(self.known[key], self._hints, self._rate, index), 0
        for ticks, volts in samples():
            end = int(ticks[-1])
            if not np.all(np.abs(volts) < OFF_SCALE):
                is_known = ~np.isnan(volts)
                ticks, volts = ticks[is_known], reader.on_scale(volts[is_known])
            if len(ticks):
                yield reader.feed((ticks, volts))
        yield from reader.finish()
        yield Chunk(end, {})

    def _is_a_supply(self, levels: TraceLevels, samples: Callable[[], Iterator[Samples]]) -> bool:
        """A pin that is tied to a supply has two levels if that moves, and both are a high."""
        limits = self._hints.limits
        if not (limits and self._hints.has_two_pins) or levels.is_still or levels.is_clipped:
            return False
        if levels.floor < SUPPLY_SHARE * levels.high:
            return False
        comparator, moves = Comparator(self._own_band(levels, holds=False)), 0
        for ticks, volts in samples():
            if not np.all(volts > limits["high-min"]):
                return False
            moves += len(comparator.feed(ticks, volts).ticks)
        return moves <= MOST_SUPPLY_MOVES

    def _chip_band(self, levels: TraceLevels, holds: bool) -> Band | None:
        if not self._hints.limits or levels.is_clipped:
            return None
        # A chip whose ratings are not known is still not read at 0.8 V on a trace of 30 V.
        limits, allowance = TPS61165 | self._hints.limits, levels.allowance
        lower, upper = limits["low-max"], limits["high-min"]
        is_rated = limits["pin-min"] - allowance <= levels.floor
        is_rated &= levels.ceiling <= limits["pin-max"] + allowance
        if not (is_rated and levels.floor < lower and levels.ceiling > upper):
            return None
        # A legal level near its limit is in the band at times, by its noise alone.
        middle, most = (lower + upper) / 2, (upper - lower) / 4
        lower = min(max(lower, levels.floor + levels.reach), lower + most)
        upper = max(min(upper, levels.ceiling - levels.reach), upper - most)
        return Band(lower, middle, upper, (levels.ceiling - levels.floor) / 2, holds)

    def _own_band(self, levels: TraceLevels | None, holds: bool) -> Band:
        threshold = self._hints.threshold
        if levels and not levels.is_still:
            low, high = levels.low, levels.high
            threshold = (low + high) / 2 if threshold is None else threshold
            nearest = min(abs(threshold - low), abs(high - threshold))
            margin = min(HYSTERESIS * (high - low), nearest / 2)
        else:
            threshold, margin = STILL_THRESHOLD if threshold is None else threshold, 0.0
        return Band(threshold - margin, threshold, threshold + margin, holds=holds)


class TraceReader:
    """One pass over one trace. With `--threshold`, a second comparator watches the levels."""

    def __init__(self, trace: AnalogTrace, hints: Hints, rate: float, index: int) -> None:
        self._trace = trace
        self._index = index
        self._edges = self._watcher = Comparator(trace.band)
        if (band := trace.chip_band) and trace.levels and hints.limits:
            limits = hints.limits["low-max"], hints.limits["high-min"]
            self._watcher = Comparator(
                band, Rests(trace.levels, limits, (band.lower, band.upper), rate)
            )
            self._edges = self._watcher if band == trace.band else self._edges
        self._levels = None
        self._outliers: list[Outliers] = []
        if hints.limits and trace.levels and not trace.levels.is_clipped:
            found = trace.levels
            # Where the trace does reach legal levels, each place that does not is a bad level.
            low, high = (found.floor, found.ceiling) if trace.chip_band else (found.low, found.high)
            self._levels = SettledVolts(low, high, found.allowance)
            self._outliers = outliers_of(found, hints.limits, trace.chip_band, rate)

    def on_scale(self, volts: Floats) -> Floats:
        """A sample off the scale counts as the nearer level."""
        levels, threshold = self._trace.levels, self._trace.band.threshold
        ends = (levels.low, levels.high) if levels and not levels.is_still else (0, 3.3)
        reach = max(abs(end - threshold) for end in ends)
        return np.where(np.abs(volts) < OFF_SCALE, volts, threshold + np.sign(volts) * reach)

    def feed(self, samples: Samples, is_last: bool = False) -> Chunk:
        odd = [bad_level for outliers in self._outliers for bad_level in outliers.feed(*samples)]
        if self._trace.is_still and self._trace.levels:
            ends = np.append(samples[0][:1], samples[0][-1:])
            samples = ends, np.full(len(ends), self._trace.levels.low)
        is_first = self._edges.first is None
        found = self._edges.feed(*samples, is_last)
        watched = found if self._watcher is self._edges else self._watcher.feed(*samples, is_last)
        ticks, levels = found.ticks, found.levels
        if is_first and self._edges.first:
            ticks = np.append(np.int64(self._edges.first[0]), ticks)
            levels = np.append(np.uint8(self._edges.first[1]), levels)
        held = [tick for outliers in self._outliers if (tick := outliers.settled) is not None]
        now = min(self._edges.settled, self._watcher.settled, *held)
        measures = {self._index: self._measures(self._levels, watched, odd)} if self._levels else {}
        return Chunk(now, {self._index: (ticks, levels)}, measures)

    def finish(self) -> Iterator[Chunk]:
        if self._edges.first and self._levels:
            yield self.feed((np.empty(0, np.int64), np.empty(0)), is_last=True)

    def _measures(self, levels: SettledVolts, found: Crossings, odd: list[BadLevel]) -> Measures:
        columns = (found.ticks, found.at_lower, found.at_upper, found.volts_before)
        timings = []
        if self._trace.band == self._trace.chip_band:
            timings = list(map(EdgeTiming, *(column.tolist() for column in columns)))
        return Measures(levels, timings, sorted(odd + found.bad_levels, key=attrgetter("start")))
