"""The one account of the chip: its mode, its code, and whether it accepts a frame.

Everything that changes that state is in this file. The analyzer feeds it, and rules only read it.

The chip sees lows, not pieces (SLVS790C, "LED Brightness Dimming Mode Selection"):

    any mode --a long low--> SHUTDOWN --the pins rise--> PWM --an entry low--> EASYSCALE
                                                          `--nearly one--> UNKNOWN

The last two steps are possible only while the entry window is open. A low that may or may not have
been a shutdown opens a window too. The mode is then known only if that makes no difference.
A capture begins in UNKNOWN. A 24-bit chip is also shut down by its PWM pin, and wakes when both
pins are high. A chip without modes is always in EASYSCALE.
"""

from ..clock import NEVER, Clock
from ..datasheet.bounds import Bounds
from ..datasheet.chips import Chip
from ..events import EASYSCALE, PWM, SHUTDOWN, UNKNOWN, Command, Event, Mode, Onset, State
from ..pieces import Frame
from .ack import ACK, NACK


class WakeUp:
    """The end of a low that began at `began`, and what the line did in the window after it."""

    def __init__(self, began: int, tick: int, window: int, otherwise: "str | None") -> None:
        self.began = began
        self.tick = tick
        self.closes = tick + window
        # The mode if the low was no shutdown; None if it surely was one.
        self.otherwise = otherwise
        # The mode that the window has selected so far.
        self.selected = PWM
        self.lows = 0
        # The fall and rise of the low that spent most time in the window, or of the entry.
        self.longest = (tick, tick)
        # The earlier wake-up, if the first low in its window became this shutdown.
        self.overran = None  # type: WakeUp | None

    @property
    def mode(self) -> str:
        return self.selected if self.otherwise in (None, self.selected) else UNKNOWN

    def inside(self, fall: int, rise: int) -> int:
        return min(rise, self.closes) - fall


