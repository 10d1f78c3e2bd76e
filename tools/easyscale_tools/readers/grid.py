"""Recover the sample rate from the grid that a file's times lie on."""

import numpy as np

from .base import PICOSECONDS, Ticks

MOST_TIMES = 4000
MOST_CANDIDATES = 100_000
# In picoseconds. Times printed more coarsely than this are taken as they stand.
COARSEST_ROUNDING = 100_000


def samplerate_of(picoseconds: Ticks) -> float | None:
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
    if rounding <= COARSEST_ROUNDING and exact < 4 * rounding:
        return PICOSECONDS / (rounded_period(np.append(0, inner), rounding) or exact)
    return PICOSECONDS / exact


def rounded_period(times: Ticks, rounding: int) -> float | None:
    """The longest period whose multiples give these times when rounded, as at 24 MHz in ns."""
    spans = np.unique(np.concatenate((np.diff(times), times[1:]))).astype(float)
    error = 1.01 * rounding
    counts = np.arange(1, min(spans[0] // max(3.5 * rounding, 500), MOST_CANDIDATES) + 1)
    least, most = (spans[0] - error) / counts, (spans[0] + error) / counts
    confirmed = np.zeros(len(counts), int)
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
