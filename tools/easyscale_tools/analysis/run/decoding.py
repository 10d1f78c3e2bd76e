"""Run the core on a capture."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, cast

from easyscale import events as core
from easyscale.datasheet.chips import GUESSES, Chip

from ... import records
from ...readers.base import Capture, Signal
from ...readers.edges import Batch, read_edges
from ...settings import Settings
from .answers import answer_by_reads
from .feeder import Feeder

# Events wait for any earlier one that is still open, such as a PWM run, but only so many.
MOST_WAITING = 10_000
ORDER_AT_ONE_TICK = {core.Mode: 0, core.PwmRun: 1, core.Command: 2, core.Finding: 3}
WITH_STATES = ORDER_AT_ONE_TICK | {core.State: 4}


class Analysis:
    """One signal of one capture, and perhaps the chip's PWM pin.

    `begun` has the signal's batches if the search for the signal has already read some of them.
    If `signal` is the PWM pin itself, EN was not captured, and counts as high.
    """

    def __init__(
        self,
        file: str,
        capture: Capture,
        settings: Settings,
        signal: Signal,
        pwm: Signal | None,
        begun: Iterator[Batch] | None = None,
    ) -> None:
        self.file = file
        self.capture = capture
        self.settings = settings
        self.signal = signal
        self.signals = [signal, pwm] if pwm else [signal]
        self._begun = None if pwm else begun
        self.has_ctrl = signal != pwm
        # With EN high throughout, there can be no entry.
        mode = core.UNKNOWN if self.has_ctrl else core.PWM
        self.feeder = Feeder(capture, settings, 0, 1 if pwm else None, mode)
        self.feeder.answers = lambda frame: answer_by_reads(frame, self.chip, capture, signal)
        self.has_frames = False
        # Chooses among the events of `in_time_order`.
        self.keeps: Callable[[core.Event], bool] | None = None

    @property
    def chip(self) -> Chip:
        """The chip that was named, or the latest guess at it."""
        analyzer = self.feeder.analyzer
        return analyzer.chip if analyzer else self.settings.chip or GUESSES[0]

    def batches(self) -> Iterator[Batch]:
        """One pass over the capture."""
        begun, self._begun = self._begun, None
        for batch in begun or read_edges(self.capture, self.signals):
            self.capture.refuse_unreadable(self.signals)
            yield batch if self.has_ctrl else batch.without_edges(0, 1 ^ self.settings.invert)

    def needed_batches(self) -> Iterator[Batch]:
        """The batches up to the time that was asked for."""
        for batch in self.batches():
            yield batch
            if self.feeder.is_done:
                break
        self.feeder.refuse_empty_range()

    def in_time_order(self, with_states: bool = False) -> Iterator[list[core.Event]]:
        """Yield the events as they are settled, a few at a time."""
        waiting: list[tuple[int, int, int, core.Event]] = []
        arrivals, feeder = count(), self.feeder
        ranks = WITH_STATES if with_states else ORDER_AT_ONE_TICK

        def release(events: list[core.Event], settled: float) -> list[core.Event]:
            for event in events:
                rank = ranks.get(core.Finding if isinstance(event, core.Finding) else type(event))
                if rank is not None:
                    self.has_frames |= isinstance(event, core.Command)
                    heapq.heappush(waiting, (event.start, rank, next(arrivals), event))
            ready = []
            while waiting and (waiting[0][0] < settled or len(waiting) > MOST_WAITING):
                ready.append(heapq.heappop(waiting)[-1])
            return list(filter(self.keeps, ready)) if self.keeps else ready

        for batch in self.needed_batches():
            for events in feeder.feed(batch):
                yield release(events, feeder.settled)
        yield release(feeder.finish(), float("inf"))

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
