"""The core's one entry point: edges in, events out, with no I/O and no history.

    edges -> spikes dropped -> pieces -> chip state and findings -> events

This file only wires the stages. Events come as soon as they are decided, which is not always in the
order of their starts.
"""

import math

from .checks.margins import Margins
from .clock import NEVER, Clock
from .datasheet.chips import Chip
from .dispatch import Dispatcher
from .events import Event
from .framing.classify import Classifier
from .framing.identify import Line
from .framing.pulses import Edges
from .framing.spikes import DEFAULT_GLITCH, SpikeFilter
from .framing.splitter import Splitter
from .pieces import Piece, PwmCycles
from .volts import BadLevel, EdgeTiming, Levels


class Analyzer:
    """Follows one line from tick `start`, where it has `level`. `chip` is None for `auto`.

    `margins` and `unchecked` are about the pieces that start within `span`, and no piece after it
    is judged. Events before it still come.
    """

    def __init__(
        self,
        clock: Clock,
        start: int,
        level: int,
        chip: "Chip | None" = None,
        glitch: float = DEFAULT_GLITCH,
        pwm_level: "int | None" = None,
        span: "tuple[float, float]" = (-NEVER, NEVER),
    ) -> None:
        self._clock = clock
        self._glitch = glitch
        self._reopens_at = span[0] if span[0] > start else NEVER
        self._last = span[1]
        self._line = Line(clock, chip, pwm_level is not None)
        self._classifier = Classifier(self._line)
        self._dispatcher = Dispatcher(clock, self._line.chip, start, pwm_level, glitch)
        self._begin(start, level)

    @property
    def chip(self) -> Chip:
        return self._dispatcher.model.chip

    @property
    def margins(self) -> Margins:
        return self._dispatcher.margins

    @property
    def unchecked(self) -> "set[str]":
        return self._dispatcher.unchecked

    @property
    def deadline(self) -> "int | None":
        """The tick at which to call `feed` again even if no edge has come."""
        due = NEVER
        for stage in (self._spikes, self._splitter, self._classifier, self._dispatcher):
            # A deadline in the past belongs to a stage that waits for the one before it.
            if self._now < stage.deadline < due:
                due = stage.deadline
        return None if due == NEVER else math.ceil(due)

    @property
    def idle_timeouts(self) -> "tuple[int, int]":
        """How long a low and a high may last before edges that a caller holds back should come."""
        return self._splitter.idle_timeouts

    @property
    def settled(self) -> float:
        """No later event starts before this tick."""
        return min(self._followed, self._splitter.oldest_spike, self._dispatcher.settled)

    @property
    def state_settled(self) -> float:
        """No later change of mode or code starts before this tick."""
        return min(self._followed, self._dispatcher.model.state_settled)

    @property
    def is_past_span(self) -> bool:
        return min(self._followed, self._splitter.oldest_spike) > self._last

    def measure(
        self, levels: Levels, timings: "list[EdgeTiming]", bad_levels: "list[BadLevel]"
    ) -> None:
        """Take what was measured on an analog trace, before the edges that it is about."""
        self._dispatcher.measure(levels, timings, bad_levels)

    def feed(
        self, edges: "Edges | list[int]", now: int, pwm_edges: "list[int] | None" = None
    ) -> "list[Event]":
        """Take every edge since the last call up to and including `now`. Each flips its line."""
        if pwm_edges:
            self._dispatcher.pin_edges.extend(pwm_edges)
        self._run(edges if isinstance(edges, Edges) else Edges(edges), now, False)
        return self._flush()

    def skip(self, start: int, end: int, level: int, pwm_level: "int | None") -> "list[Event]":
        """The capture has no data from `start` to `end`, where it goes on with these levels."""
        self._run(Edges([]), start, True)
        if start <= self._last:
            self._dispatcher.skip(start, end, pwm_level)
        self._begin(end, level)
        return self._flush()

    def finish(self, now: int) -> "list[Event]":
        self._run(Edges([]), now, True)
        if self._reopens_at != NEVER:
            self._dispatcher.reopen()
        self._dispatcher.finish(int(min(now, self._last)))
        return self._flush()

    def _begin(self, start: int, level: int) -> None:
        self._now = self._followed = start
        self._spikes = SpikeFilter(self._clock, self._glitch, start)
        self._splitter = Splitter(self._line, self._classifier, start, level)

    def _flush(self) -> "list[Event]":
        events, self._dispatcher.events = self._dispatcher.events, []
        return events

    def _run(self, edges: Edges, now: int, ended: bool) -> None:
        self._now, dispatcher = now, self._dispatcher
        edges, spikes = self._spikes.feed(edges, now, ended)
        for piece in self._splitter.feed(edges, spikes, self._spikes.settled, ended):
            if piece.start >= self._reopens_at:
                self._reopens_at = NEVER
                dispatcher.reopen()
            if piece.start <= self._last:
                dispatcher.dispatch(piece if self._last == NEVER else cut_off(piece, self._last))
        self._followed = int(min(self._splitter.settled, self._classifier.settled))
        reached = min(self._followed, self._last)
        dispatcher.advance(int(reached))
        dispatcher.flush_bad_levels(self._last if ended else reached)


def cut_off(piece: Piece, last: float) -> Piece:
    """PWM comes in slices of any size, so it must end at the same cycle in each."""
    if not isinstance(piece, PwmCycles):
        return piece
    return PwmCycles(piece.edges[: 2 * sum(fall <= last for fall in piece.edges[::2])])
