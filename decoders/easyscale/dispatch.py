"""Show all that happens to the checks and then to the chip model, in time order.

Three things can happen to the chip: a piece on CTRL, an edge on the PWM pin, and a timer that runs
out, as when a low becomes a shutdown. Framing hands on a piece only some time after it began. So
the PWM pin's edges and the timers wait here, and `advance` lets them happen in their turn.

The checks first see a piece whole. Then its edges go to the model one at a time, since any low in
it may be an entry or a shutdown:

    advance -> model.begin_piece -> check.on_frame or on_burst
            -> for each edge: advance, check.on_low if it rises, model.add_edge
            -> for a frame: model.receive -> check.flush

Fast paths leave out the single edges of frames and of PWM, where none could change the mode.

This file knows no check by name, and no rule. `checks/check.py` describes each call.
"""

from bisect import bisect_right

from .checks.check import Check, Results
from .clock import NEVER, Clock
from .events import CTRL_PIN, PWM, PWM_PIN, SHUTDOWN, Event, Onset, PwmRun
from .pieces import Burst, ChipChange, Frame, Piece, PwmCycles, Repeats, Spike
from .state.model import ChipModel
from .state.pwm_runs import OutOfRangeCycles, run_begun_by

PIN_EDGES_AT_ONCE = 1024

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence  # novermin

    from .state.facts import Facts

    OnFrame = Callable[[Frame, str | None, Facts], None]


