"""Recover the sample rate from the grid that a file's times lie on."""

import numpy as np

from ..readers.base import PICOSECONDS, Ticks

MOST_TIMES = 4000
MOST_CANDIDATES = 100_000
# In picoseconds. Times printed more coarsely than this are taken as they stand.
COARSEST_ROUNDING = 100_000
# In MHz, slowest first.
USUAL_RATES = (1.5, 2, 2.4, 2.5, 3, 4, 5, 6, 6.25, 8, 10, 12, 12.5, 16, 20, 24, 25, 40, 48, 50)


def samplerate_of(picoseconds: Ticks, offset: int = 0) -> float | None:
    """`offset` is what the file adds to these times."""
    steps = np.diff(picoseconds)
    steps = steps[steps > 0]
    if len(steps) < 2:
        return None
    # A row per sample. Scopes print such times from 32-bit floats, so they jitter.
    usual = float(np.mean(steps))
    if len(steps) >= 16 and np.all(np.abs(steps - usual) <= 0.3 * usual):
        return PICOSECONDS / usual
    # The first and the last row mark the capture's ends, which need not be on the grid.
    inner = np.cumsum(steps[1:-1][:MOST_TIMES]) if len(steps) > 3 else np.cumsum(steps)
    exact = int(np.gcd.reduce(inner))
    rounding = next(10**power for power in range(12, -1, -1) if exact % 10**power == 0)
    period = float(exact)
    if rounding <= COARSEST_ROUNDING and exact < 4 * rounding:
        period = rounded_period(np.append(0, inner), rounding) or period
    if abs(offset) < 1000 * PICOSECONDS:
        period = usual_period(np.unique(picoseconds[1:-1][:MOST_TIMES]) + offset, period)
    return PICOSECONDS / period


def rounded_period(times: Ticks, rounding: int) -> float | None:
    """The longest period whose multiples give these times when rounded, as at 24 MHz in ns."""
    # Each span must be short enough for the shorter ones to say how many samples it has.
    ladder = [(times[rows:] - times[:-rows])[:64] for rows in (2, 4, 8, 16, 32, 64)]
    spans = np.unique(np.concatenate((np.diff(times), *ladder, times[1:]))).astype(float)
    error = 1.01 * rounding
    counts = np.arange(1, min(spans[0] // max(3.5 * rounding, 500), MOST_CANDIDATES) + 1)
    least, most = (spans[0] - error) / counts, (spans[0] + error) / counts
    confirmed = np.zeros(len(counts), np.int64)
    for span in spans[1:]:
        if not len(least):
            return None
        fewest, utmost = np.ceil((span - error) / most), np.floor((span + error) / least)
        # A span that several counts of samples could explain says nothing.
        is_telling = fewest == utmost
        least = np.where(
            is_telling, np.maximum(least, (span - error) / np.maximum(fewest, 1)), least
        )
        most = np.where(is_telling, np.minimum(most, (span + error) / np.maximum(fewest, 1)), most)
        fits = fewest <= utmost
        least, most, confirmed = least[fits], most[fits], (confirmed + is_telling)[fits]
    sure = np.flatnonzero(confirmed >= 8)
    return float(least[sure[0]] + most[sure[0]]) / 2 if len(sure) else None


def usual_period(times: Ticks, finest: float) -> float:
    """For times with so few digits that only a round rate can be told, as 4 MHz in seven decimals.

    The rounding is added to the period, since it is as large a part of the error.
    """
    roundings = np.gcd(times, PICOSECONDS)
    roundings = 10.0 ** np.sum([roundings % 10**power == 0 for power in range(1, 13)], axis=0)
    for period in (1e6 / rate for rate in USUAL_RATES if 1e6 / rate > 1.01 * finest):
        errors = np.abs(times - np.rint(times / period) * period)
        # The odds against this many times fitting by chance, as a power of ten.
        odds = np.log10(np.maximum(period / roundings, 1)).sum()
        if odds > 4 and np.all(errors <= 0.51 * roundings):
            return period + float(np.median(roundings))
    return finest
