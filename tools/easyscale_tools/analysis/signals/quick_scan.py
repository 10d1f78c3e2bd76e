"""Look quickly for frames on many signals at once.

The core is slow on pulses that are no frames. So NumPy first finds where a signal spells a
known address in regular bits, and the core reads only the pulses around those places.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from easyscale.analyzer import Analyzer
from easyscale.clock import Clock
from easyscale.framing.segment import ADDRESSES
from easyscale.framing.shapes import IRREGULAR

from ...readers.base import Capture, Signal, Ticks
from ...readers.edges import NO_TICKS, Batch, read_edges
from ..settings import Settings
from .full_scan import EDGES_FOR_A_SECOND_SIGNAL, SignalSummary

# The edges on each side of an address that hold its frame and the pulses next to that.
REACH = 64
# Batches are kept for the analysis, which then need not read them again, up to this many edges.
MOST_KEPT, WEIGHT_OF_SIGNAL = 1_000_000, 50
SPELLINGS = [np.frombuffer(bits, np.uint8) for known in ADDRESSES.values() for bits in known]
IS_ADDRESS = np.isin(np.arange(256), np.packbits(SPELLINGS))


class QuickScan:
    """Reads to the end, or until a second signal has had its chance to show a frame too."""

    def __init__(self, capture: Capture, signals: Sequence[Signal], settings: Settings) -> None:
        self._capture = capture
        self._settings = settings
        self.summaries = [SignalSummary(signal) for signal in signals]
        self._recent = [NO_TICKS] * len(signals)
        self._batches = read_edges(capture, signals)
        self._kept: list[Batch] | None = []
        weight, edges_left = 0, EDGES_FOR_A_SECOND_SIGNAL
        has_frame = False
        for batch in self._batches:
            count = sum(map(len, batch.edges.values()))
            weight += count + WEIGHT_OF_SIGNAL * len(batch.edges)
            if self._kept is not None and weight <= MOST_KEPT:
                self._kept.append(batch)
            else:
                self._kept = None
            edges_left -= count * has_frame
            for index, edges in batch.edges.items():
                has_frame |= self._look(index, edges, batch)
            if edges_left <= 0:
                break

    def resume(self, signal: Signal) -> Iterator[Batch] | None:
        """The signal's batches from the start, if those that were read could all be kept."""
        index = [summary.signal for summary in self.summaries].index(signal)
        if self._kept is None:
            return None
        return (batch.only(index) for batch in chain(self._kept, self._batches))

    def _look(self, index: int, edges: Ticks, batch: Batch) -> bool:
        """Return whether the signal has shown a frame."""
        summary, recent = self.summaries[index], self._recent[index]
        summary.count(edges)
        if summary.frame or not (len(edges) or len(recent)):
            return bool(summary.frame)
        # If the signal is idle, its last edges get one more look, now that the pause is known.
        edges, is_stale = np.append(recent, edges), not len(edges)
        self._recent[index] = NO_TICKS if is_stale else edges[-2 * REACH :].copy()
        line, settings = batch.lines[index], self._settings
        first_fall = 1 ^ line.level ^ settings.invert ^ len(edges) & 1
        clock = Clock(self._capture.rate, settings.samplerate or self._capture.samplerate)
        for place in (first_fall + 2 * addresses_in(edges[first_fall:], clock.slack)).tolist():
            first, end = max(place - REACH, first_fall), place + REACH
            start = int(edges[first - 1]) if first else line.start or 0
            now = int(edges[end]) - 1 if end < len(edges) else batch.now
            analyzer = Analyzer(clock, start, 1, settings.chip, settings.glitch)
            summary.note(analyzer.feed(edges[first:end].tolist(), now))
            if summary.frame:
                return True
        return False


def addresses_in(edges: Ticks, slack: int) -> Ticks:
    """The pulses at which eight regular bits spell a known address. `edges` begins with a fall."""
    phases = np.diff(edges)
    lows, highs = phases[:-1:2], phases[1::2]
    if len(highs) < 8:
        return NO_TICKS
    spelled = np.convolve(lows < highs, 1 << np.arange(8), "valid")
    places = np.flatnonzero(IS_ADDRESS[spelled])
    if not len(places):
        return places
    pulses = places + np.arange(8)[:, None]
    lows, highs = lows[pulses], highs[pulses]
    pairs = np.stack((np.minimum(lows, highs), np.maximum(lows, highs)))
    even: Ticks = places[(pairs.max(1) <= IRREGULAR * pairs.min(1) + slack).all(0)]
    return even