class Dispatcher:
    """The caller takes the `events`."""

    def __init__(self, clock: Clock, model: ChipModel, checks: "list[Check]") -> None:
        self._clock = clock
        self._model = model
        self._checks = checks
        # These lists are gone through often, so they leave out the empty defaults.
        self._timers = [check for check in checks if type(check).expire is not Check.expire]
        self._frame_checks = [one for one in checks if type(one).on_frame is not Check.on_frame]
        self._on_frame = [one.on_frame for one in self._frame_checks]
        self.events = model.begin()
        # The PWM pin's edges that wait, the last one first.
        self._pin_edges = []  # type: list[int]
        # Up to this tick, the fast path has been tried on them.
        self._tried_until = -NEVER
        self.begin_results(-NEVER)

    @property
    def deadline(self) -> float:
        return min([check.deadline for check in self._timers] + [self._model.deadline])

    @property
    def settled(self) -> float:
        """No later event starts before this tick, unless a later piece does."""
        return min([check.open_since for check in self._checks] + [self._model.settled])

    def begin_results(self, since: float) -> None:
        """Forget the margins so far, and let the rules that fire only once fire again."""
        self.results = Results(self._clock, since)
        self._begin_checks()

    def add_pin_edges(self, edges: "list[int]") -> None:
        self._pin_edges[:0] = edges[::-1]

    def dispatch(self, piece: Piece) -> None:
        if isinstance(piece, Frame):
            self._add_frames([piece], self._on_frame)
        elif isinstance(piece, Repeats):
            self._add_repeats(piece.frames)
        elif isinstance(piece, Spike):
            for check in self._checks:
                check.on_spike(piece)
            self.events += self.results.take()
        else:
            self.advance(piece.start)
            if isinstance(piece, Burst):
                self._add_burst(piece)
            elif isinstance(piece, ChipChange):
                self._model.change_chip(piece.chip)
                self._begin_checks()
            else:
                self._add_edge(CTRL_PIN, piece.start)
            self._flush()

    def advance(self, now: int) -> None:
        """Let the PWM pin's edges and the timers up to `now` happen, each in its turn.

        At one tick, the model's timer comes first, then those of the checks, and then the edge.
        """
        while True:
            edge, due = self._pin_edges[-1] if self._pin_edges else NEVER, self.deadline
            if min(edge, due) > now:
                return
            if edge < due:
                self._add_pin_edges(now)
            elif due == self._model.deadline:
                self._take_events(self._model.expire(int(due)))
            else:
                next(check for check in self._timers if check.deadline == due).expire(self._model)
            self._flush()

    def skip(self, start: int, end: int, pin_level: "int | None") -> None:
        """The capture has no data from `start` to `end`."""
        self.finish(start)
        for check in self._checks:
            check.on_gap(start, end)
        self._take_events(self._model.skip(start, end, pin_level))
        self.events += self.results.take()

    def finish(self, now: int) -> None:
        self.advance(now)
        for check in self._checks:
            check.finish(now, self._model)
        self._take_events(self._model.finish(now))
        self._flush()

    def _begin_checks(self) -> None:
        for check in self._checks:
            check.begin(self._clock, self._model.chip, self.results)

    def _add_repeats(self, frames: "list[Frame]") -> None:
        self._add_frames(frames[:1], self._on_frame)
        checks, rest = self._frame_checks, frames[1:]
        are_plain = self._are_plain(rest)
        if are_plain and self._model.mode not in (PWM, SHUTDOWN):
            checks = [one for one in checks if one.needs_every_frame or one.open_since != NEVER]
        self._add_frames(rest, [one.on_frame for one in checks], are_plain)

    def _are_plain(self, frames: "list[Frame]") -> bool:
        """Whether no timer is due in these frames, and none of their lows can change the mode."""
        return not self._is_timer_due(frames[-1].end) and self._model.change_only_code(frames)

    def _add_frames(
        self, frames: "list[Frame]", calls: "Sequence[OnFrame]", are_plain: bool = False
    ) -> None:
        """Fast path: leaving out the steps that do nothing for plain frames is 8 times faster."""
        model, results = self._model, self.results
        for frame in frames:
            is_plain = are_plain or self._are_plain([frame])
            if not is_plain:
                self.advance(frame.start)
                self._take_events(model.begin_piece(frame))
                self._flush()
            mode = model.mode if is_plain else model.mode_for(frame)
            ack = model.answer_to(frame) if frame.word.rfa else None
            for on_frame in calls:
                on_frame(frame, ack, model)
            findings, is_sure = results.take_for(frame)
            # The first frame after another piece may have no edge that matters either.
            needs_edges = not (is_plain or self._are_plain([frame]))
            if needs_edges:
                self._add_edges(frame.edges[:-1])
            self.events += model.receive(frame, mode, ack, findings, is_sure)
            self.events += findings
            # A last EOS that does not end comes again, as a `LongLow`.
            if needs_edges and frame.closing:
                self._add_edges(frame.edges[-1:] + frame.closing)
            if not is_plain:
                self._flush()

    def _is_timer_due(self, tick: int) -> bool:
        for check in self._timers:  # noqa: SIM110 (a generator would slow every frame)
            if check.deadline <= tick:
                return True
        return False

    def _add_pin_edges(self, now: int) -> None:
        """Fast path: as on CTRL, even cycles go to the model at once. That is 10 times faster."""
        waiting, model = self._pin_edges, self._model
        if waiting[-1] > self._tried_until and model.is_in_steady_pin_pwm:
            edges = waiting[: -PIN_EDGES_AT_ONCE - 1 : -1]
            del edges[bisect_right(edges, now) // 2 * 2 :]
            if len(edges) > 2 and not self._is_timer_due(edges[-1]):
                self._tried_until, cycles = edges[-1], PwmCycles(edges)
                if not model.needs_each_pin_edge(cycles):
                    del waiting[-len(edges) :]
                    self._take_events(model.pins.track(PWM_PIN, edges))
                    return
        self._add_edge(PWM_PIN, waiting.pop())

    def _add_burst(self, burst: Burst) -> None:
        self._take_events(self._model.begin_piece(burst))
        self._flush()
        for check in self._checks:
            check.on_burst(burst, self._model)
        self.events += self.results.take()
        if self._model.needs_each_edge(burst, self._is_timer_due(burst.end)):
            self._add_edges(burst.edges)
        else:
            self._take_events(self._model.add_at_once(burst))

    def _add_edges(self, edges: "list[int]") -> None:
        for edge in edges:
            self.advance(edge)
            self._add_edge(CTRL_PIN, edge)

    def _add_edge(self, pin: str, tick: int) -> None:
        model, fall = self._model, self._model.pins.low_since[pin]
        if fall is not None:
            for check in self._checks:
                check.on_low(pin, fall, tick, model)
        events, wake = model.add_edge(pin, tick), model.wake_needing_entry
        if wake and wake.tick == tick and fall is not None:
            for check in self._checks:
                check.on_wake_up(wake)
        self._take_events(events)

    def _take_events(self, events: "list[Event]") -> None:
        """Hand on the model's events, and show the checks the PWM among them."""
        for event in events:
            run = event.of if isinstance(event, Onset) else event
            if not isinstance(event, OutOfRangeCycles):
                self.events.append(event)
            if isinstance(run, PwmRun):
                for check in self._checks:
                    check.on_pwm(run, run_begun_by(event) is not None, self._model)
                self.events += self.results.take()

    def _flush(self) -> None:
        for check in self._checks:
            check.flush(self._model)
        self.events += self.results.take()
