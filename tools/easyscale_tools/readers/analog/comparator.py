"""Find the edges of a trace, where it crosses a band of volts.

Each sample is under the band, in it or over it. An edge is a move from one side to the other,
and is timed where it last crosses the threshold. Between samples the trace is a straight line.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats, Levels, Ticks, changes_in

UNDER, INSIDE, OVER = range(3)
# Samples inside the band wait until the trace leaves it. Past this many they are thinned out.
MOST_WAITING = 1 << 16
# A trace rests in the band if it stays this long, in seconds and in samples, and spreads by less
# than this share of the band. A ramp through all of it spreads by 0.29.
SHORTEST_STAY, FEWEST_SAMPLES, RESTING_SPREAD = 1e-6, 4, 0.18
# The samples of a phase whose median is its level.
PROBES = np.linspace(0.1, 0.9, 9)


@dataclass(frozen=True)
class Band:
    lower: float
    threshold: float
    upper: float
    # A step between two samples that is larger than this says nothing of when in it the edge was.
    largest_step: float = np.inf
    # Whether each value holds until the next, as in a list of edges.
    holds: bool = False


class Stays(NamedTuple):
    """Each time that the trace stays in the band for a while: first and last tick, and volts."""

    start: Ticks
    end: Ticks
    came_from: Levels
    went_to: Levels
    mean: Floats
    least: Floats
    most: Floats
    is_resting: Flags


class Crossings(NamedTuple):
    """Each edge with its new level, its crossings of the band's ends, and the volts before it."""

    ticks: Ticks
    levels: Levels
    at_lower: Ticks
    at_upper: Ticks
    volts_before: Floats
    stays: Stays


