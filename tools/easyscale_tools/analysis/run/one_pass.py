"""Go through a selection once, and complete the core's events with those that the tools make."""

from collections.abc import Iterator, Sequence

from easyscale import events as core
from easyscale.checks.check import Check
from easyscale.clock import NEVER
from easyscale.units import format_quantity

from ...errors import UnusableError
from ...readers.edges import Batch
from ...results import Span
from ..collect import Collector
from ..rules.flicker import Flickers
from ..rules.lost_pulses import LostPulses
from ..selection import Selection
from .brightness import BrightnessStream
from .feeder import Feeder
from .time_range import TimeRange


class Pass:
    def __init__(self, selection: Selection, more_checks: Sequence[Check] = ()) -> None:
        self._selection = selection
        capture, settings = selection.capture, selection.settings
        # With EN high throughout, there can be no entry.
        mode = core.UNKNOWN if selection.has_ctrl else core.PWM
        signals = dict(enumerate(selection.signals))
        self.feeder = Feeder(capture, selection.recorder, settings, signals, more_checks, mode)
        self._range = TimeRange(*selection.asked_span)
        self._brightness = BrightnessStream()
        self._lost_pulses = LostPulses(selection)
        self._flickers = Flickers(capture.rate)

    @property
    def span(self) -> Span:
        """The part of the capture that has been read, and was asked for."""
        first, last = self._range.first, self._range.last
        return int(max(self.feeder.start, first)), int(min(self.feeder.now, last))

    @property
    def settled(self) -> float:
        """No later event starts before this tick."""
        return min(self._core_settled, self._flickers.open_since(self._core_settled))

    @property
    def is_past_range(self) -> bool:
        return self.feeder.analyzer is not None and self.feeder.analyzer.is_past_span

    def run(self, collectors: Sequence[Collector] = ()) -> Iterator[list[core.Event]]:
        """Yield the events, a few at a time. The `collectors` get the edges."""
        for batch in self._selection.batches:
            yield from self.feed(batch)
            for collector in collectors:
                collector.add_edges(batch)
            if self.is_past_range:
                break
        self._refuse_empty_range()

    def feed(self, batch: Batch) -> Iterator[list[core.Event]]:
        lost = self._lost_pulses.find(batch, self.feeder.chip)
        for events in self.feeder.feed(batch):
            yield self._completed(lost + events, self._core_settled)
            lost = []

    def finish(self) -> list[core.Event]:
        return self._completed(self.feeder.finish(), NEVER)

    def reworded(self, events: list[core.Event]) -> list[core.Event]:
        """The findings, in the words that suit the capture's origin."""
        origin = self._selection.recorder.origin
        if origin == "probe":
            return events
        return [e.for_origin(origin) if isinstance(e, core.Finding) else e for e in events]

    @property
    def _core_settled(self) -> float:
        assert self.feeder.analyzer
        return self.feeder.analyzer.settled

    def _completed(self, events: list[core.Event], settled: float) -> list[core.Event]:
        events, levels = self._brightness.replace_states(events)
        flickers = self._flickers.find(levels, settled)
        return self.reworded(self._range.keep([*events, *levels, *flickers]))

    def _refuse_empty_range(self) -> None:
        if self._range.is_whole or self.span[0] <= self.span[1]:
            return
        is_late = self._range.last < self.feeder.start
        side, tick = ("begins", self.feeder.start) if is_late else ("ends", self.feeder.now)
        time = format_quantity(self._selection.timebase.seconds(tick), "s", 6)
        raise UnusableError(f"it {side} at {time}, outside --from and --to; write them like 20ms")
