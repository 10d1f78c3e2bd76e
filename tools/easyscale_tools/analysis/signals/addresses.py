"""Find the frames of one signal by their address.

The core is slow on pulses that are no frames. So NumPy first finds where a signal spells a known
address in regular bits beside a pause, and the core reads only the pulses around those places.
"""

import numpy as np

from easyscale.analyzer import Analyzer
from easyscale.clock import Clock
from easyscale.datasheet.chips import ADDRESSES
from easyscale.datasheet.layouts import BYTE
from easyscale.shapes import IRREGULAR

from ...readers.base import Capture, Ticks
from ...readers.edges import NO_TICKS, Batch
from ...settings import Settings
from ..step import recorder_of
from .summary import SignalSummary

# The edges on each side of an address that hold its frame and the pulses next to that.
REACH = 64
SPELLINGS = [np.frombuffer(bits, np.uint8) for known in ADDRESSES.values() for bits in known]
IS_ADDRESS = np.isin(np.arange(256), np.packbits(SPELLINGS))
# From an address's first pulse: its bits and their values, and the phases at its two ends.
BITS, WEIGHTS = np.arange(8)[:, None], 1 << np.arange(8)
BESIDE = np.array([0, 1, 2 * BYTE, 2 * BYTE + 1])[:, None]


class AddressSearch:
    def __init__(self, capture: Capture, settings: Settings, summary: SignalSummary) -> None:
        self._capture = capture
        self._settings = settings
        self._summary = summary
        self._recent = NO_TICKS
        self._slack = Clock(capture.rate, settings.samplerate or capture.recorder.samplerate).slack
        # Finding the step takes time, so that waits for the first address.
        self._clock: Clock | None = None

    def look(self, index: int, batch: Batch) -> bool:
        """Return whether the signal has shown a frame."""
        summary, recent, edges = self._summary, self._recent, batch.edges.get(index, NO_TICKS)
        if summary.frame or not (len(edges) or len(recent)):
            return bool(summary.frame)
        # If the signal is idle, its last edges get one more look, now that the pause is known.
        edges, is_stale = np.concatenate((recent, edges)), not len(edges)
        self._recent = NO_TICKS if is_stale else edges[-2 * REACH :].copy()
        line, settings = batch.lines[index], self._settings
        first_fall = 1 ^ line.level ^ settings.invert ^ len(edges) & 1
        places = addresses_in(edges[first_fall:], self._slack)
        if len(places) and not self._clock:
            samplerate = recorder_of(self._capture, settings, edges[first_fall:]).samplerate
            self._clock = Clock(self._capture.rate, samplerate)
        for place in (first_fall + 2 * places).tolist():
            assert self._clock
            first, end = max(place - REACH, first_fall), place + REACH
            start = int(edges[first - 1]) if first else line.start or 0
            now = int(edges[end]) - 1 if end < len(edges) else batch.now
            analyzer = Analyzer(self._clock, start, 1, settings.chip, settings.glitch)
            summary.note(analyzer.feed(edges[first:end].tolist(), now))
            if summary.frame:
                return True
        return False


def addresses_in(edges: Ticks, slack: int) -> Ticks:
    """The pulses at which eight regular bits spell a known address. `edges` begins with a fall."""
    phases = edges[1:] - edges[:-1]
    lows, highs = phases[:-1:2], phases[1::2]
    if len(highs) < 8:
        return NO_TICKS
    spelled = np.convolve(lows < highs, WEIGHTS, "valid")
    places = np.flatnonzero(IS_ADDRESS[spelled])
    if not len(places):
        return places
    pulses = places + BITS
    lows, highs = lows[pulses], highs[pulses]
    shorts, longs = np.minimum(lows, highs), np.maximum(lows, highs)
    least_long = longs.min(0)
    is_regular = longs.max(0) <= IRREGULAR * least_long + slack
    if not is_regular.any():
        return NO_TICKS
    is_regular &= shorts.max(0) <= IRREGULAR * shorts.min(0) + slack
    # An address begins or ends its frame. What lies beyond the edges may be a pause too.
    beyond = [edges[-1] - edges[0]] * 2
    beside = np.concatenate((beyond, phases, beyond))[2 * places + BESIDE]
    found: Ticks = places[is_regular & (beside.max(0) > IRREGULAR * least_long)]
    return found
