"""Find where a trace rests at volts that its usual levels do not show, and that make no edge."""

from collections.abc import Iterator, Mapping

import numpy as np

from ..base import Flags, Floats, Ticks, changes_in
from ..measures import BadLevel
from .comparator import Band
from .levels import TraceLevels
from .rests import FEWEST_SAMPLES, SHORTEST_STAY

# As shares of the swing: where a dip from the high level begins, and how far down it must get.
DIP_BEGINS, DIP_REACHES = 0.75, 0.6


class Outliers:
    """The stretches past `limit`, on the side that `is_high` names, which outlast any ringing.

    Only those count whose furthest sample lies within `depths`.
    """

    def __init__(
        self, limit: float, is_high: bool, depths: tuple[float, float], rate: float
    ) -> None:
        self._limit = limit
        self._is_high = is_high
        self._depths = depths
        self._is_dip, self._has_been_over = depths[0] > -np.inf, False
        self._shortest = SHORTEST_STAY * rate
        self._furthest = np.maximum if is_high else np.minimum
        # The stretch that is going on, and its count of samples.
        self._open: tuple[BadLevel, int] | None = None

    @property
    def settled(self) -> int | None:
        """No later stretch starts before this tick."""
        is_void = self._open and self._is_dip and self._open[0].volts <= self._depths[0]
        return self._open[0].start if self._open and not is_void else None

    def feed(self, ticks: Ticks, volts: Floats) -> Iterator[BadLevel]:
        """With no samples, the trace has ended."""
        if self._is_dip and not self._has_been_over:
            # A supply that ramps up at the start of the trace, or sinks at its end, makes no dip.
            skipped = int(np.append(volts >= self._limit, True).argmax())
            ticks, volts = ticks[skipped:], volts[skipped:]
            self._has_been_over = len(ticks) > 0
        if self._is_dip and not len(ticks):
            return
        is_past = volts > self._limit if self._is_high else volts < self._limit
        (before, count), self._open = self._open or (None, 0), None
        if not is_past[:1].any():
            if before and self._counts(before.end - before.start, count, before.volts):
                yield before
            before = None
        if not is_past.any():
            return
        turns = changes_in(is_past.view(np.uint8))
        own = slice(int(not is_past[0]), None, 2)
        firsts, ends = turns[own], np.append(turns[1:], len(volts))[own]
        starts, stops, counts = ticks[firsts], ticks[ends - 1], ends - firsts
        depths = self._furthest.reduceat(volts, turns)[own]
        if before:
            starts[0], counts[0] = before.start, counts[0] + count
            depths[0] = self._furthest(depths[0], before.volts)

        def bad_level(at: int) -> BadLevel:
            return BadLevel(int(starts[at]), int(stops[at]), self._is_high, float(depths[at]))

        is_found = self._counts(stops - starts, counts, depths)
        if is_past[-1]:
            self._open, is_found[-1] = (bad_level(-1), int(counts[-1])), False
        yield from map(bad_level, np.flatnonzero(is_found).tolist())

    def _counts(self, lengths: Ticks | int, counts: Ticks | int, depths: Floats | float) -> Flags:
        is_deep = np.logical_and(self._depths[0] < depths, depths < self._depths[1])
        return np.asarray(is_deep & (lengths >= self._shortest) & (counts >= FEWEST_SAMPLES))


def outliers_of(
    levels: TraceLevels, limits: Mapping[str, float], band: Band | None, rate: float
) -> list[Outliers]:
    """Past each of the pin's ratings, and on legal levels a low that stays over the band."""
    reach, anywhere = levels.allowance + levels.reach, (-np.inf, np.inf)
    outliers = []
    # A usual level past a rating has a finding of its own.
    if levels.high <= limits.get("pin-max", -np.inf):
        outliers.append(Outliers(limits["pin-max"] + reach, True, anywhere, rate))
    if levels.low >= limits.get("pin-min", np.inf):
        outliers.append(Outliers(limits["pin-min"] - reach, False, anywhere, rate))
    if band:
        begins, deepest = (
            levels.floor + share * (levels.high - levels.floor)
            for share in (DIP_BEGINS, DIP_REACHES)
        )
        depths = band.upper, min(deepest, levels.high - 2 * reach)
        outliers.append(Outliers(begins, False, depths, rate))
    return outliers
