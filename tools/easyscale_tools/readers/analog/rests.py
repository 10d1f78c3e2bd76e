"""Judge a trace's levels where it rests, by time.

A trace that keeps moving through the band is an edge, however slow. One that rests there, or
turns back, is at a bad level. Ripple can carry a bad level out of the band again and again, so the
mean of each stretch outside the band is judged too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats, Ticks
from ..measures import BadLevel
from .levels import TraceLevels

# Ringing is over within this many seconds, and noise within this many even samples.
SHORTEST_STAY, FEWEST_SAMPLES = 1e-6, 4
# A trace rests if its mean moves, from the second quarter of a stay to the third, by less than
# this share of its depth in the band. A ramp moves by 0.5.
RESTING_DRIFT = 0.1
# A trace that gets this many volts into the band was on its way to the other level.
FAILED_PULSE = 0.2


class Visits(NamedTuple):
    """Each time that the trace enters the band, or jumps it.

    `left` is the index of the last sample before, and `reached` that of the first sample after.
    """

    left: Ticks
    reached: Ticks
    was_high: Flags
    is_edge: Flags


class Judged(NamedTuple):
    # For each visit: whether the trace rests in it, and the mean volts of the stretch before it.
    is_resting: Flags
    volts_before: Floats
    bad_levels: list[BadLevel]


class Area:
    """The area under a piece of a trace, which gives means by time."""

    def __init__(self, ticks: Ticks, volts: Floats) -> None:
        self._times, self._volts = (ticks - ticks[0]).astype(np.float64), volts
        # The area up to each sample.
        self.until = np.zeros(len(ticks))
        np.cumsum((volts[1:] + volts[:-1]) * np.diff(self._times), out=self.until[1:])
        self.until /= 2

    def means(self, first: Ticks, last: Ticks, begin: float = 0, end: float = 1) -> Floats:
        """Between two shares of the time from sample `first` to sample `last`."""
        start, length = self._times[first], self._times[last] - self._times[first]
        area = self._up_to(start + end * length) - self._up_to(start + begin * length)
        means: Floats = area / ((end - begin) * length)
        return means

    def _up_to(self, times: Floats) -> Floats:
        row = self._times.searchsorted(times, "right") - 1
        height = (self._volts[row] + np.interp(times, self._times, self._volts)) / 2
        area: Floats = self.until[row] + height * (times - self._times[row])
        return area


class Rests:
    """`limits` are the chip's low and high limit, and `band` has those of the comparator."""

    def __init__(
        self,
        levels: TraceLevels,
        limits: tuple[float, float],
        band: tuple[float, float],
        rate: float,
    ) -> None:
        self._levels = levels
        self._limits = limits
        self._band = band
        self._shortest = SHORTEST_STAY * rate
        # The stretch that is going on: its first tick, its area and its count of samples so far.
        self._open: tuple[int, float, int] | None = None
        # Until the line has been high, its supply may be off, and no level is wrong.
        self._first_high: int | None = None

    @property
    def settled(self) -> int:
        """No later bad level starts before this tick."""
        return self._open[0] if self._open else 0

    def feed(self, ticks: Ticks, volts: Floats, visits: Visits, until: int) -> Judged:
        """The next piece begins with sample `until`. A visit with no end ends the trace."""
        if self._first_high is None and (is_high := volts > self._band[1]).any():
            self._first_high = int(ticks[is_high.argmax()])
        area = Area(ticks, volts)
        is_resting, is_bad, bad_levels = self._stays(ticks, volts, area, visits)
        ends_stretch = visits.is_edge | is_bad | (visits.reached == len(ticks))
        ending = Visits(*(column[ends_stretch] for column in visits))
        volts_before = np.zeros(len(visits.left))
        volts_before[ends_stretch], more = self._stretches(ticks, volts, area, ending, until)
        first = np.inf if self._first_high is None else self._first_high
        return Judged(is_resting, volts_before, [b for b in bad_levels + more if b.start >= first])

    def _stays(
        self, ticks: Ticks, volts: Floats, area: Area, visits: Visits
    ) -> tuple[Flags, Flags, list[BadLevel]]:
        """Whether the trace rests in each visit, whether it is at a bad level, and those levels."""
        levels, first, last = self._levels, visits.left + 1, visits.reached - 1
        # A simulator writes a flat part as two rows.
        is_long = last - first >= (FEWEST_SAMPLES if levels.is_even else 2) - 1
        is_long[is_long] = ticks[last[is_long]] - ticks[first[is_long]] >= self._shortest
        is_resting, is_bad = np.zeros_like(is_long), np.zeros_like(is_long)
        if not is_long.any():
            return is_resting, is_bad, []
        first, last, was_high = first[is_long], last[is_long], visits.was_high[is_long]
        inward, border = np.where(was_high, -1, 1), np.where(was_high, *self._band[::-1])
        bounds, padded = np.column_stack((first, last + 1)).ravel(), np.append(volts, 0)
        least, most = (
            extreme.reduceat(padded, bounds)[::2] for extreme in (np.minimum, np.maximum)
        )
        # Depths count from the end of the band at which the trace came in.
        peak = (np.where(was_high, least, most) - border) * inward
        mean = (area.means(first, last) - border) * inward
        whole = first - 1, np.minimum(last + 1, len(ticks) - 1)
        drift = area.means(*whole, 0.25, 0.5) - area.means(*whole, 0.5, 0.75)

        is_edge = visits.is_edge[is_long]
        is_no_noise = is_edge | (mean > max(levels.reach, FAILED_PULSE)) | (peak > 2 * levels.reach)
        rests = is_no_noise & (np.abs(drift) < RESTING_DRIFT * mean)
        turns_back = is_no_noise & ~is_edge & (last < len(ticks) - 1)
        is_flat = is_edge | (peak - mean < FAILED_PULSE / 2 + levels.reach)
        depth = np.where(rests & is_flat, mean, peak)
        is_far = depth > max(FAILED_PULSE + levels.allowance, levels.reach)
        is_high, level = was_high != is_far, border + inward * depth
        is_wrong = (rests | (turns_back & is_far)) & (self._excess(level, is_high) > 0)
        is_resting[is_long], is_bad[is_long] = rests, is_wrong
        found = bad_levels_of(is_wrong, ticks[first], ticks[last], is_high, level)
        return is_resting, is_bad, list(found)

    def _stretches(
        self, ticks: Ticks, volts: Floats, area: Area, ending: Visits, until: int
    ) -> tuple[Floats, list[BadLevel]]:
        """The mean of each stretch that one of these visits ends, and the bad ones."""
        firsts = np.minimum(np.append(0, ending.reached), until)
        lasts = np.append(ending.left, until)
        starts, areas, counts = (
            ticks[firsts],
            area.until[lasts] - area.until[firsts],
            lasts - firsts,
        )
        if self._open:
            starts[0] = self._open[0]
            areas[0] += self._open[1]
            counts[0] += self._open[2]
        self._open = int(starts[-1]), float(areas[-1]), int(counts[-1])
        lengths = ticks[lasts] - starts
        means = np.where(lengths > 0, areas / np.maximum(lengths, 1), volts[lasts])[:-1]
        # The mean of few samples keeps much of their noise.
        doubt = self._levels.reach / np.sqrt(counts[:-1] + 1)
        is_bad = (self._excess(means, ending.was_high) > doubt) & (lengths[:-1] >= self._shortest)
        return means, list(bad_levels_of(is_bad, starts, ticks[lasts], ending.was_high, means))

    def _excess(self, volts: Floats, is_high: Flags) -> Floats:
        """How far a level is past its limit, less the allowance."""
        past = np.where(is_high, self._limits[1] - volts, volts - self._limits[0])
        return past - self._levels.allowance


def bad_levels_of(
    is_bad: Flags, starts: Ticks, ends: Ticks, is_high: Flags, volts: Floats
) -> Iterator[BadLevel]:
    at = np.flatnonzero(is_bad)
    return map(BadLevel, *(column[at].tolist() for column in (starts, ends, is_high, volts)))
