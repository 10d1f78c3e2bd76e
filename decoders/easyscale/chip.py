"""A model of the chip: its mode and the code in force.

After a shutdown the chip watches the line for one entry window, picks EasyScale or PWM, and stays
in that mode until the next shutdown. A capture that begins later cannot tell which it picked.
A 24-bit chip is also shut down by a long low on its PWM pin, and wakes when both pins are high.
"""

from .clock import NEVER, Clock
from .devices import PIN_SHUTDOWN, TI, Chip
from .entry import WakeUp
from .events import ACK, NACK, Event, Frame, Mode, Onset

UNKNOWN, SHUTDOWN, WINDOW, EASYSCALE, PWM = "unknown", "shutdown", "window", "easyscale", "pwm"

# What happens, and where it leads from each state. In other states it changes nothing.
TRANSITIONS = {
    "long low": {UNKNOWN: SHUTDOWN, WINDOW: SHUTDOWN, EASYSCALE: SHUTDOWN, PWM: SHUTDOWN},
    "release": {SHUTDOWN: WINDOW},
    "entry": {WINDOW: EASYSCALE},
    "window closes": {WINDOW: PWM},
    "doubt": {WINDOW: UNKNOWN, EASYSCALE: UNKNOWN, PWM: UNKNOWN},
    "other chip": {SHUTDOWN: UNKNOWN, WINDOW: UNKNOWN, PWM: UNKNOWN},
}


class ChipModel:
    """Appends each change of mode to `events`. Calls must come in time order."""

    def __init__(self, clock: Clock, chip: Chip, events: "list[Event]") -> None:
        self._clock = clock
        self._events = events
        self._pin_shutdown = round(clock.ceiling(PIN_SHUTDOWN))
        self.chip = chip
        self.state = UNKNOWN
        self.wake = None  # type: WakeUp | None
        self.shutdown_began = 0
        self.resting_since = None  # type: int | None
        self.pin_low_since = None  # type: int | None
        self._is_shutdown_sure = False
        self._code = None  # type: int | None

    @property
    def deadline(self) -> float:
        if self.state == WINDOW and self.wake:
            return min(self.wake.closes, self._pin_deadline())
        return self._pin_deadline()

    def switch_to(self, chip: Chip) -> None:
        """A frame has shown that the chip is not the one that was guessed."""
        if "entry-window-max" not in chip.limits or self.state == SHUTDOWN:
            self._step("other chip")
            self.wake = None
        self.chip = chip
        self._code = None

    def advance(self, now: int) -> None:
        while self.state == WINDOW or self.pin_low_since is not None:
            deadline = self.deadline
            if deadline > now:
                return
            if deadline == self._pin_deadline():
                self._shut_down(int(deadline) - self._pin_shutdown, int(deadline))
                self._is_shutdown_sure = True
            elif self.wake and self.wake.is_sure:
                self._step("window closes")
                self._events.append(Mode(self.wake.tick, self.wake.closes, PWM))
            else:
                self._step("doubt")

    def pin_edge(self, tick: int) -> None:
        self.pin_low_since = tick if self.pin_low_since is None else None
        self._wake_up(tick)

    def rest(self, fall: int) -> None:
        self.resting_since = fall
        if self.chip.has_modes:
            self._shut_down(fall, fall + round(self._clock.ticks(TI["shutdown-min"])))

    def release(self, rise: int) -> None:
        if self.resting_since is not None:
            # Times are whole ticks, so 2.5 ms in a simulator's dump is surely a shutdown.
            least = rise - self.resting_since - (self._clock.slack - 1)
            self._is_shutdown_sure |= least >= self._clock.ticks(TI["shutdown-min"])
        self.resting_since = None
        self._wake_up(rise)

    def low(self, fall: int, rise: int) -> None:
        """Any low while the entry window is open. The chip cannot tell a slow bit from an entry."""
        if self.wake and self.wake.see(fall, rise) and self._step("entry"):
            if self.chip.resets_code:
                self._code = self.chip.layout.highest_value
            self._events.append(Mode(self.wake.tick, rise, EASYSCALE, self._code))

    def doubt(self) -> None:
        """The chip may have shut down."""
        self._step("doubt")
        self._code = None

    def take(self, frame: Frame, is_heard: "bool | None", is_sound: bool) -> None:
        """Decide whether the chip acts on a frame. A sound frame breaks no limit by itself."""
        if frame.ack == NACK or not frame.is_for_chip:
            frame.taken = False
        elif frame.ack == ACK:
            frame.taken = True
        elif is_sound or is_heard is False:
            frame.taken = is_heard
        if frame.taken is not False:
            self._code = frame.value if frame.taken else None

    def finish(self, now: int) -> None:
        if self.state == SHUTDOWN:
            self._events.append(Mode(self.shutdown_began, now, SHUTDOWN))

    def _step(self, stimulus: str) -> bool:
        before = self.state
        self.state = TRANSITIONS[stimulus].get(before, before)
        return self.state != before

    def _pin_deadline(self) -> float:
        if self.pin_low_since is None or self.state == SHUTDOWN or not self.chip.has_pwm_pin:
            return NEVER
        return self.pin_low_since + self._pin_shutdown

    def _shut_down(self, began: int, now: int) -> None:
        if self._step("long low"):
            self.shutdown_began, self._is_shutdown_sure = began, False
            if not self.chip.keeps_code:
                self._code = None
            self._events.append(Onset(Mode(began, now, SHUTDOWN)))

    def _wake_up(self, tick: int) -> None:
        is_held_by_pin = self.pin_low_since is not None and self.chip.has_pwm_pin
        if self.resting_since is None and not is_held_by_pin and self._step("release"):
            self._events.append(Mode(self.shutdown_began, tick, SHUTDOWN))
            self.wake = WakeUp(
                self._clock, self.chip, self.shutdown_began, tick, self._is_shutdown_sure
            )
