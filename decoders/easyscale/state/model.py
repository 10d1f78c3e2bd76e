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

The times are those of a TPS6116x. A capture begins in UNKNOWN. A TPS624xx has no modes, and is
always in EASYSCALE.

Two of these steps happen when time passes and no edge comes: a low becomes a shutdown, and the
window closes. `deadline` says when the next one is due, and the caller must then call `expire`.
"""

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import EASYSCALE, PWM, SHUTDOWN, UNKNOWN, Command, Event, Mode, Onset, State
from ..pieces import Frame
from .ack import ACK, NACK
from .entry_window import WakeUp


class ChipModel:
    """Calls must come in time order. Each returns the events that it causes."""

    def __init__(self, clock: Clock, chip: Chip, start: int, pin_level: "int | None") -> None:
        """`pin_level` is that of the PWM pin, or None if it was not captured."""
        self._clock = clock
        self.chip = chip
        self.bounds = Bounds(chip, clock)
        self._has_pin = pin_level is not None
        self.mode = UNKNOWN if chip.has_modes else EASYSCALE
        # The latest wake-up, sure or doubtful.
        self.wake = None  # type: WakeUp | None
        # The latest wake-up after which the driver must send the entry pattern: a sure one, or the
        # end of a low of 1 ms or more in which the capture begins.
        self.wake_needing_entry = None  # type: WakeUp | None
        self.is_window_open = False
        # When each pin fell, or None while it is high.
        self.low_since = None  # type: int | None
        self.pin_low_since = start if pin_level == 0 else None
        # The start of the capture, or the end of its latest gap.
        self.origin = start
        self.last_edge = start
        self._state_began = self._shutdown_began = start
        # During a shutdown: the next wake-up's `before_long_entry` and `code_before`.
        self._wake_before_long_entry = None  # type: WakeUp | None
        self._code_before = None  # type: int | None
        self._code = self._register = None  # type: int | None
        self._is_code_sure = False
        self._duty = None  # type: float | None

    @property
    def deadline(self) -> float:
        return min(self._shutdown_due(), self._window_due())

    @property
    def state_settled(self) -> float:
        """No later `State` starts before this tick.

        A state starts where its cause does. So an open window or a low holds this time back.
        """
        if self.mode == SHUTDOWN:
            return NEVER
        starts = (
            self.wake.tick if self.wake and self.is_window_open else None,
            self.pin_low_since if self.chip.has_pwm_pin else None,
            self.low_since if self.chip.has_modes else None,
        )
        return min((start for start in starts if start is not None), default=NEVER)

    @property
    def settled(self) -> float:
        """No later event starts before this tick."""
        return self._shutdown_began if self.mode == SHUTDOWN else self.state_settled

    @property
    def has_seen_shutdown(self) -> bool:
        return self.wake_needing_entry is not None and self.wake_needing_entry.is_sure

    def is_entry(self, fall: int, rise: int) -> bool:
        """Whether a low that is about to end selects EasyScale."""
        wake = self.wake if self.is_window_open else None
        return wake is not None and self.bounds.is_entry(fall - wake.tick, rise - fall)

    def may_be_entry(self, fall: int, rise: int) -> bool:
        """Whether at least some parts take that low for the entry."""
        wake = self.wake if self.is_window_open else None
        return wake is not None and wake.time_in_window(fall, rise) >= self.bounds.least_marginal

    def may_be_shutdown(self, fall: int, rise: int) -> bool:
        """Whether that low is too short for a sure shutdown, and too long to rule one out."""
        return self.bounds.may_be_shutdown(rise - fall) and not self.may_be_entry(fall, rise)

    def would_ignore(self, frame: Frame, mode: str, ack: "str | None") -> bool:
        return mode in (PWM, SHUTDOWN) or ack == NACK or not self.chip.is_meant_by(frame.word)

    def begin(self, tick: int) -> "list[Event]":
        return [self._state(tick)]

    def expire(self, now: int) -> "list[Event]":
        """Time has reached `deadline`."""
        if self._window_due() <= self._shutdown_due():
            return self._close_window(now)
        return self._shut_down(now)

    def fall(self, tick: int) -> None:
        self.low_since = self.last_edge = tick

    def rise(self, tick: int) -> "list[Event]":
        fall, self.low_since, self.last_edge = self.low_since, None, tick
        if self.mode == SHUTDOWN or fall is None:
            return self._wake_up(tick)
        is_doubtful = self.may_be_shutdown(fall, tick)
        events = self._add_low(fall, tick)
        return events + self._wake_up_in_doubt(fall, tick) if is_doubtful else events

    def pin_edge(self, tick: int) -> "list[Event]":
        """The PWM pin changes its level."""
        fall, self.last_edge = self.pin_low_since, tick
        self.pin_low_since = tick if fall is None else None
        return self._wake_up(tick, 0 if fall is None else tick - fall)

    def dim(self, tick: int, duty: "float | None") -> "list[Event]":
        """PWM of this duty begins on the pin that dims the chip. With None it ends."""
        self._duty = duty
        return [self._state(tick)] if self.mode == PWM and not self.is_window_open else []

    def receive(self, frame: Frame, mode: str, ack: "str | None", is_legal: bool) -> "list[Event]":
        """A frame that began in `mode` has ended. A legal one breaks no rule and is surely read."""
        word = frame.word
        accepted = None  # type: bool | None
        if self.would_ignore(frame, mode, ack):
            accepted = False
        elif is_legal and (mode == EASYSCALE or ack == ACK):
            accepted = True
        command = Command(frame, self.chip, ack, accepted)
        if accepted is False:
            # The state since the wake-up is normally reported when the window closes.
            before = [self._state(self.wake.tick)] if self.wake and self.is_window_open else []
            return before + [command, self._state(frame.start, is_ignoring=True)]
        self._code, self._register, self._is_code_sure = word.value, word.register, bool(accepted)
        return [command, self._state(frame.edges[-1])]

    def mark_code_as_unsure(self, tick: int) -> "list[Event]":
        """The chip may have read a code from pulses that are no frame."""
        if self.mode in (PWM, SHUTDOWN) or not self._is_code_sure:
            return []
        self._is_code_sure = False
        return [self._state(tick)]

    def could_change_mode(self, low: int) -> bool:
        """Whether a low of this length, if it came now, might be an entry or a shutdown."""
        is_like_entry = self.is_window_open and low >= self.bounds.least_marginal
        return self.mode != SHUTDOWN and (is_like_entry or self.bounds.may_be_shutdown(low))

    def lose_mode(self, tick: int) -> "list[Event]":
        events = self._close_window_early()
        self._forget_mode()
        self._is_code_sure = False
        return events + [self._state(tick)]

    def change_chip(self, chip: Chip) -> None:
        """The first frame shows another chip than was assumed. Keep what holds for that one too."""
        bounds = Bounds(chip, self._clock)
        has_same_entry = bounds.least_entry == self.bounds.least_entry
        self.chip, self.bounds, self._code = chip, bounds, None
        wake = self.wake_needing_entry
        if self._has_pin and not chip.has_pwm_pin:
            # The signal that was given as the PWM pin is something else.
            self._has_pin, wake = False, None
        elif chip.has_modes and (has_same_entry or self.mode == SHUTDOWN):
            return
        if not wake or wake is not self.wake or not bounds.is_shutdown(wake.tick - wake.began):
            self._forget_mode()
        elif wake.low_count:
            # The lows after the wake-up were measured against the other chip's limits.
            self.mode = wake.selected = UNKNOWN

    def skip(self, start: int, end: int, pin_level: "int | None") -> "list[Event]":
        """The capture has no data from `start` to `end`."""
        events = self.finish(start)
        self._forget_mode()
        self.low_since = None
        self.pin_low_since = end if pin_level == 0 and self._has_pin else None
        self.origin, self._code, self._duty = end, None, None
        return events + [self._state(start)]

    def finish(self, now: int) -> "list[Event]":
        if self.mode == SHUTDOWN:
            return [Mode(self._shutdown_began, now, SHUTDOWN)]
        return self._close_window_early()

    def _shutdown_due(self) -> float:
        if self.mode == SHUTDOWN:
            return NEVER
        ctrl, pin, bounds = self.low_since, self.pin_low_since, self.bounds
        return min(
            NEVER if ctrl is None else ctrl + bounds.least_shutdown,
            NEVER if pin is None else pin + bounds.least_pin_shutdown,
        )

    def _window_due(self) -> float:
        """A low that began in the window may yet be the entry, so the window waits for its end."""
        if self.wake and self.is_window_open and self.low_since is None:
            return self.wake.closes
        return NEVER

    def _forget_mode(self) -> None:
        self.mode = UNKNOWN if self.chip.has_modes else EASYSCALE
        self.wake = self.wake_needing_entry = self._wake_before_long_entry = None
        self.is_window_open = False

    def _shut_down(self, now: int) -> "list[Event]":
        began, wake = self.low_since, self.wake
        if began is None or not self.bounds.is_shutdown(now - began):
            began = self.pin_low_since or 0
        is_first_low = wake and self.is_window_open and not wake.low_count
        self._wake_before_long_entry = wake if is_first_low and began == self.low_since else None
        if wake:
            # One step back is enough, and a chain would grow without end.
            wake.before_long_entry = None
        self._code_before = None if self.mode == PWM else self._code
        events = self._close_window_early()
        self.mode, self._shutdown_began = SHUTDOWN, began
        # The one datasheet that says a shutdown keeps the code also says otherwise elsewhere.
        self._code, self._is_code_sure = self._code if self.chip.keeps_code else None, False
        return events + [Onset(Mode(began, now, SHUTDOWN)), self._state(began)]

    def _wake_up(self, tick: int, pin_low: int = 0) -> "list[Event]":
        """A pin has changed. The chip wakes if it is shut down and no pin holds it there."""
        is_pin_low = self.pin_low_since is not None and self.chip.has_pwm_pin
        if self.mode != SHUTDOWN or self.low_since is not None or is_pin_low:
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
        self.wake = WakeUp(began, tick, self.bounds.window, mode_if_no_shutdown)
        self.mode, self.is_window_open = self.wake.mode, True
        return self.wake

    def _add_low(self, fall: int, rise: int) -> "list[Event]":
        wake = self.wake
        if wake:
            wake.low_count += 1
        if not (wake and self.is_window_open):
            return []
        wake.add_low(fall, rise, self.bounds)
        self.mode = wake.mode
        return self._close_window(rise) if wake.selected == EASYSCALE or rise >= wake.closes else []

    def _close_window(self, now: int) -> "list[Event]":
        """The mode is decided, so the time since the wake-up can be reported."""
        wake, self.is_window_open = self.wake, False
        assert wake
        events = [self._state(wake.tick)]  # type: list[Event]
        if wake.is_sure and self.mode != UNKNOWN:
            end = now if self.mode == EASYSCALE else wake.closes
            events.insert(0, Mode(wake.tick, end, self.mode))
        return events

    def _close_window_early(self) -> "list[Event]":
        """Another shutdown, or the end of the capture, comes while the window is open."""
        if not (self.wake and self.is_window_open):
            return []
        self.is_window_open = False
        if self.wake.is_sure and self.low_since is None:
            self.mode = UNKNOWN
        return [self._state(self.wake.tick)]

    def _state(self, tick: int, is_ignoring: bool = False) -> State:
        """The state from `tick` on. It never starts before the state that was reported last."""
        if tick > self._state_began:
            self._state_began = tick
        duty = self._duty
        # With no PWM the pin is high, unless it is a PWM pin that the capture does not have.
        if duty is None and self.mode == PWM and (self._has_pin or not self.chip.has_pwm_pin):
            duty = 1.0
        return State(
            self._state_began,
            self.chip,
            self.mode,
            self._code,
            self._register,
            self._is_code_sure,
            duty,
            is_ignoring,
        )
