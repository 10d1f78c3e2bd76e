"""Show each piece to the rules, and then to the chip. Pieces and time come in order."""

from collections import deque

from .checks.capture import CaptureChecks
from .checks.content import check_content, incomplete
from .checks.entry import EntryChecks
from .checks.levels import LevelChecks
from .checks.lone_pulses import LonePulseChecks
from .checks.margins import Margins
from .checks.timing import TimingChecks
from .clock import NEVER, Clock
from .datasheet.chips import Chip
from .events import EASYSCALE, UNKNOWN, Finding
from .framing.pulses import phases_of
from .pieces import (
    BrokenFrame,
    Burst,
    ChipChange,
    CutBurst,
    EntryPulse,
    ForeignPulses,
    Frame,
    LongLow,
    LongLowEnd,
    Piece,
    PwmCycles,
    Spike,
)
from .pins import Runs
from .state.ack import UNKNOWN as UNDECIDED
from .state.ack import answer_to
from .state.model import ChipModel
from .state.pwm_runs import PwmTracker
from .volts import BadLevel, EdgeTiming, Levels


class Dispatcher:
    """Appends to `events`. `unchecked` names what the capture could not show."""

    def __init__(
        self, clock: Clock, chip: Chip, start: int, pin_level: "int | None", glitch: float
    ) -> None:
        self._clock = clock
        self._glitch = glitch
        self._has_pin = pin_level is not None
        self.model = ChipModel(clock, chip, start, pin_level)
        self.margins = Margins(clock)
        self.unchecked = set()  # type: set[str]
        self.events = self.model.begin(start)
        # The PWM pin waits here until the pieces before it on the other pin are decided.
        self.pin_edges = deque()  # type: deque[int]
        self._wake_before_span = self.model.wake
        # Only for an analog trace.
        self._level_checks = None  # type: LevelChecks | None
        self._capture_checks = CaptureChecks(clock, glitch)
        self._timing_checks = TimingChecks(clock, chip, self.margins)
        self._begin()

    def _begin(self) -> None:
        """Set up all that remembers earlier pieces, which a gap in the capture ends."""
        clock, model, margins = self._clock, self.model, self.margins
        self._entry_checks = EntryChecks(clock, model, margins)
        self._lone_checks = LonePulseChecks(clock, model, margins)
        self._runs = Runs(
            clock, model, margins, self._glitch, self._entry_checks, self._lone_checks
        )
        # Whether the last piece was a frame that left nothing open, so that time changes nothing.
        self._has_no_timer = False

    @property
    def deadline(self) -> float:
        if self._has_no_timer:
            return NEVER
        fast, slow, pin = self._runs.trackers
        return min(self.model.deadline, fast.deadline, slow.deadline, pin.deadline)

    @property
    def settled(self) -> float:
        """No later event starts before this tick, unless a later piece does."""
        stages = self._runs, self._entry_checks, self._lone_checks
        bad_level = self._level_checks.open_since if self._level_checks else NEVER
        return min([self.model.settled, bad_level] + [stage.open_since for stage in stages])

    def measure(
        self, levels: Levels, timings: "list[EdgeTiming]", bad_levels: "list[BadLevel]"
    ) -> None:
        self._level_checks = self._level_checks or LevelChecks(self._clock, levels, self.margins)
        self._level_checks.add(timings, bad_levels)

    def flush_bad_levels(self, before: float) -> None:
        if self._level_checks:
            self.events += self._level_checks.release(self.model.chip, before)

    def dispatch(self, piece: Piece) -> None:
        if isinstance(piece, Frame):
            self._add_frame(piece)
        elif isinstance(piece, Spike):
            self.events.append(self._capture_checks.check_spike(piece, self.model.chip))
        else:
            self._has_no_timer = False
            self.advance(piece.start)
            if isinstance(piece, ChipChange):
                self.model.identify(piece.chip)
                self._runs.see_chip()
                self._timing_checks = TimingChecks(self._clock, piece.chip, self.margins)
            elif isinstance(piece, Burst):
                self._add_burst(piece)
            elif isinstance(piece, LongLow):
                self._add_long_low(piece)
            elif isinstance(piece, LongLowEnd):
                self._rise(piece.start, True)
                self.events += self._runs.feed(self._runs.slow, [piece.start])

    def advance(self, now: int) -> None:
        """Let the PWM pin's edges and all deadlines up to `now` happen, each in its turn."""
        while not self._has_no_timer:
            edge = self.pin_edges[0] if self.pin_edges else NEVER
            due = self.deadline
            if min(edge, due) > now:
                return
            if edge < due:
                self.events += self._runs.take_pin_edge(self.pin_edges.popleft())
            elif due == self.model.deadline:
                self.events += self.model.advance(int(due))
            else:
                tracker = next(one for one in self._runs.trackers if one.deadline == due)
                self.events += self._runs.stop(tracker, int(due))

    def skip(self, start: int, end: int, pin_level: "int | None") -> None:
        self._stop_timers(start)
        self.events += self.model.lose_track(start, end, pin_level)
        seconds = (end - start) / self._clock.rate
        self.events.append(Finding("capture-gap", self.model.chip, start, end, seconds, None))
        self._begin()

    def reopen(self) -> None:
        """Forget the margins so far, and let the rules that fire only once fire again."""
        self.margins.clear()
        self._wake_before_span = self.model.wake
        self.unchecked.clear()
        self._capture_checks = CaptureChecks(self._clock, self._glitch)
        self._timing_checks = TimingChecks(self._clock, self.model.chip, self.margins)
        self._has_no_timer = False
        if self._level_checks:
            self._level_checks.is_checked = False

    def finish(self, now: int) -> None:
        self._stop_timers(now)
        if self._level_checks:
            self.events += self._level_checks.check_levels(self.model.chip, now, now)
        self.events += self.model.finish(now)

    def _stop_timers(self, now: int) -> None:
        self.advance(now)
        self._has_no_timer = False
        self._lone_checks.add_end(now)
        for tracker in self._runs.trackers:
            self.events += self._runs.stop(tracker, now)

    def _add_frame(self, frame: Frame) -> None:
        model, chip, word = self.model, self.model.chip, frame.word
        is_joined, findings = False, []
        if not self._has_no_timer:
            self.advance(frame.start)
            self._begin_piece(frame.start, is_a_frame=True)
            is_joined = model.wake is model.restart and model.would_enter(*frame.edges[:2])
            findings = self._check_surroundings(frame)
        mode = UNKNOWN if is_joined else model.mode
        ack = answer_to(frame, chip, self._clock) if word.rfa else None
        if ack == UNDECIDED:
            self.unchecked.add("ack")
        timing = self._timing_checks.check(frame, ack, is_joined, model.origin)
        is_legal = self._capture_checks.is_surely_read(frame)
        if self._level_checks:
            findings += self._level_checks.check_levels(chip, frame.start, frame.edges[8])
            timing = self._level_checks.check_frame(frame, chip, ack, timing)
            is_legal &= self._level_checks.are_legal
        findings += timing + check_content(frame, chip)
        is_legal &= not findings
        findings += self._entry_checks.check_frame(frame, mode, is_joined)
        findings += self._capture_checks.check_resolution(frame, chip)
        # Only a long low or an open window gives the frame's lows a meaning for the chip's mode.
        has_no_timer = self._has_no_timer and frame.has_lows_under(model.bounds.least_doubtful)
        if not has_no_timer:
            self._has_no_timer = False
            self._follow(frame.edges[:-1], True)
        self.events += model.receive(frame, mode, ack, is_legal)
        self.events += findings
        if not has_no_timer:
            if frame.closing:
                self._follow(frame.edges[-1:] + frame.closing, True)
            self.events += self._lone_checks.release(NEVER)
            self._has_no_timer = not self._has_pin and model.deadline == NEVER

    def _check_surroundings(self, frame: Frame) -> "list[Finding]":
        model = self.model
        is_entry_out_of_span = model.mode == UNKNOWN and model.wake is self._wake_before_span
        if model.chip.has_modes and (is_entry_out_of_span or not model.has_seen_shutdown):
            self.unchecked.add("entry")
        return self._runs.check_frame(frame)

    def _add_burst(self, burst: Burst) -> None:
        is_lone = burst.count == 1 and not isinstance(burst, PwmCycles)
        self._begin_piece(
            burst.start,
            isinstance(burst, (BrokenFrame, CutBurst)),
            isinstance(burst, PwmCycles),
            is_lone,
        )
        if self._level_checks and isinstance(burst, (PwmCycles, BrokenFrame)):
            end = burst.edges[:9][-1]
            self.events += self._level_checks.check_levels(self.model.chip, burst.start, end)
        if isinstance(burst, PwmCycles):
            self._add_pwm(burst.edges)
            return
        self.events += self._lone_checks.check_burst(burst)
        if isinstance(burst, EntryPulse):
            self._entry_checks.note_try(burst)
        elif isinstance(burst, BrokenFrame):
            self.events.append(incomplete(burst, self.model.chip))
            self.events += self._entry_checks.check_broken(burst) if burst.has_address else []
            self.events += self.model.mark_code_as_unsure(burst.start)
        is_cycle = is_lone and burst.start > self.model.origin
        self._follow(
            burst.edges,
            is_lone or not isinstance(burst, ForeignPulses),
            self._runs.slow if is_cycle else None,
        )
        if not is_cycle:
            self.events += self._lone_checks.release(NEVER)

    def _add_long_low(self, rest: LongLow) -> None:
        self._begin_piece(rest.start, is_lone=True)
        self._runs.add_long_low()
        self.model.fall(rest.start)
        self.events += self._runs.feed(self._runs.slow, [rest.start])

    def _begin_piece(
        self, start: int, is_a_frame: bool = False, is_pwm: bool = False, is_lone: bool = False
    ) -> None:
        self._lone_checks.add_next_piece(is_a_frame)
        if not is_pwm:
            self.events += self._runs.stop(self._runs.fast, start)
        if not is_lone:
            self.events += self._runs.stop(self._runs.slow, start)

    def _add_pwm(self, edges: "list[int]") -> None:
        model = self.model
        longest = max(phases_of(edges)[::2])
        if self._has_pin or model.is_window_open or longest >= model.bounds.least_doubtful:
            self._follow(edges, False, self._runs.fast)
        else:
            self._follow(edges[:2], False)
            self.events += self._runs.feed(self._runs.fast, edges)

    def _follow(
        self, edges: "list[int]", is_checked: bool, tracker: "PwmTracker | None" = None
    ) -> None:
        """Show lows to the chip, and perhaps to a tracker. `edges` begins with a fall."""
        for place, edge in enumerate(edges):
            self.advance(edge)
            if place % 2:
                self._rise(edge, is_checked)
            else:
                self.model.fall(edge)
            if tracker:
                self.events += self._runs.feed(tracker, [edge])

    def _rise(self, tick: int, is_checked: bool) -> None:
        model, before = self.model, self.model.mode
        if is_checked and model.low_since is not None:
            self._lone_checks.check_low(model.low_since, tick)
            if self._level_checks:
                self.events += self._level_checks.check_low(model, model.low_since, tick)
        self.events += model.rise(tick)
        if model.mode == EASYSCALE != before:
            self.events += self._runs.check_pin()
