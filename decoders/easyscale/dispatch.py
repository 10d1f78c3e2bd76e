"""Show each piece to the checks and then to the chip model, in time order.

Three things can happen to the chip: a piece on CTRL, an edge on the PWM pin, and a timer that runs
out, as when a low becomes a shutdown. Framing hands on a piece only some time after it began. So
the PWM pin's edges and the timers wait here, and `advance` lets them happen in their turn.
"""

from collections import deque

from .checks.capture import CaptureChecks
from .checks.causes import with_causes
from .checks.content import check_broken_frame, check_content
from .checks.entry import EntryChecks
from .checks.further import FurtherChecks
from .checks.lone_pulses import LonePulseChecks
from .checks.margins import Margins
from .checks.pwm import PwmChecks
from .checks.shutdowns import ShutdownChecks
from .checks.timing import TimingChecks
from .clock import NEVER, Clock
from .datasheet.chips import Chip
from .datasheet.layouts import Word  # noqa: F401 (in a type comment)
from .events import CTRL_PIN, EASYSCALE, UNKNOWN, Finding
from .framing.pulses import phases_of
from .pieces import (
    BrokenFrame,
    Burst,
    ChipChange,
    CoarseBurst,
    CutBurst,
    EntryPulse,
    ForeignPulses,
    Frame,
    KnownLine,
    LongLow,
    LongLowEnd,
    Piece,
    PwmCycles,
    Spike,
)
from .pins import CtrlPwm, PinPwm, SlowCtrlPwm
from .state.ack import UNDECIDED, answer_to
from .state.model import ChipModel


