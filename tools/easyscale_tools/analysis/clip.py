"""Cut a time range out of a capture, as the levels that the chip's pins see."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import ceil, floor

import numpy as np
from numpy.typing import NDArray

from easyscale import events as core

from ..errors import UnusableError
from ..readers.base import NO_DATA, Capture, Chunk, Signal, Ticks
from ..readers.edges import NO_TICKS, Batch
from ..recorder import Recorder
from .run.decoding import decode
from .selection import Selection, select

# Ticks, and from each on the levels: CTRL in bit 0, and the PWM pin in bit 1. The two bits above
# them say that a pin has no data. The clip's last tick only marks its end.
Piece = tuple[Ticks, NDArray[np.uint8]]
GAP_BITS = 0b1100

# PulseView holds every sample in memory, and needs about two bytes for each.
MOST_SAMPLES, MOST_EDGES = 10**9, 10**7
# In the order in which they are tried, after the capture's own rate. That is tried up to the first.
FASTEST_OWN_RATE, RATES = 100e6, (10**7, 10**8, 10**9, 4 * 10**6, 10**6)
TOO_LARGE = (
    "a .sr file of it would be too large for PulseView to open; "
    "cut out a shorter part with --from and --to, or write a VCD"
)


def pieces_of(selection: Selection) -> Iterator[Piece]:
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


def states_in(batch: Batch, before: int) -> Piece:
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


def rows_of(
    pieces: Iterable[Piece], zero: int, scale: float, shift: int
) -> Iterator[tuple[int, int | None]]:
    """Each tick from `zero` on, times `scale`. Of several rows at one tick, the last counts."""
    last: tuple[int, int | None] | None = None
    for ticks, states in pieces:
        for tick, state in zip(scaled(ticks - zero, scale).tolist(), states.tolist(), strict=True):
            if last and last[0] != tick:
                yield last
            last = tick, None if state & GAP_BITS else state >> shift
    if last:
        yield last


def scaled(ticks: Ticks, scale: float) -> Ticks:
    return ticks if scale == 1 else np.floor(ticks * scale + 0.5).astype(np.int64)


class Clip(Capture):
    """A clip in memory, so that it can be checked at one sample rate after another."""

    def __init__(self, rate: float, samplerate: float | None, piece: Piece) -> None:
        signals = [Signal("ctrl", 0), Signal("pwm", 1, bit=1)]
        super().__init__(rate, Recorder(samplerate=samplerate), signals=signals)
        self.ticks, self.states = piece

    @classmethod
    def of(cls, selection: Selection) -> "Clip":
        pieces: list[Piece] = []
        count, rate = 0, selection.capture.rate
        for piece in pieces_of(selection):
            pieces.append(piece)
            count += len(piece[0])
            seconds = (piece[0][-1] - pieces[0][0][0]) / rate
            if count > MOST_EDGES or seconds * min(RATES) > MOST_SAMPLES:
                raise UnusableError(TOO_LARGE)
        ticks, states = (np.concatenate(column) for column in zip(*pieces, strict=True))
        return cls(rate, selection.recorder.samplerate, (ticks, states))

    def chunks(self, signals: Sequence[Signal]) -> Iterator[Chunk]:
        for at in range(0, len(self.ticks), 1 << 16):
            ticks, states = self.ticks[at : at + (1 << 16)], self.states[at : at + (1 << 16)]
            levels = [
                np.where(states & GAP_BITS, NO_DATA, states >> one.bit & 1) for one in signals
            ]
            yield Chunk(int(ticks[-1]), {n: (ticks, column) for n, column in enumerate(levels)})

    def at_rate(self, rate: int) -> "Clip":
        ticks = scaled(self.ticks - self.ticks[0], rate / self.rate)
        return Clip(rate, rate, (ticks, self.states))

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
        seconds, own = (
            (self.ticks[-1] - self.ticks[0]) / self.rate,
            min(self.recorder.samplerate or self.rate, self.rate),
        )
        rates = [round(own)] * bool(1 <= own <= FASTEST_OWN_RATE) + list(RATES)
        possible = [rate for rate in rates if rate * seconds <= MOST_SAMPLES]
        wanted = self.answers(selection)
        for rate in possible:
            if self.at_rate(rate).answers(selection) == wanted:
                return rate, True
        if len(possible) < len(rates):
            raise UnusableError(f"at a sample rate that keeps its findings, {TOO_LARGE}")
        return max(rates), False
