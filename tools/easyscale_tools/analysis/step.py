"""Find the step of the clock that recorded a capture, if the file states none.

Every measured time is uncertain by one step. Only the times of the edges can tell it, in the same
way for every format, and however many digits are printed:

    The times                                           The step
    are a kernel's                                      its clock's: often 1 MHz or 32,768 Hz
    lie on a grid, and like phases differ by one unit   that grid
    lie on a grid, and like phases are all equal        none, since they are a simulator's, typed by
                                                        hand, or the driver's own timer
    the same, on a finer grid from the file's zero      that finer grid
"""

from collections.abc import Iterator
from dataclasses import replace
from math import gcd, inf

import numpy as np

from ..readers.base import PICOSECONDS, Capture, Ticks
from ..recorder import Recorder
from ..settings import Settings

TELLING_EDGES = 1000
MOST_CANDIDATES = 100_000
# In seconds. No phase of a bit is longer, and no analyzer's period is shorter.
LONGEST_BIT_PHASE, SHORTEST_PERIOD = 600e-6, 0.5e-9
# In seconds. Between a microsecond and this, no kernel's clock has a round step.
SHORTEST_JIFFY = 1e-3
# In bits. Sampling makes a bit differ from others that are this near, on both sides.
NEAR = 6
# In MHz, slowest first.
USUAL_RATES = (1.5, 2, 2.4, 2.5, 3, 4, 5, 6, 6.25, 8, 10, 12, 12.5, 16, 20, 24, 25, 40, 48, 50)


def states_its_step(capture: Capture, settings: Settings) -> bool:
    return bool(settings.samplerate or capture.recorder.samplerate)


def recorder_of(capture: Capture, settings: Settings, edges: Ticks) -> Recorder:
    """The capture's recorder, with its step. `edges` are some of the signal's, from a fall on."""
    recorder = capture.recorder
    if states_its_step(capture, settings):
        return replace(recorder, samplerate=settings.samplerate or recorder.samplerate)
    step = step_of(edges[:TELLING_EDGES], capture)
    # More digits help only a trace whose step is its last digit, the microsecond.
    if recorder.origin == "trace" and (step > 1 or capture.rate > 1e6):
        recorder = replace(recorder, origin="slow-trace")
    return replace(recorder, samplerate=capture.rate / step if step else inf, is_step_found=True)


def step_of(edges: Ticks, capture: Capture) -> float:
    """In ticks, or 0 if the times are exact. A single phase shows no grid."""
    if len(edges) < 3:
        return 1
    unit = int(np.gcd.reduce(np.diff(edges)))
    is_kernel = capture.recorder.origin == "trace"
    for period, rounding in grids_of(edges, unit, capture):
        is_slow_clock = is_kernel and (rounding or period >= SHORTEST_JIFFY * capture.rate)
        if is_slow_clock or have_unequal_phases(edges, period, capture.rate):
            # The clock allows for a rounding to whole ticks.
            return period + (rounding if rounding > 1 else 0)
    if is_kernel:
        return gcd(unit, round(capture.rate / 1e6))
    from_zero = gcd(unit, int(edges[0]) + capture.offset)
    return from_zero if from_zero < unit else 0


def have_unequal_phases(edges: Ticks, period: float, rate: float) -> bool:
    """Whether a bit differs by one period from bits before and after it that are equal.

    A duty that changes does not come back so soon. A pulse with two equal phases is no bit, so bits
    of 2 and 3 periods and an EOS of 3 and 3 are all equal.
    """
    phases = np.rint(np.diff(edges) / period).astype(np.int64).tolist()
    most = LONGEST_BIT_PHASE * rate / period
    bits = [(min(pair), max(pair)) for pair in zip(phases[::2], phases[1::2], strict=False)]
    for place, (short, long) in enumerate(bits):
        around = set(bits[max(place - NEAR, 0) : place]) & set(bits[place + 1 : place + 1 + NEAR])
        distances = (max(abs(a - short), abs(b - long)) for a, b in around if a < b)
        if short < long <= most and 1 in distances:
            return True
    return False


def grids_of(edges: Ticks, unit: int, capture: Capture) -> Iterator[tuple[float, int]]:
    """Each period that fits the times, from the longest, and how coarsely they are rounded."""
    rounding = next(10**power for power in range(18, -1, -1) if unit % 10**power == 0)
    # A period of a few digits often fits by chance, and a kernel's is not tested any further.
    fewest_digits = 8 if capture.recorder.origin == "trace" else 3.5
    shortest = max(fewest_digits * rounding, SHORTEST_PERIOD * capture.rate)
    if unit < 4 * rounding and (period := rounded_period(edges - edges[0], rounding, shortest)):
        yield period, rounding
    per_tick = PICOSECONDS / capture.rate
    if per_tick.is_integer() and abs(capture.seconds(int(edges[-1]))) < 1000:
        picoseconds = (edges + capture.offset) * int(per_tick)
        if usual := usual_period(picoseconds, unit * per_tick):
            yield usual[0] / per_tick, round(usual[1] / per_tick)
    yield unit, 0


def rounded_period(times: Ticks, rounding: int, shortest: float) -> float | None:
    """The longest period whose multiples give these times when rounded, as at 24 MHz in ns."""
    # Each span must be short enough for the shorter ones to say how many samples it has.
    ladder = [(times[rows:] - times[:-rows])[:64] for rows in (2, 4, 8, 16, 32, 64)]
    spans = np.unique(np.concatenate((np.diff(times), *ladder, times[1:]))).astype(float)
    error = 1.01 * rounding
    counts = np.arange(1, min(spans[0] // shortest, MOST_CANDIDATES) + 1)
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


def usual_period(picoseconds: Ticks, finest: float) -> tuple[float, float] | None:
    """For times with so few digits that only a round rate can be told, as 4 MHz in seven decimals.

    Return the period and the rounding.
    """
    roundings = np.gcd(picoseconds, PICOSECONDS)
    roundings = 10.0 ** np.sum([roundings % 10**power == 0 for power in range(1, 13)], axis=0)
    for period in (1e6 / rate for rate in USUAL_RATES if 1e6 / rate > 1.01 * finest):
        errors = np.abs(picoseconds - np.rint(picoseconds / period) * period)
        # The odds against this many times fitting by chance, as a power of ten.
        odds = np.log10(np.maximum(period / roundings, 1)).sum()
        if odds > 4 and np.all(errors <= 0.51 * roundings):
            return period, float(np.median(roundings)) if errors.any() else 0
    return None
