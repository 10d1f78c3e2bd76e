"""The core's one entry point: edges in, events out, with no I/O and no history.

    edges -> spikes dropped -> pulses -> frames and PWM runs -> chip state -> events

Events come as soon as they are decided, which is not always in the order of their starts.
"""

import math
from collections import deque

from .chip import ChipModel
from .clock import NEVER, Clock
from .content_rules import check_content, incomplete
from .devices import GUESS_BY_ADDRESS, GUESSES, Chip
from .events import Event, Finding, Frame, Onset, PwmRun
from .fragments import Fragment
from .framer import Framer, Lows, Rest
from .margins import Margins
from .mode_rules import ModeRules
from .pwm import SURE_CYCLES, PwmTracker
from .spikes import DEFAULT_GLITCH, SpikeFilter
from .timing_rules import TimingRules

FEWEST_SAMPLES = 4
USUAL_RATES = (1e5, 2e5, 5e5, 1e6, 2e6, 4e6, 8e6, 12e6, 24e6, 50e6, 100e6, 200e6, 500e6)


class Analyzer:
    """Follows one line from tick `start`, where it has `level`. `chip` is None for `auto`."""

    def __init__(
        self,
        clock: Clock,
        start: int,
        level: int,
        chip: "Chip | None" = None,
        glitch: float = DEFAULT_GLITCH,
        pwm_level: "int | None" = None,
    ) -> None:
        self._clock = clock
        self._is_named = chip is not None
        self._has_pin = pwm_level is not None
        self._now = start
        self._events = []  # type: list[Event]
        self._coarse_phase = FEWEST_SAMPLES * clock.sample
        self.margins = Margins(clock)
        self._spikes = SpikeFilter(clock, glitch, start)
        self._framer = Framer(clock, chip, start, level)
        self._pwm = PwmTracker(clock, "ctrl")
        self._pin_pwm = PwmTracker(clock, "pwm")
        # The PWM pin waits here until the frames before it on the other pin are decided.
        self._pin_edges = deque()  # type: deque[int]
        # Only the 24-bit chips have a PWM pin.
        guess = chip or GUESSES[0 if pwm_level is None else 1]
        self._model = ChipModel(clock, guess, self._events)
        self._modes = ModeRules(clock, self._model, self.margins, self._events, start)
        self._timing = TimingRules(clock, guess, self.margins)
        if pwm_level == 0:
            self._model.pin_low_since = start

    @property
    def chip(self) -> Chip:
        return self._model.chip

    @property
    def deadline(self) -> "int | None":
        """The tick at which to call `feed` again even if no edge has come."""
        due = NEVER
        for stage in (self._spikes, self._framer, self._model, self._pwm, self._pin_pwm):
            # A deadline in the past belongs to a stage that waits for the one before it.
            if self._now < stage.deadline < due:
                due = stage.deadline
        return None if due == NEVER else math.ceil(due)

    @property
    def lulls(self) -> "tuple[int, int]":
        """How long a low and a high may last before edges that a caller holds back should come."""
        return self._framer.lulls

    @property
    def settled(self) -> float:
        """No later event starts before this tick."""
        return min(
            self._framer.settled,
            self._modes.open_since,
            self._pwm.open_since,
            self._pin_pwm.open_since,
        )

    def feed(
        self, edges: "list[int]", now: int, pwm_edges: "list[int] | None" = None
    ) -> "list[Event]":
        """Take every edge since the last call up to and including `now`. Each flips its line."""
        if pwm_edges:
            self._pin_edges.extend(pwm_edges)
        self._run(edges, now, False)
        return self._hand_over()

    def finish(self, now: int) -> "list[Event]":
        self._run([], now, True)
        for tracker in (self._pwm, self._pin_pwm):
            tracker.stop()
            self._judge_runs(tracker, True)
        self._modes.finish(now)
        return self._hand_over()

    def _hand_over(self) -> "list[Event]":
        events = self._events[:]
        del self._events[:]
        return events

    def _run(self, edges: "list[int]", now: int, ended: bool) -> None:
        self._now = now
        edges, spikes = self._spikes.feed(edges, now, ended)
        self._events += spikes
        for piece in self._framer.feed(edges, self._spikes.settled, ended):
            if isinstance(piece, Frame):
                self._frame(piece)
            elif isinstance(piece, Lows):
                for fall, rise in zip(piece.edges[::2], piece.edges[1::2]):
                    self._fall(fall)
                    self._pwm.last_rise = rise
                    self._modes.low(fall, rise)
            elif isinstance(piece, Fragment):
                self._interrupt(piece.start)
                self._events.append(incomplete(piece))
                self._modes.is_heard(piece)
            elif isinstance(piece, Rest):
                self._fall(piece.fall)
                self._modes.rest(piece.fall)
            else:
                self._advance(piece.rise)
                self._pwm.last_rise = piece.rise
                self._modes.release(piece.rise)
        self._advance(self._framer.settled)

    def _frame(self, frame: Frame) -> None:
        self._interrupt(frame.start)
        chip = self._model.chip
        if not self._is_named and (frame.address != chip.address or frame.layout != chip.layout):
            chip = self._guess_again(frame)
        frame.chip = chip
        frame.is_for_chip = frame.address == chip.address and frame.layout is chip.layout
        findings = self._timing.check(frame)
        if frame.register or frame.reserved or not frame.is_for_chip:
            findings += check_content(frame)
        self._events.append(frame)
        self._events += findings
        self._modes.frame(frame, not findings or all(f.rule == "stretched" for f in findings))
        if frame.extremes[1] < self._coarse_phase:
            self._warn_of_resolution(frame)

    def _guess_again(self, frame: Frame) -> Chip:
        chip = GUESS_BY_ADDRESS.get((frame.layout, frame.address))
        if chip:
            self._model.switch_to(chip)
            self._timing = TimingRules(self._clock, chip, self.margins)
        return self._model.chip

    def _warn_of_resolution(self, frame: Frame) -> None:
        self._coarse_phase = 0
        shortest, clock = frame.extremes[1], self._clock
        # The true phase can be a sample shorter than it was measured.
        needed = FEWEST_SAMPLES * clock.rate / max(shortest - clock.sample, clock.sample / 2)
        rate = next((rate for rate in USUAL_RATES if rate >= needed), needed)
        samples = round(shortest / clock.sample, 2)
        self._events.append(
            Finding("resolution", frame.start, frame.end, samples, FEWEST_SAMPLES, {"rate": rate})
        )

    def _fall(self, tick: int) -> None:
        self._advance(tick)
        self._pwm.fall(tick)
        if self._pwm.found:
            self._judge_runs(self._pwm)

    def _interrupt(self, tick: int) -> None:
        """A frame begins, so any PWM on the same line is over."""
        self._advance(tick)
        if self._pwm.deadline != NEVER:
            self._pwm.stop()
            self._judge_runs(self._pwm)

    def _advance(self, now: int) -> None:
        if self._pwm.deadline <= now:
            self._advance_pin(int(self._pwm.deadline))
            self._pwm.stop()
            self._judge_runs(self._pwm)
        if self._has_pin:
            self._advance_pin(now)
        else:
            self._model.advance(now)

    def _advance_pin(self, now: int) -> None:
        model, tracker = self._model, self._pin_pwm
        while self._pin_edges and self._pin_edges[0] <= now:
            edge = self._pin_edges.popleft()
            if tracker.deadline <= edge:
                tracker.stop()
            if model.pin_low_since is None:
                tracker.fall(edge)
            else:
                tracker.last_rise = edge
            model.advance(edge)
            self._modes.pin_edge(edge)
        if tracker.deadline <= now:
            tracker.stop()
        if tracker.found:
            self._judge_runs(tracker)
        model.advance(now)

    def _judge_runs(self, tracker: PwmTracker, is_last: bool = False) -> None:
        for event in tracker.found:
            self._events.append(event)
            run = event.of if isinstance(event, Onset) else event
            if isinstance(run, PwmRun) and (run is not event or run.cycles < SURE_CYCLES):
                self._modes.pwm(run, is_last)
        del tracker.found[:]