class Dispatcher:
    """Appends to `events`. `unchecked` names what the capture could not show."""

    def __init__(
        self,
        clock: Clock,
        chip: Chip,
        start: int,
        pin_level: "int | None",
        glitch: float,
        further: "FurtherChecks | None",
        has_chip: bool,
    ) -> None:
        self._clock = clock
        self._glitch = glitch
        self._further = further
        self._has_chip = has_chip
        self._has_pin = pin_level is not None
        self.model = ChipModel(clock, chip, start, pin_level)
        self.margins = Margins(clock)
        self.unchecked = set()  # type: set[str]
        self.events = self.model.begin(start)
        # What a line with no frames does carry: the longest burst that the capture cuts, and the
        # first pulses in the form of a frame.
        self.cut_pulses = 0
        self.foreign_word = None  # type: Word | None
        self.pin_edges = deque()  # type: deque[int]
        self._is_known = False
        self._wake_before_span = self.model.wake
        self._capture_checks = CaptureChecks(clock, glitch)
        self._timing_checks = TimingChecks(clock, chip, self.margins)
        self._forget_earlier_pieces()

    def _forget_earlier_pieces(self) -> None:
        clock, model, margins = self._clock, self.model, self.margins
        self._shutdown_checks = ShutdownChecks(clock, model)
        self._entry_checks = EntryChecks(clock, model, margins, self._shutdown_checks)
        self._lone_checks = LonePulseChecks(clock, model, margins, self._glitch, self._is_known)
        self._pwm_checks = PwmChecks(clock, model, margins)
        parts = clock, model, self._pwm_checks, self._entry_checks, self._lone_checks
        self._pwm, self._slow_pwm, self._pin_pwm = (
            CtrlPwm(*parts),
            SlowCtrlPwm(*parts),
            PinPwm(*parts),
        )
        self._all_pwm = self._pwm, self._slow_pwm, self._pin_pwm
        self._set_pwm_range()
        # Fast path: the last piece was a frame and no timer is running, so the next frame's lows
        # skip the chip model. That is 6 times faster on a row of frames.
        self._has_no_timer = False

    @property
    def deadline(self) -> float:
        if self._has_no_timer:
            return NEVER
        pwm, slow, pin = self._all_pwm
        return min(
            self.model.deadline,
            self._shutdown_checks.deadline,
            pwm.tracker.deadline,
            slow.tracker.deadline,
            pin.tracker.deadline,
        )

    @property
    def settled(self) -> float:
        """No later event starts before this tick, unless a later piece does."""
        return min(
            self.model.settled,
            self._entry_checks.open_since,
            self._lone_checks.open_since,
            self._shutdown_checks.open_since,
            self._pwm_checks.open_since,
            self._further.open_since if self._further else NEVER,
            min(pwm.tracker.open_since for pwm in self._all_pwm),
        )

    def dispatch(self, piece: Piece) -> None:
        if isinstance(piece, Frame):
            self._add_frame(piece)
            return
        if isinstance(piece, Spike):
            self.events.append(self._capture_checks.check_spike(piece, self.model.chip))
            return
        self._has_no_timer = False
        self.advance(piece.start)
        if isinstance(piece, ChipChange):
            self.model.change_chip(piece.chip)
            self._set_pwm_range()
            self._timing_checks = TimingChecks(self._clock, piece.chip, self.margins)
        elif isinstance(piece, KnownLine):
            self._is_known = True
            self.events += self._lone_checks.set_known()
        elif isinstance(piece, PwmCycles):
            self._add_pwm(piece)
        elif isinstance(piece, CoarseBurst):
            self._add_coarse_burst(piece)
        elif isinstance(piece, Burst):
            self._add_burst(piece)
        elif isinstance(piece, LongLow):
            self._begin_piece(piece.start, may_go_on=self._slow_pwm)
            self._slow_pwm.add_long_low()
            self.events += self._shutdown_checks.add_long_low(piece)
            self.model.fall(piece.start)
            self.events += self._slow_pwm.feed_edge(piece.start)
        elif isinstance(piece, LongLowEnd):
            self._shutdown_checks.add_long_low_end(piece.start)
            self._check_low(piece.start)
            self._rise(piece.start)
            self.events += self._slow_pwm.feed_edge(piece.start)

    def advance(self, now: int) -> None:
        """Let the PWM pin's edges and the timers up to `now` happen, each in its turn."""
        while not self._has_no_timer:
            edge = self.pin_edges[0] if self.pin_edges else NEVER
            due = self.deadline
            if min(edge, due) > now:
                return
            if edge < due:
                self.events += self._pin_pwm.add_edge(self.pin_edges.popleft())
            elif due == self.model.deadline:
                self.events += self.model.expire(int(due))
            elif due == self._shutdown_checks.deadline:
                self.events += self._shutdown_checks.expire(int(due))
            else:
                pwm = next(pwm for pwm in self._all_pwm if pwm.tracker.deadline == due)
                self.events += pwm.stop(int(due))

    def flush(self, before: float) -> None:
        """Every piece that starts before this tick has been dispatched."""
        if self._further:
            self.events += self._further.flush(self.model.chip, before)

    def skip(self, start: int, end: int, pin_level: "int | None") -> None:
        """The capture has no data from `start` to `end`."""
        self._stop_timers(start)
        self.events += self.model.skip(start, end, pin_level)
        seconds = (end - start) / self._clock.rate
        self.events.append(Finding("capture-gap", self.model.chip, start, end, seconds, None))
        self._forget_earlier_pieces()

    def begin_span(self) -> None:
        """Forget the margins so far, and let the rules that fire only once fire again."""
        self.margins.clear()
        self._wake_before_span = self.model.wake
        self.unchecked.clear()
        self._capture_checks = CaptureChecks(self._clock, self._glitch)
        self._timing_checks = TimingChecks(self._clock, self.model.chip, self.margins)
        self._has_no_timer = False
        if self._further:
            self._further.begin_span()

    def finish(self, now: int) -> None:
        self._stop_timers(now)
        if self._further:
            self.events += self._further.finish(self.model.chip, now)
        self.events += self.model.finish(now)

    def _set_pwm_range(self) -> None:
        self._pwm.tracker.periods = self._pin_pwm.tracker.periods = self.model.bounds.pwm_periods

    def _stop_timers(self, now: int) -> None:
        self.advance(now)
        self._has_no_timer = False
        self._lone_checks.add_end(now)
        self.events += self._shutdown_checks.finish(now)
        for pwm in self._all_pwm:
            self.events += pwm.stop(now, at_capture_end=True)

    def _begin_piece(
        self, start: int, is_a_frame: bool = False, may_go_on: "CtrlPwm | None" = None
    ) -> None:
        """A piece ends the PWM on CTRL, except the kind of which it may be one more cycle."""
        self._lone_checks.add_next_piece(is_a_frame)
        for pwm in (self._pwm, self._slow_pwm):
            if pwm is not may_go_on:
                self.events += pwm.stop(start)

    def _add_frame(self, frame: Frame) -> None:
        model, chip = self.model, self.model.chip
        # If the line does not rise after the entry low, that low is also the frame's first.
        joins_entry, findings = False, []
        if not self._has_no_timer:
            self.advance(frame.start)
            self._begin_piece(frame.start, is_a_frame=True)
            joins_entry = model.wake is model.wake_needing_entry and model.is_entry(
                *frame.edges[:2]
            )
            findings = self._check_before_frame(frame)
        mode = UNKNOWN if joins_entry else model.mode
        ack = answer_to(frame, chip, self._clock) if frame.word.rfa else None
        # With no chip, the last low is the driver's own EOS.
        timing = self._timing_checks.check(
            frame, ack if self._has_chip else None, joins_entry, model.origin
        )
        ack = UNDECIDED if ack and not self._has_chip else ack
        if ack == UNDECIDED:
            self.unchecked.add("ack")
        is_legal = self._capture_checks.is_surely_read(frame)
        if self._further:
            timing = self._further.check_frame(frame, chip, ack, timing)
            is_legal &= self._further.is_readable
        findings += timing + check_content(frame, chip)
        is_legal &= not findings
        findings += self._entry_checks.check_frame(frame, mode, joins_entry)
        findings += self._capture_checks.check_resolution(frame, chip)
        findings = with_causes(findings) if findings else findings
        if self._has_no_timer and frame.has_lows_under(model.bounds.least_doubtful):
            self.events += model.receive(frame, mode, ack, is_legal) + findings
            return
        self._has_no_timer = False
        self._add_lows(frame.edges[:-1], frame=frame)
        self.events += model.receive(frame, mode, ack, is_legal) + findings
        if frame.closing:
            if not model.would_ignore(frame, mode, ack):
                self._shutdown_checks.add_good_frame()
            self._add_lows(frame.edges[-1:] + frame.closing, frame=frame)
        self.events += with_causes(self._lone_checks.flush(), findings)
        self._has_no_timer = self._is_idle()

    def _is_idle(self) -> bool:
        return not self._has_pin and self.model.deadline == self._shutdown_checks.deadline == NEVER

    def _check_before_frame(self, frame: Frame) -> "list[Finding]":
        model = self.model
        is_entry_out_of_span = model.mode == UNKNOWN and model.wake is self._wake_before_span
        if model.chip.has_modes and (is_entry_out_of_span or not model.has_seen_shutdown):
            self.unchecked.add("entry")
        self._slow_pwm.add_frame()
        is_pin_running = self._pin_pwm.tracker.current is not None
        return self._pwm_checks.check_frame(frame, is_pin_running) + self._pin_pwm.check_mode()

    def _add_burst(self, burst: Burst) -> None:
        model, is_lone = self.model, burst.count == 1
        is_a_frame = isinstance(burst, (BrokenFrame, CutBurst))
        if isinstance(burst, ForeignPulses):
            self.foreign_word = self.foreign_word or burst.word
        elif isinstance(burst, CutBurst):
            self.cut_pulses = max(self.cut_pulses, burst.count)
            self.events += self._pwm.stop(burst.start, at_capture_end=True)
        self._begin_piece(burst.start, is_a_frame, self._slow_pwm if is_lone else None)
        self.events += self._lone_checks.check_burst(burst)
        if isinstance(burst, EntryPulse):
            self._entry_checks.note_try(burst)
        elif isinstance(burst, BrokenFrame):
            self._add_broken_frame(burst)
        if is_lone and burst.start > model.origin:
            self._add_lows(burst.edges, pwm=self._slow_pwm)
        else:
            edges = self._telling_edges(burst)
            self._add_lows(edges, is_lone or not isinstance(burst, ForeignPulses))
            self.events += self._lone_checks.flush()

    def _add_broken_frame(self, frame: BrokenFrame) -> None:
        chip, timing = self.model.chip, self._timing_checks.check_broken(frame)
        findings = self._further.check_burst(frame, chip) if self._further else []
        findings += check_broken_frame(frame, chip, timing) + timing
        self.events += with_causes(findings + self._entry_checks.check_broken(frame))
        self._shutdown_checks.add_broken_frame(frame)
        self.events += self.model.mark_code_as_unsure(frame.start)

    def _add_coarse_burst(self, burst: CoarseBurst) -> None:
        self._begin_piece(burst.start, is_a_frame=True)
        self.events += self._capture_checks.check_coarse(burst, self.model.chip)
        self.events += self.model.mark_code_as_unsure(burst.start)
        if not self._loses_mode(burst):
            self._add_lows(self._telling_edges(burst), are_checked=False)

    def _add_pwm(self, cycles: PwmCycles) -> None:
        self._begin_piece(cycles.start, may_go_on=self._pwm)
        if self._further:
            self.events += self._further.check_burst(cycles, self.model.chip)
        phases = phases_of(cycles.edges)
        lows, highs = phases[::2], phases[1::2]
        # Only a cycle that is much longer than another can end the tracker's run.
        is_even = max(phases) < 2 * (min(lows) + min(highs, default=0))
        if min(phases) < self._clock.one_sample:
            self.events += self._capture_checks.check_coarse(cycles, self.model.chip)
        if min(highs, default=NEVER) < self._clock.one_sample and self._loses_mode(cycles):
            self.events += self._pwm.feed(cycles.edges)
        elif self._can_change_mode(max(lows)) or not is_even:
            self._add_lows(cycles.edges, False, self._pwm)
        else:
            # Fast path: the model sees only the first low, and the tracker gets all cycles at once.
            # That is twice as fast on steady PWM.
            self._add_lows(cycles.edges[:2], False, self._pwm)
            self.events += self._pwm.feed(cycles.edges[2:]) if highs else []

    def _loses_mode(self, burst: Burst) -> bool:
        """A low with missed highs is several lows. If that could matter, the mode is unknown."""
        if not self.model.could_change_mode(burst.longest_low):
            return False
        self.events += self.model.lose_mode(burst.start)
        return True

    def _telling_edges(self, burst: Burst) -> "list[int]":
        """Fast path: if no low can change the mode, the model sees only the first and the last."""
        edges = burst.edges
        if len(edges) <= 4 or self._can_change_mode(burst.longest_low):
            return edges
        return edges[:2] + edges[len(edges) // 2 * 2 - 2 :]

    def _can_change_mode(self, longest_low: int) -> bool:
        model = self.model
        return self._has_pin or model.is_window_open or model.bounds.may_be_shutdown(longest_low)

    def _add_lows(
        self,
        edges: "list[int]",
        are_checked: bool = True,
        pwm: "CtrlPwm | None" = None,
        frame: "Frame | None" = None,
    ) -> None:
        """Show the edges to the model one at a time, and also to `pwm`. The first is a fall."""
        for place, edge in enumerate(edges):
            self.advance(edge)
            if place % 2 == 0:
                self.model.fall(edge)
            else:
                if are_checked:
                    self._check_low(edge, frame)
                self._rise(edge)
            if pwm:
                self.events += pwm.feed_edge(edge)

    def _check_low(self, rise: int, frame: "Frame | None" = None) -> None:
        fall = self.model.low_since
        if fall is not None:
            self._lone_checks.check_shutdown(CTRL_PIN, fall, rise, frame)
            if self._further:
                self.events += self._further.check_low(self.model, fall, rise)

    def _rise(self, tick: int) -> None:
        before, fall = self.model.mode, self.model.low_since
        self.events += self.model.rise(tick)
        if self.model.mode == EASYSCALE != before:
            self._slow_pwm.add_entry(fall or 0)
            self.events += self._pin_pwm.check_mode()