class ChipModel:
    """Calls must come in time order, after `advance`. Each returns the events that it causes."""

    def __init__(self, clock: Clock, chip: Chip, start: int, pin_level: "int | None") -> None:
        self._clock = clock
        self.chip = chip
        self.bounds = Bounds(chip, clock)
        self._has_pin = pin_level is not None
        self.mode = UNKNOWN if chip.has_modes else EASYSCALE
        # The latest wake-up, and the latest that was sure or began with the capture.
        self.wake = self.restart = None  # type: WakeUp | None
        self.is_window_open = False
        self.low_since = None  # type: int | None
        self.pin_low_since = start if pin_level == 0 else None
        # The capture's start, or the end of its latest gap.
        self.origin = self._since = self._shutdown_began = start
        self._overran = None  # type: WakeUp | None
        self._code = self._register = None  # type: int | None
        self._is_code_sure = False
        self._duty = None  # type: float | None

    @property
    def deadline(self) -> float:
        return min(self._shutdown_due(), self._window_due())

    @property
    def state_settled(self) -> float:
        """No later state starts before this tick."""
        if self.mode == SHUTDOWN:
            return NEVER
        return min(
            self.wake.tick if self.wake and self.is_window_open else NEVER,
            self.pin_low_since
            if self._is_held_by_pin and self.pin_low_since is not None
            else NEVER,
            NEVER if self.low_since is None or not self.chip.has_modes else self.low_since,
        )

    @property
    def settled(self) -> float:
        """No later event starts before this tick."""
        return self._shutdown_began if self.mode == SHUTDOWN else self.state_settled

    @property
    def has_seen_shutdown(self) -> bool:
        return self.restart is not None and self.restart.otherwise is None

    def would_enter(self, fall: int, rise: int) -> bool:
        wake, bounds = self.wake, self.bounds
        if not (wake and self.is_window_open):
            return False
        is_late_enough = fall - wake.tick >= bounds.least_delay
        return is_late_enough and wake.inside(fall, rise) >= bounds.least_entry

    def is_in_entry(self, fall: int, rise: int) -> bool:
        """Whether a low that is about to end is one that at least some parts take for the entry."""
        wake = self.wake if self.is_window_open else None
        return wake is not None and wake.inside(fall, rise) >= self.bounds.least_marginal

    def begin(self, tick: int) -> "list[Event]":
        return [self._state(tick)]

    def advance(self, now: int) -> "list[Event]":
        events = []  # type: list[Event]
        while self.deadline <= now:
            if self._window_due() <= self._shutdown_due():
                events += self._close_window(int(self._window_due()))
            else:
                events += self._shut_down(int(self._shutdown_due()))
        return events

    def fall(self, tick: int) -> None:
        self.low_since = tick

    def rise(self, tick: int) -> "list[Event]":
        fall, self.low_since = self.low_since, None
        if self.mode == SHUTDOWN or fall is None:
            return self._wake_up(tick)
        is_doubtful = tick - fall >= self.bounds.least_doubtful and not self.is_in_entry(fall, tick)
        events = self._add_low(fall, tick)
        return events + self._doubt(fall, tick) if is_doubtful else events

    def pin_edge(self, tick: int) -> "list[Event]":
        self.pin_low_since = tick if self.pin_low_since is None else None
        return self._wake_up(tick)

    def dim(self, tick: int, duty: "float | None") -> "list[Event]":
        """PWM of this duty begins on the pin that dims, or with None it ends."""
        self._duty = duty
        return [self._state(tick)] if self.mode == PWM and not self.is_window_open else []

    def receive(self, frame: Frame, mode: str, ack: "str | None", is_legal: bool) -> "list[Event]":
        """`mode` is that in which the frame began. A sound frame is legal and surely read right."""
        word = frame.word
        accepted = None  # type: bool | None
        if mode in (PWM, SHUTDOWN) or ack == NACK or not self.chip.is_meant_by(word):
            accepted = False
        elif is_legal and (mode == EASYSCALE or ack == ACK):
            accepted = True
        command = Command(frame, self.chip, ack, accepted)
        if accepted is False:
            before = [self._state(self.wake.tick)] if self.wake and self.is_window_open else []
            return before + [command, self._state(frame.start, is_ignoring=True)]
        self._code, self._register, self._is_code_sure = word.value, word.register, bool(accepted)
        return [command, self._state(frame.edges[-1])]

    def mark_code_as_unsure(self, tick: int) -> "list[Event]":
        """The chip may have made a frame of a broken one."""
        if self.mode in (PWM, SHUTDOWN):
            return []
        self._is_code_sure = False
        return [self._state(tick)]

    def identify(self, chip: Chip) -> None:
        """The first frame has shown which chip it is."""
        bounds = Bounds(chip, self._clock)
        has_same_entry = bounds.least_entry == self.bounds.least_entry
        self.chip, self.bounds, self._code = chip, bounds, None
        wake = self.restart
        if self._has_pin and not chip.has_pwm_pin:
            # What was taken for its PWM pin is some other signal.
            self._has_pin, wake = False, None
        elif chip.has_modes and (has_same_entry or self.mode == SHUTDOWN):
            return
        if not wake or wake is not self.wake or wake.tick - wake.began < bounds.least_shutdown:
            self._forget()
        elif wake.lows:
            # The window was followed with another chip's times.
            self.mode = wake.selected = UNKNOWN

    def lose_track(self, start: int, end: int, pin_level: "int | None") -> "list[Event]":
        """The capture has no data from `start` to `end`."""
        events = self.finish(start)
        self._forget()
        self.low_since = None
        self.pin_low_since = end if pin_level == 0 and self._has_pin else None
        self.origin, self._code, self._duty = end, None, None
        return events + [self._state(start)]

    def finish(self, now: int) -> "list[Event]":
        if self.mode == SHUTDOWN:
            return [Mode(self._shutdown_began, now, SHUTDOWN)]
        return self._cut_window_short()

    @property
    def _is_held_by_pin(self) -> bool:
        return self.pin_low_since is not None and self.chip.has_pwm_pin

    def _shutdown_due(self) -> float:
        if self.mode == SHUTDOWN:
            return NEVER
        return min(
            NEVER if self.low_since is None else self.low_since + self.bounds.least_shutdown,
            NEVER
            if self.pin_low_since is None
            else self.pin_low_since + self.bounds.least_pin_shutdown,
        )

    def _window_due(self) -> float:
        """A low that began in the window may yet be the entry, so the window waits for its end."""
        if self.wake and self.is_window_open and self.low_since is None:
            return self.wake.closes
        return NEVER

    def _forget(self) -> None:
        self.mode = UNKNOWN if self.chip.has_modes else EASYSCALE
        self.wake = self.restart = self._overran = None
        self.is_window_open = False

    def _shut_down(self, now: int) -> "list[Event]":
        began, wake = self.low_since, self.wake
        if began is None or began + self.bounds.least_shutdown > now:
            began = self.pin_low_since or 0
        is_overrun = wake and self.is_window_open and not wake.lows and began == self.low_since
        self._overran = wake if is_overrun else None
        if wake:
            wake.overran = None
        events = self._cut_window_short()
        self.mode, self._shutdown_began = SHUTDOWN, began
        if not self.chip.keeps_code:
            self._code = None
        return events + [Onset(Mode(began, now, SHUTDOWN)), self._state(began)]

    def _wake_up(self, tick: int) -> "list[Event]":
        if self.mode != SHUTDOWN or self.low_since is not None or self._is_held_by_pin:
            return []
        began = self._shutdown_began
        # Under `auto`, the chip can turn out to need a longer low than the one that was guessed.
        is_sure = tick - began >= self.bounds.least_shutdown
        wake = self._open_window(began, tick, None if is_sure else UNKNOWN)
        wake.overran = self._overran
        self.restart = wake if is_sure or began == self.origin else None
        if self.chip.resets_code:
            self._code, self._is_code_sure = self.chip.layout.highest_value, True
        return [Mode(began, tick, SHUTDOWN)] if is_sure else []

    def _doubt(self, fall: int, rise: int) -> "list[Event]":
        events = self._cut_window_short()
        self._open_window(fall, rise, self.mode)
        if fall == self.origin:
            self.restart = self.wake
        self._is_code_sure &= self.chip.keeps_code
        return events

    def _open_window(self, began: int, tick: int, otherwise: "str | None") -> WakeUp:
        self.wake = WakeUp(began, tick, self.bounds.window, otherwise)
        self.mode, self.is_window_open = self.wake.mode, True
        return self.wake

    def _add_low(self, fall: int, rise: int) -> "list[Event]":
        wake = self.wake
        if not wake:
            return []
        is_entry = self.would_enter(fall, rise)
        wake.lows += 1
        if not self.is_window_open:
            return []
        if is_entry or wake.inside(fall, rise) > wake.inside(*wake.longest):
            wake.longest = fall, rise
        if wake.inside(*wake.longest) >= self.bounds.least_marginal:
            wake.selected = EASYSCALE if is_entry else UNKNOWN
            self.mode = wake.mode
        return self._close_window(rise) if is_entry or rise >= wake.closes else []

    def _close_window(self, now: int) -> "list[Event]":
        wake, self.is_window_open = self.wake, False
        assert wake
        events = [self._state(wake.tick)]  # type: list[Event]
        if wake.otherwise is None and self.mode != UNKNOWN:
            end = now if self.mode == EASYSCALE else wake.closes
            events.insert(0, Mode(wake.tick, end, self.mode))
        return events

    def _cut_window_short(self) -> "list[Event]":
        if not (self.wake and self.is_window_open):
            return []
        self.is_window_open = False
        if self.wake.otherwise is None and self.low_since is None:
            self.mode = UNKNOWN
        return [self._state(self.wake.tick)]

    def _state(self, tick: int, is_ignoring: bool = False) -> State:
        """A state that was decided late begins no earlier than the one before it."""
        if tick > self._since:
            self._since = tick
        duty = self._duty
        if duty is None and self.mode == PWM and (self._has_pin or not self.chip.has_pwm_pin):
            duty = 1.0
        return State(
            self._since,
            self.chip,
            self.mode,
            self._code,
            self._register,
            self._is_code_sure,
            duty,
            is_ignoring,
        )
