"""Cut a time range out of a capture, as the levels that the chip's pins see."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from math import ceil, floor
from typing import IO

import numpy as np

from easyscale import events as core

from ..errors import UnusableError
from ..readers.base import NO_DATA, Capture, Chunk, Signal, Ticks
from ..readers.edges import NO_TICKS, Batch
from ..recorder import Recorder
from ..writers.rows import GAP, Rows, one_row_a_tick
from .run.decoding import decode
from .selection import Selection, select

# In the levels of `pieces_of`, CTRL is bit 0, and the PWM pin bit 1. The two bits above them say
# that a pin has no data.
GAP_BITS = 0b1100

# PulseView holds every sample in memory, and needs about two bytes for each.
MOST_SAMPLES = 10**9
# In the order in which they are tried, after the capture's own rate. That is tried up to the first.
FASTEST_OWN_RATE, RATES = 100e6, (10**7, 10**8, 10**9, 4 * 10**6, 10**6)
TOO_LARGE = (
    "a .sr file of it would be too large for PulseView to open; "
    "cut out a shorter part with --from and --to, or write a VCD"
)


def pieces_of(selection: Selection) -> Iterator[Rows]:
    (asked_first, asked_last), held = selection.asked_span, None
    start = end = 0
    for batch in selection.batches:
        if (begins := batch.lines[0].start) is None or begins > batch.now:
            continue
        if held is None:
            start, has_begun = ceil(max(begins, asked_first)), False
            held = batch.lines[0].first_level ^ selection.settings.invert
            held |= 0b10 if len(batch.lines) > 1 else 0
        end = floor(min(batch.now, asked_last))
        ticks, states = states_in(batch, held)
        first, last = ticks.searchsorted([start, end], "right")
        if not has_begun and start <= end:
            has_begun = True
            yield np.array([start]), states[first : first + 1]
        if first < last:
            yield ticks[first:last], states[first + 1 : last + 1]
        held = int(states[last])
        if batch.now >= asked_last:
            break
    if held is None or start >= end:
        raise UnusableError("it has no data between --from and --to; write them like 20ms")
    yield np.array([end]), np.array([held], np.uint8)


def states_in(batch: Batch, before: int) -> Rows:
    """The ticks of a batch's changes. The states begin with the one before them."""
    places = [batch.edges.get(n, NO_TICKS) for n in (0, 1)]
    if len(batch.lines) > 1 and batch.lines[1].level != (before >> 1 ^ len(places[1])) & 1:
        # The PWM pin counts as high until its first level is known.
        places[1] = np.append(np.int64(batch.lines[1].start or 0), places[1])
    places += [np.array([gap.tick for gap in batch.gaps.get(n, ())], np.int64) for n in (0, 1)]
    ticks = np.concatenate(places)
    flips = np.repeat(np.array([1, 2, 4, 8], np.uint8), [len(place) for place in places])
    order = ticks.argsort(kind="stable")
    return ticks[order], np.bitwise_xor.accumulate(np.append(np.uint8(before), flips[order]))


def rows_of(pieces: Iterable[Rows], zero: int, scale: float, shift: int) -> Iterator[Rows]:
    """Each tick from `zero` on, times `scale`, with the levels as the writers take them."""
    as_written = np.array([(n & 0b11) >> shift | GAP * (n > 0b11) for n in range(16)], np.uint8)
    return one_row_a_tick(
        (scaled(ticks - zero, scale), as_written[states]) for ticks, states in pieces
    )


def scaled(ticks: Ticks, scale: float) -> Ticks:
    return ticks if scale == 1 else np.floor(ticks * scale + 0.5).astype(np.int64)


class Clip(Capture):
    """A clip in a temporary file, so that it can be checked at one sample rate after another."""

    def __init__(self, selection: Selection, store: IO[bytes]) -> None:
        signals = [Signal("ctrl", 0), Signal("pwm", 1, bit=1)]
        recorder = Recorder(samplerate=selection.recorder.samplerate)
        super().__init__(selection.capture.rate, recorder, signals=signals)
        self._store, self._count, self._scale = store, 0, 1.0
        for ticks, states in pieces_of(selection):
            if not self._count:
                self.first = int(ticks[0])
            self.last, self._count = int(ticks[-1]), self._count + 1
            if (self.last - self.first) / self.rate * min(RATES) > MOST_SAMPLES:
                raise UnusableError(TOO_LARGE)
            np.save(store, ticks)
            np.save(store, states)

    def pieces(self) -> Iterator[Rows]:
        self._store.seek(0)
        for _ in range(self._count):
            yield np.load(self._store), np.load(self._store)

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        for own_ticks, states in self.pieces():
            ticks = scaled(own_ticks - self.first, self._scale)
            levels = [
                np.where(states & GAP_BITS, NO_DATA, states >> one.bit & 1) for one in signals
            ]
            yield Chunk(int(ticks[-1]), {n: (ticks, column) for n, column in enumerate(levels)})

    def at_rate(self, rate: int) -> "Clip":
        other = copy(self)
        other.rate, other.recorder, other._scale = rate, Recorder(samplerate=rate), rate / self.rate
        return other

    def answers(self, selection: Selection) -> Counter[str | int]:
        """How often each rule fires and each code is sent, with the chip that `selection` has."""
        settings = replace(selection.settings, invert=False, samplerate=None, start=None, end=None)
        signals = (
            self.signals[: len(selection.signals)] if selection.has_ctrl else self.signals[1:] * 2
        )
        return Counter(
            event.rule if isinstance(event, core.Finding) else event.frame.word.value
            for events in decode(select("", self, settings, signals)).events
            for event in events
            if isinstance(event, core.Finding | core.Command)
        )

    def best_rate(self, selection: Selection) -> tuple[int, bool]:
        """The first rate that keeps the codes and the findings, and whether there is one."""
        seconds = (self.last - self.first) / self.rate
        own = min(self.recorder.samplerate or self.rate, self.rate)
        rates = [round(own)] * bool(1 <= own <= FASTEST_OWN_RATE) + list(RATES)
        possible = [rate for rate in rates if rate * seconds <= MOST_SAMPLES]
        if possible[0] == own and not selection.recorder.is_step_found:
            # These are the capture's own samples.
            return possible[0], True
        wanted = self.answers(selection)
        for rate in possible:
            if self.at_rate(rate).answers(selection) == wanted:
                return rate, True
        if len(possible) < len(rates):
            raise UnusableError(f"at a sample rate that keeps its findings, {TOO_LARGE}")
        return max(rates), False
