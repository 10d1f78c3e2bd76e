"""Feed one signal's batches to the core."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from operator import itemgetter

import numpy as np

from easyscale import events as core
from easyscale.analyzer import Analyzer
from easyscale.checks.check import Check, Results
from easyscale.clock import NEVER, Clock
from easyscale.datasheet.chips import GUESSES, LONGEST_ACK, Chip
from easyscale.edges import Edges
from easyscale.pieces import Frame

from ...readers.base import NO_DATA, NOT_AN_OUTPUT, SUSPENDED, UNKNOWN_LEVEL, Capture, Signal, Ticks
from ...readers.edges import NO_TICKS, Batch
from ...readers.measures import Measures
from ...recorder import Recorder
from ...settings import Settings
from ..rules.ack_overlap import UnseenAckCheck
from ..rules.levels import LevelChecks
from ..rules.pwm_pin import PinNotKnownCheck
from ..rules.slow_edges import SlowEdgeCheck
from .time_range import asked_span

# Each call to the core has a cost of its own, and longer lists only take more memory.
EDGES_AT_ONCE = 16384
# In seconds. At power-up the chip is as after a long shutdown, so the core is given a low first.
LOW_BEFORE_POWER_UP = 1.0
# The core calls every gap `capture-gap`. A suspend is no fault, and only leaves the state unknown.
CASE_OF_GAP = {
    NO_DATA: "capture-gap",
    UNKNOWN_LEVEL: "level-unknown",
    NOT_AN_OUTPUT: "level-unknown/input",
    SUSPENDED: None,
}


class ArrayEdges(Edges):
    def __init__(self, ticks: Ticks) -> None:
        self._lengths = ticks[1:] - ticks[:-1]
        self.ticks, self.phases = ticks.tolist(), self._lengths.tolist()
        self.shortest = int(self._lengths.min()) if self.phases else NEVER

    def bits_from(self, fall: int) -> bytes:
        return (self._lengths[fall:-1:2] < self._lengths[fall + 1 :: 2]).tobytes()


def since_power_up(event: core.Event, start: int) -> list[core.Event]:
    """What is left of an event once the low before the power-up is cut off."""
    if event.start >= start:
        return [event]
    event = copy(event)
    event.start, event.end = start, max(event.end, start)
    return [] if isinstance(event, core.Mode) and event.end == start else [event]


class Feeder:
    """An analyzer for one signal of a batch. It starts when that signal's level is first known.

    `signals` has CTRL and perhaps the PWM pin, by their places in a batch.
    `more_checks` come after the core's own.
    """

    def __init__(
        self,
        capture: Capture,
        recorder: Recorder,
        settings: Settings,
        signals: dict[int, Signal],
        more_checks: Sequence[Check] = (),
        first_mode: str = core.UNKNOWN,
    ) -> None:
        self._capture = capture
        self._recorder = recorder
        self._clock = Clock(capture.rate, recorder.samplerate)
        self._settings = settings
        self._index, self._pwm_index = min(signals), max(signals) if len(signals) > 1 else None
        self._signal = signals[self._index]
        self._more_checks = more_checks
        self._first_mode = first_mode
        # The PWM pin counts as high until its level is known.
        self._level = self._pwm_level = 1
        self._pins = {self._index: core.CTRL_PIN, self._pwm_index: core.PWM_PIN}
        # Of the analog signals, until the analyzer begins.
        self._measures: list[tuple[int, Measures]] = []
        # The signals that have no data now, and since when any has had none.
        self._missing: set[int] = set()
        self._gap_start = 0
        # The level that began the gap, and the signal that has it.
        self._gap_cause = NO_DATA, self._index
        self.was_suspended = self.was_released = self.drove_into_ack = False
        self._pin_check = PinNotKnownCheck(recorder.origin == "bench")
        self._first_events: list[core.Event] = []
        self._level_checks: dict[int, LevelChecks] = {}
        self._slow_edges: SlowEdgeCheck | None = None
        self.analyzer: Analyzer | None = None
        self.start = self.now = self.edge_count = 0

    @property
    def chip(self) -> Chip:
        """The chip that was named, or the latest guess at it."""
        return self.analyzer.chip if self.analyzer else self._settings.chip or GUESSES[0]

    @property
    def results(self) -> Results:
        return self.analyzer.results if self.analyzer else Results(self._clock)

    @property
    def has_volts(self) -> bool:
        return bool(self._level_checks)

    @property
    def has_legal_levels(self) -> bool:
        return all(check.is_readable for check in self._level_checks.values())

    def feed(self, batch: Batch) -> Iterator[list[core.Event]]:
        line = batch.lines[self._index]
        own = [batch.lines[n] for n in (self._index, self._pwm_index) if n is not None]
        self.was_released = any(one.was_released for one in own)
        self._measures += [pair for pair in batch.measures.items() if pair[0] in self._pins]
        if line.start is None or line.start > batch.now:
            return
        analyzer = self.analyzer or self._begin(line.start, line.first_level)
        for index, measures in self._measures:
            self._level_checks[index].add(measures)
            if self._slow_edges and index == self._index:
                self._slow_edges.add(measures)
        self._measures.clear()
        edges, pwm_edges = batch.edges.get(self._index, NO_TICKS), self._pwm_edges(batch)
        for tick, index, cause in self._gap_ends(batch):
            count, pwm_count = (e.searchsorted(tick, "right") for e in (edges, pwm_edges))
            yield from self._feed_edges(analyzer, edges[:count], pwm_edges[:pwm_count], tick)
            edges, pwm_edges = edges[count:], pwm_edges[pwm_count:]
            if not self._missing:
                self._gap_start, self._gap_cause = tick, (cause, index)
            self._missing ^= {index}
            if not self._missing:
                yield self._skip_gap(analyzer)
        yield from self._feed_edges(analyzer, edges, pwm_edges, batch.now)

    def finish(self) -> list[core.Event]:
        if not self.analyzer:
            return []
        events = self._skip_gap(self.analyzer) if self._missing else []
        return events + self._handed_on(self.analyzer.finish(self.now))

    def _handed_on(self, events: list[core.Event]) -> list[core.Event]:
        if not self._recorder.begins_at_power_up:
            return events
        events, self._first_events = self._first_events + events, []
        return [later for event in events for later in since_power_up(event, self.start)]

    def _answer_by_reads(self, frame: Frame) -> str:
        """A 1 after the longest ACK proves nothing. A 0 that late is a line that does not rise."""
        reads = self._capture.reads_after(self._signal, frame.end) if frame.closing else None
        longest = self.chip.limits.get("ack-max", LONGEST_ACK) / 1e6 * self._capture.rate
        if not reads or reads.tick - frame.edges[-1] > longest + 1:
            return core.UNDECIDED
        self.drove_into_ack |= (reads.driven_at or NEVER) - frame.edges[-1] < longest
        return core.NACK if reads.level else core.ACK

    def _begin(self, start: int, level: int) -> Analyzer:
        settings, clock = self._settings, self._clock
        self.start, self.now, self._level = start, start, level ^ settings.invert
        checks = list(self._more_checks)
        if self._pwm_index is not None:
            checks.append(self._pin_check)
        if not self._recorder.shows_acks:
            checks.append(UnseenAckCheck(partial(self._capture.has_seen_high, self._signal)))
        for index, measures in dict(self._measures).items():
            if index == self._index:
                self._slow_edges = SlowEdgeCheck(measures.levels)
                checks.append(self._slow_edges)
            self._level_checks[index] = LevelChecks(measures.levels, self._pins[index])
        checks += self._level_checks.values()
        before = round(LOW_BEFORE_POWER_UP * clock.rate) * self._recorder.begins_at_power_up
        self.analyzer = Analyzer(
            clock,
            start - before,
            0 if before else self._level,
            settings.chip,
            settings.glitch,
            self._pin_level,
            asked_span(self._capture, settings),
            tuple(checks),
            None if self._recorder.shows_acks else self._answer_by_reads,
            self._first_mode,
        )
        if before:
            self._first_events = self.analyzer.feed([start] * self._level, start - 1 + self._level)
        return self.analyzer

    @property
    def _pin_level(self) -> int | None:
        return None if self._pwm_index is None else self._pwm_level

    def _gap_ends(self, batch: Batch) -> list[tuple[int, int, int]]:
        """Each tick at which a signal's data stops or comes again, that signal, and the cause."""
        own = [index for index in (self._index, self._pwm_index) if index is not None]
        ends = [(max(t, self.start), n, cause) for n in own for t, cause in batch.gaps.get(n, ())]
        return sorted(ends, key=itemgetter(0, 1))

    def _feed_edges(
        self, analyzer: Analyzer, edges: Ticks, pwm_edges: Ticks, now: int
    ) -> Iterator[list[core.Event]]:
        self._level ^= len(edges) & 1
        self._pwm_level ^= len(pwm_edges) & 1
        if self._missing:
            self.now = now
            return
        for offset in range(0, max(len(edges), 1), EDGES_AT_ONCE):
            end = offset + EDGES_AT_ONCE
            self.now = int(edges[end]) - 1 if end < len(edges) else now
            some = ArrayEdges(edges[offset:end])
            self.edge_count += len(some.ticks)
            events = analyzer.feed(some, self.now, None if offset else pwm_edges.tolist())
            yield self._handed_on(events)

    def _skip_gap(self, analyzer: Analyzer) -> list[core.Event]:
        if self.now == self._gap_start:
            return []
        events = analyzer.skip(self._gap_start, self.now, self._level, self._pin_level)
        (cause, index), kept = self._gap_cause, []
        self.was_suspended |= cause == SUSPENDED
        for event in events:
            if not (isinstance(event, core.Finding) and event.rule == "capture-gap"):
                kept.append(event)
            elif case := CASE_OF_GAP[cause]:
                times = event.start, event.end, event.measured
                kept.append(core.Finding(case, event.chip, *times, None, pin=self._pins[index]))
        return self._handed_on(kept)

    def _pwm_edges(self, batch: Batch) -> Ticks:
        if self._pwm_index is None:
            return NO_TICKS
        pin, edges = batch.lines[self._pwm_index], batch.edges.get(self._pwm_index, NO_TICKS)
        edges = edges[edges > self.start]
        self._pin_check.known_since = NEVER if pin.start is None else pin.start
        if pin.level != self._pwm_level ^ len(edges) & 1:
            return np.append(np.int64(max(self.start, pin.start or 0)), edges)
        return edges
