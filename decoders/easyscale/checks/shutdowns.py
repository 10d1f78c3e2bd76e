"""The rules on shutdowns that the driver did not mean."""

from ..clock import NEVER
from ..events import CTRL_PIN, EASYSCALE, PwmRun
from ..pieces import BrokenFrame, Burst, Frame, LongLow
from ..state.entry_window import WakeUp
from ..state.facts import Facts
from .check import Check

# In microseconds. A backlight that is off for less than this only blinks.
LONGEST_BLINK = 100000
MOST_RESTARTS = 2


def is_left_low(frame: "Frame | BrokenFrame | None", facts: Facts) -> bool:
    """Whether a frame that runs into a long low was meant to leave the backlight on."""
    return isinstance(frame, Frame) and frame.word.value > 0 and facts.chip.has_modes


def cause_of_shutdown(facts: Facts) -> "str | None":
    """The rule that caused the latest long low, if one did."""
    frame = facts.frame_before_long_low
    if isinstance(frame, BrokenFrame):
        return "frame-incomplete"
    return "left-low" if is_left_low(frame, facts) else None


class LeftLowCheck(Check):
    """A frame's last EOS runs into a shutdown, and no good frame follows in time."""

    needs_every_frame = False
    _frame = None  # type: Frame | None
    _rise = NEVER

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        if isinstance(burst, LongLow) and is_left_low(burst.frame, facts):
            self.finish(burst.start, facts)
            self._frame, self._rise, self.open_since = burst.frame, NEVER, burst.start
            self.deadline = burst.start + round(self.clock.ticks(LONGEST_BLINK))

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        if pin == CTRL_PIN and fall == self.open_since:
            self._rise = rise

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        if self._frame and frame.closing and not facts.would_ignore(frame, facts.mode, ack):
            self._frame, self.deadline, self.open_since = None, NEVER, NEVER

    def expire(self, facts: Facts) -> None:
        self.finish(int(self.deadline), facts)

    def finish(self, now: int, facts: Facts) -> None:
        frame, self._frame, self.deadline, self.open_since = self._frame, None, NEVER, NEVER
        # A later frame may have shown a chip whose line may rest low.
        if frame and is_left_low(frame, facts):
            end, code = int(min(self._rise, now)), frame.word.value
            self.report_time("left-low", frame.edges[-1], end, "shutdown-min", frame, code=code)


class RestartCheck(Check):
    """Counts the frames in a row that each follow a brief shutdown of their own."""

    needs_every_frame = False
    _count = 0

    def on_wake_up(self, wake: WakeUp) -> None:
        self.open_since = wake.began

    def on_gap(self, start: int, end: int) -> None:
        self._count, self.open_since = 0, NEVER

    def on_pwm(self, run: PwmRun, is_new: bool, facts: Facts) -> None:
        if is_new and run.pin == facts.dimming_pin and facts.mode != EASYSCALE:
            self._count, self.open_since = 0, NEVER

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        if self.open_since == NEVER:
            self._count = 0
            return
        wake, self.open_since = facts.wake_needing_entry, NEVER
        is_brief = wake and wake.tick - wake.began < self.clock.ticks(LONGEST_BLINK)
        self._count = self._count + 1 if is_brief else 0
        if wake and self._count > MOST_RESTARTS:
            cause = cause_of_shutdown(facts)
            self.report("restart", wake.began, wake.tick, self._count, MOST_RESTARTS, cause=cause)
