"""Run the core on a capture."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import Any, cast

from easyscale import events as core
from easyscale.analyzer import Analyzer
from easyscale.clock import Clock
from easyscale.devices import GUESSES, Chip

from .. import records
from ..readers.base import Capture, Measures, Signal
from ..readers.edges import NO_TICKS, Batch, read_edges
from .settings import Settings

# Events wait for any earlier one that is still open, such as a PWM run, but only so many.
MOST_WAITING = 10_000
# The core works fastest on lists that stay in the processor's cache.
EDGES_AT_ONCE = 4096
# The rules that say why pulses like a frame's are no frame for the chip, root cause first.
BROKEN_FRAME_RULES = ("address", "frame-incomplete")
ORDER_AT_ONE_TICK = {core.Mode: 0, core.PwmRun: 1, core.Command: 2, core.Finding: 3}


class Follower:
    """An analyzer for one signal of a batch. It starts when that signal's level is first known."""

    def __init__(
        self, capture: Capture, settings: Settings, index: int = 0, pwm_index: int | None = None
    ) -> None:
        self.clock = Clock(capture.rate, settings.samplerate or capture.samplerate)
        self._settings = settings
        self._index = index
        self._pwm_index = pwm_index
        self._pwm_level = 1
        self._measures: list[Measures] = []
        self.analyzer: Analyzer | None = None
        self._start = self.now = 0

    @property
    def span(self) -> tuple[int, int]:
        return self._start, self.now

    def feed(self, batch: Batch) -> Iterator[list[core.Event]]:
        line, settings = batch.lines[self._index], self._settings
        if measures := batch.measures.get(self._index):
            self._measures.append(measures)
        if line.start is None:
            return
        if self.analyzer is None:
            self._start, level = line.start, line.first_level ^ settings.invert
            pwm_level = None if self._pwm_index is None else self._pwm_level
            self.analyzer = Analyzer(
                self.clock, line.start, level, settings.chip, settings.glitch, pwm_level
            )
        for measures in self._measures:
            self.analyzer.measure(*measures)
        self._measures.clear()
        edges, pwm_edges = (
            batch.edges.get(self._index, NO_TICKS),
            self._pwm_edges(batch, line.start),
        )
        for offset in range(0, max(len(edges), 1), EDGES_AT_ONCE):
            piece = edges[offset : offset + EDGES_AT_ONCE].tolist()
            self.now = piece[-1] if offset + EDGES_AT_ONCE < len(edges) else batch.now
            yield self.analyzer.feed(piece, self.now, pwm_edges if offset == 0 else None)

    def finish(self) -> list[core.Event]:
        return self.analyzer.finish(self.now) if self.analyzer else []

    def _pwm_edges(self, batch: Batch, start: int) -> list[int]:
        """The pin counts as high until its level is known."""
        if self._pwm_index is None:
            return []
        pin = batch.lines[self._pwm_index]
        edges: list[int] = batch.edges.get(self._pwm_index, NO_TICKS).tolist()
        edges = [edge for edge in edges if edge > start]
        if pin.level != self._pwm_level ^ len(edges) & 1:
            edges.insert(0, max(start, pin.start or 0))
        self._pwm_level = pin.level
        return edges


class Analysis:
    """One signal of one capture, and perhaps the chip's PWM pin."""

    def __init__(
        self, file: str, capture: Capture, settings: Settings, signal: Signal, pwm: Signal | None
    ) -> None:
        self.file = file
        self.capture = capture
        self.settings = settings
        self.signal = signal
        self._signals = [signal, pwm] if pwm else [signal]
        self.follower = Follower(capture, settings, 0, 1 if pwm else None)

    @property
    def chip(self) -> Chip:
        """The chip that was named, or the latest guess at it."""
        analyzer = self.follower.analyzer
        return analyzer.chip if analyzer else self.settings.chip or GUESSES[0]

    def batches(self) -> Iterator[Batch]:
        return read_edges(self.capture, self._signals)

    def in_time_order(self) -> Iterator[list[core.Event]]:
        """Yield the events as they are settled, a few at a time."""
        waiting: list[tuple[int, int, int, core.Event]] = []
        arrivals, follower = count(), self.follower

        def release(events: list[core.Event], settled: float) -> list[core.Event]:
            for event in events:
                if type(event) in ORDER_AT_ONE_TICK:
                    rank = ORDER_AT_ONE_TICK[type(event)]
                    heapq.heappush(waiting, (event.start, rank, next(arrivals), event))
            ready = []
            while waiting and (waiting[0][0] < settled or len(waiting) > MOST_WAITING):
                ready.append(heapq.heappop(waiting)[-1])
            return ready

        for batch in self.batches():
            for events in follower.feed(batch):
                assert follower.analyzer is not None
                yield release(events, follower.analyzer.settled)
        yield release(follower.finish(), float("inf"))

    def record(self, event: core.Event) -> records.Event:
        start, end = self.capture.seconds(event.start), self.capture.seconds(event.end)
        if isinstance(event, core.Command):
            word = event.frame.word
            percent, millivolts, milliamps = event.outputs(self.settings.rset)
            return records.Frame(
                start=start,
                end=end,
                variant=word.layout.variant,
                address=word.address,
                register=word.register,
                value=word.value,
                rfa=word.rfa,
                ack=cast(Any, event.ack),
                percent=percent,
                millivolts=millivolts,
                milliamps=milliamps,
                taken=event.accepted,
            )
        if isinstance(event, core.Mode):
            return records.Mode(start=start, end=end, mode=cast(Any, event.mode))
        if isinstance(event, core.PwmRun):
            frequency = self.capture.rate / event.period
            return records.PwmRun(
                start=start, end=end, frequency=frequency, duty=event.duty, fade=event.fade
            )
        assert isinstance(event, core.Finding)
        return records.Finding(
            start=start,
            end=end,
            rule=event.rule,
            severity=cast(records.Severity, event.severity),
            message=event.message,
            measured=event.measured,
            limit=event.limit,
        )
