"""The chip's mode and code, and whether it accepts a frame. No other code changes them.

    In mode      when                                        the mode becomes
    -----------  ------------------------------------------  --------------------------------
    any          CTRL is low for 2.5 ms,                     SHUTDOWN
                 or the PWM pin of a 24-bit chip for 20 ms
    SHUTDOWN     both pins are high again                    PWM, and the entry window opens
    PWM          an entry low ends, in the window            EASYSCALE, and the window closes
    PWM          a low that is nearly an entry ends there    UNKNOWN
    any          another low of 1 to 2.5 ms ends             UNKNOWN, unless a shutdown would
                                                             give the same mode; a window opens
    any          the capture has a gap, or may have missed   UNKNOWN
                 highs inside a low that would matter

The times are those of a TPS6116x. A capture begins in UNKNOWN, unless the caller knows the mode.
A TPS624xx has no modes, and is always in EASYSCALE.

Two of these steps happen when time passes and no edge comes: a low becomes a shutdown, and the
window closes. PWM on a pin can also cease. `deadline` says when the next of these is due, and the
caller must then call `expire`.
"""

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import (
    ACK,
    CTRL_PIN,
    EASYSCALE,
    PWM,
    PWM_PIN,
    SHUTDOWN,
    UNKNOWN,
    Command,
    Event,
    Finding,
    Mode,
    Onset,
    State,
)
from ..pieces import (
    BrokenFrame,
    Burst,
    CoarseBurst,
    EntryPulse,
    Frame,
    LongLow,
    Piece,
    PwmCycles,
    StrayPulses,
)
from .ack import answer_to
from .entry_window import WakeUp
from .facts import Facts
from .pins import Pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .ack import Answers

# In entry windows. A processor whose clock is 16 times too slow begins its entry low by then.
LATEST_ENTRY_TRY = 4