class Comparator:
    """`rate` is in ticks per second. `first` is the tick and level of the first sample."""

    def __init__(self, band: Band, rate: float) -> None:
        self._band = band
        self._shortest_stay = SHORTEST_STAY * rate
        # From the last sample outside the band on.
        self._ticks: Ticks = np.empty(0, np.int64)
        self._volts: Floats = np.empty(0)
        self._side = UNDER
        # The level of the phase that is going on, and how many samples showed it.
        self._phase = (0.0, 0)
        self.first: tuple[int, int] | None = None

    @property
    def settled(self) -> int | None:
        """No later edge is earlier than this."""
        return int(self._ticks[0]) if len(self._ticks) else None

    def feed(self, ticks: Ticks, volts: Floats, is_last: bool = False) -> Crossings:
        """There must be a sample, here or in an earlier call."""
        band = self._band
        if self.first is None:
            self._side = OVER if volts[0] > band.threshold else UNDER
            self.first = int(ticks[0]), int(self._side == OVER)
        ticks, volts = np.concatenate((self._ticks, ticks)), np.concatenate((self._volts, volts))
        zones = (volts > band.lower).view(np.uint8) + (volts > band.upper).view(np.uint8)
        zones[0] = self._side
        firsts = changes_in(zones)
        lasts, sides = np.append(firsts[1:], len(zones)) - 1, zones[firsts]
        is_clear = sides != INSIDE
        firsts, lasts, sides = firsts[is_clear], lasts[is_clear], sides[is_clear]
        self._keep(ticks[lasts[-1] :], volts[lasts[-1] :], int(sides[-1]))
        if is_last:
            firsts, sides = np.append(firsts, len(zones)), np.append(sides, sides[-1])
        # Between two stretches outside the band: the last sample of the one, the first of the next.
        left, reached = lasts[: len(firsts) - 1], firsts[1:]
        stays, is_resting = self._stays(ticks, volts, left, reached, sides)
        flips = np.flatnonzero(sides[1:] != sides[:-1])
        is_rise = sides[flips + 1] == OVER
        times = self._times(ticks, volts, left[flips], reached[flips], is_rise, is_resting[flips])
        before = self._levels_before(volts, left[flips], reached[flips])
        return Crossings(times[0], is_rise.view(np.uint8), times[1], times[2], before, stays)

    def _keep(self, ticks: Ticks, volts: Floats, side: int) -> None:
        if len(ticks) > MOST_WAITING:
            kept = np.linspace(0, len(ticks) - 1, MOST_WAITING // 2).astype(np.int64)
            ticks, volts = ticks[kept], volts[kept]
        self._ticks, self._volts, self._side = ticks.copy(), volts.copy(), side

    def _times(
        self,
        ticks: Ticks,
        volts: Floats,
        left: Ticks,
        reached: Ticks,
        is_rise: Flags,
        has_rested: Flags,
    ) -> tuple[Ticks, Ticks, Ticks]:
        """When each edge crosses the threshold, the band's lower end and its upper end."""
        band = self._band
        if not len(left):
            return left, left, left

        def crossing(after: Ticks, limit: Floats | float) -> Ticks:
            step = volts[after] - volts[after - 1]
            share = np.clip((limit - volts[after - 1]) / np.where(step, step, 1), 0, 1)
            share = np.where(np.abs(step) > band.largest_step, 0.5, share)
            into = (1.0 if band.holds else share) * (ticks[after] - ticks[after - 1])
            crossed: Ticks = ticks[after - 1] + np.rint(into).astype(np.int64)
            return crossed

        crossed = changes_in((volts > band.threshold).view(np.uint8))
        last_crossed = np.maximum(crossed[crossed.searchsorted(reached, "right") - 1], left + 1)
        leaves = crossing(left + 1, np.where(is_rise, band.lower, band.upper))
        arrives = crossing(reached, np.where(is_rise, band.upper, band.lower))
        # A trace at rest in the band has not passed yet, so its edge is when it moves on.
        middle = np.where(has_rested, arrives, crossing(last_crossed, band.threshold))
        is_resolved = ~has_rested & (reached - left > 1)
        leaves, arrives = (np.where(is_resolved, time, middle) for time in (leaves, arrives))
        return middle, np.where(is_rise, leaves, arrives), np.where(is_rise, arrives, leaves)

    def _levels_before(self, volts: Floats, left: Ticks, reached: Ticks) -> Floats:
        begins, ends = np.append(0, reached), np.append(left, len(volts) - 1)
        probes = begins[:, None] + np.rint((ends - begins)[:, None] * PROBES).astype(np.int64)
        levels = np.sort(volts[probes], axis=1)[:, len(PROBES) // 2]
        sizes = ends - begins
        if self._phase[1] > sizes[0]:
            levels[0], sizes[0] = self._phase
        self._phase = float(levels[-1]), int(sizes[-1])
        return levels[:-1]

    def _stays(
        self, ticks: Ticks, volts: Floats, left: Ticks, reached: Ticks, sides: Levels
    ) -> tuple[Stays, Flags]:
        """Also return, for each time that the trace enters the band, whether it rests there."""
        first, last = left + 1, reached - 1
        is_long = (reached - first >= FEWEST_SAMPLES) & (self._band.largest_step < np.inf)
        is_long[is_long] = ticks[last[is_long]] - ticks[first[is_long]] >= self._shortest_stay
        at = np.flatnonzero(is_long)
        first, last, counts = first[at], last[at], (reached - first)[at]
        offsets = np.cumsum(counts) - counts
        inside = volts[np.arange(counts.sum()) + np.repeat(first - offsets, counts)].astype(float)
        mean, square, least, most = (
            operation.reduceat(values, offsets) if len(at) else np.empty(0)
            for operation, values in (
                (np.add, inside),
                (np.add, inside**2),
                (np.minimum, inside),
                (np.maximum, inside),
            )
        )
        mean, width = mean / counts, self._band.upper - self._band.lower
        is_resting = square / counts - mean**2 < (RESTING_SPREAD * width) ** 2
        is_long[at] = is_resting
        stays = Stays(
            ticks[first], ticks[last], sides[at], sides[at + 1], mean, least, most, is_resting
        )
        return stays, is_long
