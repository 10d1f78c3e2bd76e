"""Find the edges of a trace, where it crosses a band of volts.

Each sample is under the band, in it or over it. An edge is a move from one side to the other,
and is timed where it last crosses the threshold. Between samples the trace is a straight line.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats, Levels, Ticks, changes_in
from ..measures import BadLevel
from .rests import Judged, Rests, Visits

UNDER, INSIDE, OVER = range(3)
# Samples inside the band wait until the trace leaves it. Past this many they are thinned out.
MOST_WAITING = 1 << 16


@dataclass(frozen=True)
class Band:
    lower: float
    threshold: float
    upper: float
    # A step between two samples that is larger than this says nothing of when in it the edge was.
    largest_step: float = np.inf
    # Whether each value holds until the next, as in a list of edges.
    holds: bool = False


class Crossings(NamedTuple):
    """Each edge with its new level, its crossings of the band's ends, and the volts before it."""

    ticks: Ticks
    levels: Levels
    at_lower: Ticks
    at_upper: Ticks
    volts_before: Floats
    bad_levels: list[BadLevel]


class Comparator:
    """`first` is the tick and level of the first sample. With `rests`, levels are judged too."""

    def __init__(self, band: Band, rests: Rests | None = None) -> None:
        self._band = band
        self._rests = rests
        # From the last sample outside the band on.
        self._ticks: Ticks = np.empty(0, np.int64)
        self._volts: Floats = np.empty(0)
        self._side = UNDER
        self.first: tuple[int, int] | None = None

    @property
    def settled(self) -> int:
        """No later edge or bad level is earlier than this."""
        if self._rests:
            return self._rests.settled
        return int(self._ticks[0]) if len(self._ticks) else 0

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
        is_edge, was_high = sides[1:] != sides[:-1], sides[:-1] == OVER
        visits = Visits(lasts[: len(firsts) - 1], firsts[1:], was_high, is_edge)
        judged = Judged(np.zeros_like(is_edge), np.zeros(len(is_edge)), [])
        if self._rests:
            judged = self._rests.feed(ticks, volts, visits, int(lasts[-1]))
        left, reached, is_rise = visits.left[is_edge], visits.reached[is_edge], ~was_high[is_edge]
        times = self._times(ticks, volts, left, reached, is_rise, judged.is_resting[is_edge])
        before = judged.volts_before[is_edge]
        return Crossings(times[0], is_rise.view(np.uint8), *times[1:], before, judged.bad_levels)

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