class ChipModel(Facts):
    """Calls must come in time order. Each returns the events that it causes."""

    def __init__(
        self,
        clock: Clock,
        chip: Chip,
        start: int,
        pin_level: "int | None",
        answers: "Answers | None" = None,
        mode: str = UNKNOWN,
    ) -> None:
        """`pin_level` is that of the PWM pin, or None if it was not captured."""
        super().__init__(chip, Bounds(chip, clock), start, Pins(clock, None, self._dim))
        self._clock = clock
        self._answers = answers
        self._has_pin = pin_level is not None
        self._state_began = self._shutdown_began = start
        # During a shutdown: the next wake-up's `before_long_entry` and `code_before`.
        self._wake_before_long_entry = None  # type: WakeUp | None
        self._code_before = None  # type: int | None
        self._code = self._register = None  # type: int | None
        self._is_code_sure = False
        self._duty = None  # type: float | None
        # Whether the chip may have lost its place among the bits.
        self._may_be_lost = False
        # Whether PWM has run since the last shutdown or gap.
        self._has_had_pwm = False
        self._restart(start, pin_level)
        self.mode = mode if chip.has_modes else self.mode

    @property
    def deadline(self) -> float:
        return min(self._shutdown_due(), self._window_due(), self.pins.deadline)

    @property
    def state_settled(self) -> float:
        """No later `State` starts before this tick.

        A state starts where its cause does. So an open window or a low holds this time back.
        """
        if self.mode == SHUTDOWN:
            return NEVER
        starts = (
            self.window.tick if self.window else None,
            self.pins.low_since[PWM_PIN] if self.chip.has_pwm_pin else None,
            self.pins.low_since[CTRL_PIN] if self.chip.has_modes else None,
        )
        return min((start for start in starts if start is not None), default=NEVER)

    @property
    def settled(self) -> float:
        """No later event starts before this tick."""
        own = self._shutdown_began if self.mode == SHUTDOWN else self.state_settled
        return min(own, self.pins.open_since)

    @property
    def is_in_steady_pin_pwm(self) -> bool:
        """Whether the PWM pin is high inside a run, and nothing else is going on."""
        return self.mode != SHUTDOWN and not self.window and self.pins.has_only_pin_pwm

    def change_only_code(self, frames: "list[Frame]") -> bool:
        """Whether the frames follow another, and none of their lows can change the mode."""
        if type(self.piece) is not Frame or self._needs_every_low():
            return False
        limit = self.bounds.least_doubtful
        for frame in frames:
            if frame.end - frame.start >= limit and frame.longest_low >= limit:
                return False
        return True

    def begin(self) -> "list[Event]":
        return [self._state(self.origin)]

    def expire(self, now: int) -> "list[Event]":
        """Time has reached `deadline`."""
        if now == self._window_due():
            return self._close_window(now)
        return self._shut_down(now) if now == self._shutdown_due() else self.pins.expire(now)

    def begin_piece(self, piece: Piece) -> "list[Event]":
        last, self.piece, events = self.piece, piece, self.pins.begin_piece(piece)
        if isinstance(piece, LongLow):
            is_broken = isinstance(last, BrokenFrame) and last.ends_in_long_low
            self.frame_before_long_low = last if is_broken else piece.frame  # type: ignore[assignment]
        if not isinstance(piece, Frame):
            self._may_be_lost = self._may_take_for_bits(piece)
        # The chip may read a code from pulses that are no frame.
        may_be_read = self._is_code_sure and self.mode not in (PWM, SHUTDOWN)
        if may_be_read and isinstance(piece, (BrokenFrame, CoarseBurst)):
            self._is_code_sure = False
            events.append(self._state(piece.start))
        return events

    def needs_each_edge(self, burst: Burst, is_timer_due: bool) -> bool:
        """Fast path: lows that cannot change the mode go in at once. That is twice as fast."""
        if self._loses_mode(burst):
            return False
        is_uneven = isinstance(burst, PwmCycles) and not self.pins.go_on_evenly(CTRL_PIN, burst)
        is_long = burst.count == 1 or self.bounds.may_be_shutdown(burst.longest_low)
        return is_timer_due or self._needs_every_low() or is_uneven or is_long

    def needs_each_pin_edge(self, cycles: PwmCycles) -> bool:
        is_long = self.bounds.may_be_shutdown(cycles.longest_low)
        return is_long or not self.pins.go_on_evenly(PWM_PIN, cycles)

    def add_at_once(self, burst: Burst) -> "list[Event]":
        events = []  # type: list[Event]
        if self._loses_mode(burst):
            events = self._close_window_early()
            self._forget_mode()
            self._is_code_sure = False
            events.append(self._state(burst.start))
        if len(burst.edges) % 2:
            self.pins.flip(CTRL_PIN, burst.end)
        return events + self.pins.track(CTRL_PIN, burst.edges)

    def add_edge(self, pin: str, tick: int) -> "list[Event]":
        fall, events = self.pins.low_since[pin], []
        self.pins.flip(pin, tick)
        if fall is not None and self.mode == SHUTDOWN:
            events = self._wake_up(tick, tick - fall if pin == PWM_PIN else 0)
        elif fall is not None:
            # A long low that is no cycle of PWM darkens the backlight while it lasts.
            if self._duty is None and self.bounds.may_be_shutdown(tick - fall):
                events = self._dim(pin, fall, 0.0) + self._dim(pin, tick, None)
            events += self._end_low(fall, tick) if pin == CTRL_PIN else []
        return events + self.pins.track(pin, [tick])

    def answer_to(self, frame: Frame) -> str:
        return self._answers(frame) if self._answers else answer_to(frame, self.chip, self._clock)

    def receive(
        self, frame: Frame, mode: str, ack: "str | None", findings: "list[Finding]", is_sure: bool
    ) -> "list[Event]":
        """A frame that began in `mode` has ended. With `is_sure`, nothing puts it in doubt."""
        word = frame.word
        if self._may_be_lost or not is_sure:
            # To the chip, only a high that is too long for a bit surely begins a new frame.
            is_lost = self._may_be_lost and frame.lead <= self.bounds.most_long and ack != ACK
            self._may_be_lost = is_lost or frame.longs[-1] > self.bounds.most_long
            is_sure = is_sure and not is_lost
        accepted = None  # type: bool | None
        if self.would_ignore(frame, mode, ack):
            accepted = False
        elif is_sure and (mode == EASYSCALE or ack == ACK):
            accepted = True
        if ack == ACK:
            self.has_answered = True
        command = Command(frame, self.chip, ack, accepted, findings)
        if accepted is False:
            # The state since the wake-up is normally reported when the window closes.
            before = [self._state(self.window.tick)] if self.window else []
            return before + [command, self._state(frame.start, is_ignoring=True)]
        self._code, self._register, self._is_code_sure = word.value, word.register, bool(accepted)
        return [command, self._state(frame.edges[-1])]

    def change_chip(self, chip: Chip) -> None:
        """The first frame shows another chip than was assumed. Keep what holds for that one too."""
        bounds = Bounds(chip, self._clock)
        has_same_entry = bounds.least_entry == self.bounds.least_entry
        self.chip, self.bounds, self._code = chip, bounds, None
        self.pins.set_periods(bounds.pwm_periods)
        wake = self.wake_needing_entry
        if self._has_pin and not chip.has_pwm_pin:
            # The signal that was given as the PWM pin is something else.
            wake = None
        elif chip.has_modes and (has_same_entry or self.mode == SHUTDOWN):
            return
        if not wake or wake is not self.wake or not bounds.is_shutdown(wake.tick - wake.began):
            self._forget_mode()
        elif wake.has_low:
            # The lows after the wake-up were measured against the other chip's limits.
            fall, rise = wake.best_low
            is_entry = self.mode == EASYSCALE and bounds.is_entry(fall - wake.tick, rise - fall)
            self.mode = wake.selected = EASYSCALE if is_entry else UNKNOWN

    def skip(self, start: int, end: int, pin_level: "int | None") -> "list[Event]":
        """The capture has no data from `start` to `end`. Call `finish` first."""
        self._restart(end, pin_level)
        return [self._state(start)]

    def finish(self, now: int) -> "list[Event]":
        events = self.pins.finish(now)
        if self.mode == SHUTDOWN:
            return events + [Mode(self._shutdown_began, now, SHUTDOWN)]
        if self.window and self.mode == PWM:
            # An entry may be still to come, or the low that is going on may be one.
            self.mode = UNKNOWN
        events, fall = events + self._close_window_early(), self.pins.stopped_low(now)
        return events if fall is None else events + self._dim(self.dimming_pin, fall, 0.0)

    def _restart(self, tick: int, pin_level: "int | None") -> None:
        self._forget_mode()
        self.pins = Pins(self._clock, tick if pin_level == 0 and self._has_pin else None, self._dim)
        self.pins.set_periods(self.bounds.pwm_periods)
        self.origin, self.piece, self._code, self._duty = tick, Piece(tick), None, None
        self._has_had_pwm = False

    def _dim(self, pin: str, tick: int, duty: "float | None") -> "list[Event]":
        """PWM of this duty begins on a pin. With None it ends."""
        if pin != self.dimming_pin:
            return []
        self._duty = duty
        self._has_had_pwm |= bool(duty)
        # In a capture that begins inside PWM, the duty is all that is known of the brightness.
        is_dimming = self.mode == PWM or (self.mode == UNKNOWN and self._code is None)
        return [self._state(tick)] if is_dimming and not self.window else []

    def _may_take_for_bits(self, piece: Piece) -> bool:
        if isinstance(piece, EntryPulse):
            # A chip that is already in EasyScale mode expects no entry.
            return self.mode == EASYSCALE and piece.longest_low <= self.bounds.most_long
        return isinstance(piece, (BrokenFrame, StrayPulses, PwmCycles))

    def _needs_every_low(self) -> bool:
        wake = self.wake
        return self._has_pin or (wake is not None and (wake is self.window or not wake.has_low))

    def _loses_mode(self, burst: Burst) -> bool:
        """A low with missed highs is several lows. If that could matter, the mode is unknown."""
        is_narrow = isinstance(burst, PwmCycles) and burst.shortest_high < self._clock.one_sample
        if self.mode == SHUTDOWN or not (is_narrow or isinstance(burst, CoarseBurst)):
            return False
        is_like_entry = self.window is not None and burst.longest_low >= self.bounds.least_marginal
        return is_like_entry or self.bounds.may_be_shutdown(burst.longest_low)

    def _shutdown_due(self) -> float:
        if self.mode == SHUTDOWN:
            return NEVER
        ctrl, pin = self.pins.low_since[CTRL_PIN], self.pins.low_since[PWM_PIN]
        return min(
            NEVER if ctrl is None else ctrl + self.bounds.least_shutdown,
            NEVER if pin is None else pin + self.bounds.least_pin_shutdown,
        )

    def _window_due(self) -> float:
        """A low that began in the window may yet be the entry, so the window waits for its end."""
        return (
            self.window.closes if self.window and self.pins.low_since[CTRL_PIN] is None else NEVER
        )

    def _forget_mode(self) -> None:
        self.mode = UNKNOWN if self.chip.has_modes else EASYSCALE
        self.wake = self.wake_needing_entry = self.window = self._wake_before_long_entry = None

    def _shut_down(self, now: int) -> "list[Event]":
        began = fall = self.pins.low_since[CTRL_PIN]
        if began is None or not self.bounds.is_shutdown(now - began):
            began = self.pins.low_since[PWM_PIN] or 0
        wake = self.wake
        is_first_low = wake and not wake.has_low and began == fall
        is_try = (
            is_first_low and wake and began - wake.tick <= LATEST_ENTRY_TRY * self.bounds.window
        )
        self._wake_before_long_entry = wake if is_try else None
        if wake:
            # One step back is enough, and a chain would grow without end.
            wake.before_long_entry = None
        self._code_before = None if self.mode == PWM else self._code
        events = self.pins.end_at_shutdown(now) + self._close_window_early()
        self.mode, self._shutdown_began, self._has_had_pwm = SHUTDOWN, began, False
        # SLVS790C says in 10.2.1.2.3 that a shutdown keeps the code, and in 10.3 that it does not.
        self._code, self._is_code_sure = self._code if self.chip.keeps_code else None, False
        return events + [Onset(Mode(began, now, SHUTDOWN)), self._state(began)]

    def _wake_up(self, tick: int, pin_low: int) -> "list[Event]":
        """A pin has risen in a shutdown. The chip wakes unless the other pin holds it there."""
        if any(self.pins.low_since[pin] is not None for pin in (CTRL_PIN, self.dimming_pin)):
            return []
        began = self._shutdown_began
        # `change_chip` may have brought a chip that needs a longer low than this one.
        is_sure = self.bounds.is_shutdown(tick - began)
        wake = self._open_window(began, tick, None if is_sure else UNKNOWN)
        wake.before_long_entry = self._wake_before_long_entry
        wake.code_before, wake.pin_low = self._code_before, pin_low
        self.wake_needing_entry = wake if is_sure or began == self.origin else None
        if self.chip.resets_code:
            self._code, self._is_code_sure = self.chip.layout.highest_value, True
        return [Mode(began, tick, SHUTDOWN)] if is_sure else []

    def _wake_up_in_doubt(self, fall: int, rise: int) -> "list[Event]":
        events = self._close_window_early()
        self._open_window(fall, rise, self.mode)
        if fall == self.origin:
            self.wake_needing_entry = self.wake
        self._is_code_sure = False
        return events

    def _open_window(self, began: int, tick: int, mode_if_no_shutdown: "str | None") -> WakeUp:
        self.wake = self.window = WakeUp(began, tick, self.bounds.window, mode_if_no_shutdown)
        self.mode = self.wake.mode
        return self.wake

    def _end_low(self, fall: int, rise: int) -> "list[Event]":
        is_doubtful, events = self.may_be_shutdown(fall, rise), self._add_low(fall, rise)
        return events + self._wake_up_in_doubt(fall, rise) if is_doubtful else events

    def _add_low(self, fall: int, rise: int) -> "list[Event]":
        wake = self.window
        if self.wake:
            self.wake.has_low = True
        if not wake:
            return []
        wake.add_low(fall, rise, self.bounds)
        if wake.mode == EASYSCALE != self.mode:
            self.pins.note_entry(fall)
        self.mode = wake.mode
        return self._close_window(rise) if wake.selected == EASYSCALE or rise >= wake.closes else []

    def _close_window(self, now: int) -> "list[Event]":
        """The mode is decided, so the time since the wake-up can be reported."""
        wake, self.window = self.window, None
        assert wake
        events = [self._state(wake.tick)]  # type: list[Event]
        if wake.is_sure and self.mode != UNKNOWN:
            end = now if self.mode == EASYSCALE else wake.closes
            events.insert(0, Mode(wake.tick, end, self.mode))
        return events

    def _close_window_early(self) -> "list[Event]":
        """Another shutdown, or the end of the capture, comes while the window is open."""
        wake, self.window = self.window, None
        if wake and wake.is_sure and self.pins.low_since[CTRL_PIN] is None:
            self.mode = UNKNOWN
        return [self._state(wake.tick)] if wake else []

    def _state(self, tick: int, is_ignoring: bool = False) -> State:
        """The state from `tick` on. It never starts before the state that was reported last."""
        if tick > self._state_began:
            self._state_began = tick
        duty = self._duty
        # With no PWM the pin is high, unless it is a PWM pin that the capture does not have.
        is_dimming = self.mode == PWM or (self.mode == UNKNOWN and self._has_had_pwm)
        if duty is None and is_dimming and (self._has_pin or not self.chip.has_pwm_pin):
            duty = 1.0
        start, code, is_sure = self._state_began, self._code, self._is_code_sure
        return State(start, self.chip, self.mode, code, self._register, is_sure, duty, is_ignoring)
