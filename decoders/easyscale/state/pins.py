"""The chip's two pins: when each fell, and the PWM that it carries.

PWM arrives in three ways, and each has a tracker:

    fast  cycles on CTRL that framing has recognized as PWM
    slow  lone lows on CTRL, which are cycles of slow PWM if they keep one period
    pin   all edges of the PWM pin, which does not go through framing
"""

from ..clock import NEVER, Clock
from ..events import CTRL_PIN, PWM_PIN, Event, PwmRun
from ..pieces import Burst, CoarseBurst, CutBurst, Frame, LongLow, Piece, PwmCycles
from ..shapes import FEWEST_CYCLES
from .pwm_runs import PwmTracker, run_begun_by

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable  # novermin

    # Gets a pin, a tick, and the pin's duty from then on, which is None without PWM.
    Dim = Callable[[str, int, float | None], list[Event]]


class Pins:
    """Each step returns the PWM that it has found, and what `dim` makes of that."""

    def __init__(self, clock: Clock, pin_low_since: "int | None", dim: "Dim") -> None:
        # When each pin fell, or None while it is high.
        self.low_since = {CTRL_PIN: None, PWM_PIN: pin_low_since}
        self._dim = dim
        self._fast, self._slow = PwmTracker(clock, CTRL_PIN, 1), PwmTracker(clock, CTRL_PIN)
        self._pin = PwmTracker(clock, PWM_PIN, FEWEST_CYCLES)
        self._trackers = self._fast, self._slow, self._pin
        # The tracker that gets the edges of the current piece.
        self._own = None  # type: PwmTracker | None
        self._has_frames_since_long_low = False
        # The period of the PWM that the capture's end has cut, if any.
        self._last_period = 0.0
        # For each running tracker, the last run that it has ended.
        self._last_runs = {}  # type: dict[PwmTracker, PwmRun]

    @property
    def deadline(self) -> float:
        return min(self._fast.deadline, self._slow.deadline, self._pin.deadline)

    @property
    def open_since(self) -> float:
        return min(tracker.open_since for tracker in self._trackers)

    @property
    def pin_run(self) -> "PwmRun | None":
        """The run that is going on at the PWM pin."""
        return self._pin.current

    @property
    def is_pin_low_alone(self) -> bool:
        """Whether the PWM pin's low is neither part of sure PWM nor the pause after a run."""
        return self._pin.is_running and not self._pin.is_sure

    @property
    def has_only_pin_pwm(self) -> bool:
        """Whether both pins are high, and only the PWM pin has a run."""
        is_ctrl_idle = not (self._fast.is_running or self._slow.is_running)
        return is_ctrl_idle and self._pin.is_sure and set(self.low_since.values()) == {None}

    def is_cycle(self, pin: str, fall: int, rise: int) -> "bool | None":
        """Whether a low that has ended is a cycle of PWM. None means that it is too soon to say."""
        if pin == PWM_PIN:
            return None if self.is_pin_low_alone else self._pin.is_sure
        answers = self._fast.covers(fall, rise), self._slow.covers(fall, rise)
        # A driver that sends frames does not use PWM. So a single low is reported at once.
        may_be_slow_pwm = self._slow.current or not self._has_frames_since_long_low
        may_be_pwm = answers[0] is None or (answers[1] is None and may_be_slow_pwm)
        return any(answers) or (None if may_be_pwm else False)

    def go_on_evenly(self, pin: str, cycles: PwmCycles) -> bool:
        """Whether no cycle is so much longer than those before it that it could end their run."""
        last_fall = (self._pin if pin == PWM_PIN else self._fast).last_fall
        return cycles.is_even and (
            last_fall is None or cycles.longest < 2 * (cycles.start - last_fall)
        )

    def stopped_low(self, now: int) -> "int | None":
        """After `finish`: the fall of a low that is too long for a cycle of the last PWM."""
        falls = [fall for fall in self.low_since.values() if fall is not None]
        return min(falls) if falls and now - min(falls) > self._last_period else None

    def set_periods(self, periods: "tuple[float, float]") -> None:
        self._fast.periods = self._pin.periods = periods

    def begin_piece(self, piece: Piece) -> "list[Event]":
        """A piece ends the PWM on CTRL, except the kind of which it may be one more cycle."""
        is_lone = isinstance(piece, Burst) and piece.count == 1 and type(piece) is not CoarseBurst
        self._own = self._fast if isinstance(piece, PwmCycles) else self._slow if is_lone else None
        events = []
        if self._own is not self._fast:
            events += self._stop(self._fast, piece.start, isinstance(piece, CutBurst))
        if self._own is not self._slow:
            events += self._stop(self._slow, piece.start)
        if isinstance(piece, Frame):
            self.note_entry(-NEVER)
        if isinstance(piece, (Frame, LongLow)):
            self._has_frames_since_long_low = isinstance(piece, Frame)
        return events

    def note_entry(self, fall: float) -> None:
        """After an entry, a few like lows are no PWM, unless the entry low was their first."""
        self._slow.short_runs_until = min(self._slow.short_runs_until, fall)

    def end_at_shutdown(self, now: int) -> "list[Event]":
        """Slow PWM ends at a shutdown, unless its own lows are as long."""
        fall = self.low_since[CTRL_PIN]
        is_over = fall is not None and self._slow.is_too_long(now - fall)
        return self._stop(self._slow, fall or 0) if is_over else []

    def flip(self, pin: str, tick: int) -> None:
        self.low_since[pin] = tick if self.low_since[pin] is None else None

    def track(self, pin: str, edges: "list[int]") -> "list[Event]":
        """Show edges to their tracker. One that has stopped begins again with a fall."""
        tracker = self._pin if pin == PWM_PIN else self._own
        if tracker and (tracker.is_running or len(edges) > 1 or self.low_since[pin] is not None):
            return self._follow(tracker, tracker.feed(edges))
        return []

    def expire(self, now: int) -> "list[Event]":
        return self._stop(next(one for one in self._trackers if one.deadline == now), now)

    def finish(self, now: int) -> "list[Event]":
        return [event for tracker in self._trackers for event in self._stop(tracker, now, True)]

    def _follow(self, tracker: PwmTracker, found: "list[Event]") -> "list[Event]":
        events = []
        for event in found:
            if type(event) is PwmRun:
                self._last_runs[tracker] = event
            run = run_begun_by(event)
            events += [event] + (self._dim(run.pin, run.start, run.duty) if run else [])
        return events

    def _stop(self, tracker: PwmTracker, now: int, is_cut: bool = False) -> "list[Event]":
        if not tracker.is_running:
            return []
        events = self._follow(tracker, tracker.stop())
        last = self._last_runs.pop(tracker, None)
        if not last:
            return events
        # PWM that the capture cuts goes on, unless the pin is high and a cycle is overdue.
        overdue, is_low = last.end + round(last.period), self.low_since[last.pin] is not None
        is_in_time = now <= overdue + last.period / 4
        if is_cut and (is_low or is_in_time):
            self._last_period = last.period
            return events + self._dim(last.pin, last.end, last.last_duty)
        return events + self._dim(last.pin, now if is_in_time else overdue, None)
