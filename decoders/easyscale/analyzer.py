"""The entry point of the core: edges go in, and events come out. It does no I/O.

    edges -> framing -> pieces -> state and checks -> events

The core streams. A stage that cannot decide yet waits for more edges, or for time to pass. So each
stage has two times: `deadline`, when it wants to run again even if no edge has come, and `settled`,
before which it will report nothing more. The events are the same however the edges are batched.
They come as soon as they are decided, which is not always in the order of their starts.
"""

import math

from .checks import make_checks
from .checks.check import Check, Results
from .clock import NEVER, Clock
from .datasheet.chips import Chip
from .dispatch import Dispatcher
from .edges import DEFAULT_GLITCH, Edges
from .events import UNKNOWN, Event
from .framing.classify import Classifier
from .framing.identify import Line
from .framing.spikes import SpikeFilter
from .framing.splitter import Splitter
from .pieces import Frame, Piece, PwmCycles, Repeats, Spike
from .state.model import ChipModel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .state.ack import Answers


class Analyzer:
    """Follows one line from tick `start`, where it has `level`. `chip` is None for `auto`.

    `span` is the first and last tick that the user asks about. `results` covers the pieces that
    start in it. Pieces before it still give events, and pieces after it give none.
    `more_checks` come after the core's own.
    If the edges are only the driver's, `answers` says what the chip made of each frame with RFA.
    `mode` is the chip's at the start.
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
        more_checks: "tuple[Check, ...]" = (),
        answers: "Answers | None" = None,
        mode: str = UNKNOWN,
    ) -> None:
        self._clock = clock
        self._glitch = glitch
        # NEVER once the span has begun.
        self._span_begins = span[0] if span[0] > start else NEVER
        self._span_ends = span[1]
        self._line = Line(clock, chip, pwm_level is not None)
        self._classifier = Classifier(self._line)
        self._model = ChipModel(clock, self._line.chip, start, pwm_level, answers, mode)
        checks = make_checks(glitch, answers is None) + list(more_checks)
        self._dispatcher = Dispatcher(clock, self._model, checks)
        self._begin(start, level)

    @property
    def chip(self) -> Chip:
        return self._model.chip

    @property
    def results(self) -> Results:
        return self._dispatcher.results

    @property
    def deadline(self) -> "int | None":
        """The tick at which to call `feed` again even if no edge has come."""
        due = NEVER
        for stage in (self._spikes, self._splitter, self._classifier, self._dispatcher):
            # A deadline in the past belongs to a stage that waits for the one before it.
            own = stage.deadline
            if self._now < own < due:
                due = own
        return None if due == NEVER else math.ceil(due)

    @property
    def idle_timeouts(self) -> "tuple[int, int]":
        """(low, high) in ticks.

        A caller that buffers edges must call `feed` once the line has held a level this long.
        """
        return self._splitter.idle_timeouts

    @property
    def settled(self) -> float:
        """No later event starts before this tick."""
        return min(self._dispatched, self._splitter.oldest_spike, self._dispatcher.settled)

    @property
    def state_settled(self) -> float:
        """No later change of mode or code starts before this tick."""
        return min(self._dispatched, self._model.state_settled)

    @property
    def is_past_span(self) -> bool:
        return min(self._dispatched, self._splitter.oldest_spike) > self._span_ends

    def feed(
        self, edges: "Edges | list[int]", now: int, pwm_edges: "list[int] | None" = None
    ) -> "list[Event]":
        """Add every edge since the last call, up to and including `now`. Each flips its line."""
        if pwm_edges:
            self._dispatcher.add_pin_edges(pwm_edges)
        self._run(edges if isinstance(edges, Edges) else Edges(edges), now, False)
        return self._flush()

    def skip(self, start: int, end: int, level: int, pwm_level: "int | None") -> "list[Event]":
        """The capture has no data from `start` to `end`, where it goes on with these levels."""
        self._run(Edges([]), start, True)
        if start <= self._span_ends:
            self._dispatcher.skip(start, end, pwm_level)
        self._begin(end, level)
        return self._flush()

    def finish(self, now: int) -> "list[Event]":
        self._run(Edges([]), now, True)
        if self._span_begins != NEVER:
            self._dispatcher.begin_results(self._span_begins)
        self._dispatcher.finish(int(min(now, self._span_ends)))
        return self._flush()

    def _begin(self, start: int, level: int) -> None:
        self._now = start
        # Every piece that starts before this tick has gone to the dispatcher.
        self._dispatched = start
        self._spikes = SpikeFilter(self._clock, self._glitch, start)
        self._splitter = Splitter(self._line, self._classifier, start, level)

    def _flush(self) -> "list[Event]":
        events, self._dispatcher.events = self._dispatcher.events, []
        return events

    def _run(self, edges: Edges, now: int, ended: bool) -> None:
        self._now, dispatcher, last = now, self._dispatcher, self._span_ends
        edges, spikes = self._spikes.feed(edges, now, ended)
        pieces = self._splitter.feed(edges, spikes, self._spikes.settled, ended)
        if self._span_begins != NEVER or last != NEVER:
            pieces = [one for piece in pieces for one in taken_apart(piece)]
        for piece in pieces:
            # A spike can come ahead of earlier pieces that are still waiting.
            if piece.start >= self._span_begins and not isinstance(piece, Spike):
                dispatcher.begin_results(self._span_begins)
                self._span_begins = NEVER
            if piece.start <= last:
                dispatcher.dispatch(piece if last == NEVER else cut_off(piece, last))
        self._dispatched = int(min(self._splitter.settled, self._classifier.settled))
        dispatcher.advance(int(min(self._dispatched, last)))


def taken_apart(piece: Piece) -> "list[Frame] | list[Piece]":
    return piece.frames if isinstance(piece, Repeats) else [piece]


def cut_off(piece: Piece, last: float) -> Piece:
    """PWM comes in pieces of any size. This makes a run end at the same cycle in each case."""
    if not isinstance(piece, PwmCycles):
        return piece
    return PwmCycles(piece.edges[: 2 * sum(fall <= last for fall in piece.edges[::2])])
