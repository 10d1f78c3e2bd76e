"""Pass the PWM on each pin to a tracker, and the tracker's runs to the checks and the model.

PWM arrives in three ways, and each has a class here:

    CtrlPwm      cycles on CTRL that framing has recognized as PWM
    SlowCtrlPwm  lone lows on CTRL, which are cycles of slow PWM if they keep one period
    PinPwm       all edges of the PWM pin, which does not go through framing
"""

from .checks.entry import EntryChecks
from .checks.lone_pulses import LonePulseChecks
from .checks.pwm import PwmChecks
from .clock import NEVER, Clock
from .events import CTRL_PIN, EASYSCALE, PWM_PIN, Event, Finding, Onset, PwmRun
from .framing.shapes import FEWEST_CYCLES
from .state.model import ChipModel
from .state.pwm_runs import OutOfRangeCycles, PwmTracker


class CtrlPwm:
    """The model must see an edge before `feed` does. Call `stop` at the tracker's deadline."""

    pin = CTRL_PIN
    # From this many cycles on, they are PWM whatever their shape.
    sure_count = 1  # type: float

    def __init__(
        self,
        clock: Clock,
        model: ChipModel,
        checks: PwmChecks,
        entry_checks: EntryChecks,
        lone_checks: LonePulseChecks,
    ) -> None:
        self.tracker = PwmTracker(clock, self.pin, self.sure_count)
        self._model = model
        self._checks = checks
        self._entry_checks = entry_checks
        self._lone_checks = lone_checks

    def feed(self, edges: "list[int]") -> "list[Event]":
        return self._report(self.tracker.feed(edges))

    def feed_edge(self, tick: int) -> "list[Event]":
        """A tracker that has stopped begins again with a fall."""
        return self.feed([tick]) if self.tracker.is_running or self._is_low() else []

    def stop(self, now: int, at_capture_end: bool = False) -> "list[Event]":
        """The cycles have ceased, or something else has begun."""
        if not self.tracker.is_running:
            return []
        found = self.tracker.stop()
        events = self._report(found)
        runs = [run for run in found if type(run) is PwmRun]
        if runs and self._dims():
            last = runs[-1]
            # PWM that the capture cuts goes on, unless the pin is high and a cycle is overdue.
            overdue = last.end + round(last.period)
            if at_capture_end and (self._is_low() or now <= overdue + last.period / 4):
                events += self._model.dim(last.end, last.last_duty)
            else:
                events += self._model.dim(min(overdue, now), None)
        return events

    def _report(self, found: "list[Onset | PwmRun]") -> "list[Event]":
        events = []  # type: list[Event]
        for event in found:
            if isinstance(event, OutOfRangeCycles):
                events += self._checks.check_frequency(event)
            elif isinstance(event, PwmRun) and event.is_announced:
                events += [event] + self._end_run(event)
            else:
                run = event.of if isinstance(event, Onset) else event
                assert isinstance(run, PwmRun)
                events += [event] + self._begin_run(run)
        return events

    def _begin_run(self, run: PwmRun) -> "list[Event]":
        events = list(self._checks.check_onset(run))  # type: list[Event]
        if self._dims():
            if self._model.mode != EASYSCALE:
                self._entry_checks.note_pwm()
            events += self._model.dim(run.start, run.duty)
        return events

    def _end_run(self, run: PwmRun) -> "list[Event]":
        return list(self._checks.check_frequency(run))

    def _is_low(self) -> bool:
        model = self._model
        return (model.pin_low_since if self.pin == PWM_PIN else model.low_since) is not None

    def _dims(self) -> bool:
        """Whether this is the pin on which PWM dims the chip."""
        return self._model.chip.has_pwm_pin == (self.pin == PWM_PIN)


class SlowCtrlPwm(CtrlPwm):
    sure_count = NEVER
    # After frames, a lone low is hardly the start of PWM, so its finding need not wait.
    _has_frames_since_shutdown = False

    def add_frame(self) -> None:
        self._has_frames_since_shutdown = True
        self.tracker.short_runs_until = -NEVER

    def add_entry(self, fall: int) -> None:
        """After an entry, a few like lows are no PWM, unless the entry low was their first."""
        self.tracker.short_runs_until = min(self.tracker.short_runs_until, fall)

    def add_long_low(self) -> None:
        self._has_frames_since_shutdown = False

    def stop(self, now: int, at_capture_end: bool = False) -> "list[Event]":
        return (
            super().stop(now, at_capture_end)
            if self.tracker.is_running
            else list(self._lone_checks.flush())
        )

    def _report(self, found: "list[Onset | PwmRun]") -> "list[Event]":
        current = self.tracker.current
        for run in [event.of if isinstance(event, Onset) else event for event in found] + [current]:
            if type(run) is PwmRun:
                self._lone_checks.add_slow_run(run)
        may_be_pwm = current or not self._has_frames_since_shutdown
        before = self.tracker.open_since if may_be_pwm else NEVER
        return super()._report(found) + list(self._lone_checks.flush(CTRL_PIN, before))


class PinPwm(CtrlPwm):
    pin = PWM_PIN
    sure_count = FEWEST_CYCLES

    def add_edge(self, tick: int) -> "list[Event]":
        """Show one edge to the checks, the model and the tracker."""
        fall, tracker = self._model.pin_low_since, self.tracker
        if fall is not None:
            self._lone_checks.check_shutdown(PWM_PIN, fall, tick)
            # If the tracker has stopped during this low, the low is only the pause after a run.
            if tracker.is_running and not tracker.is_sure:
                self._lone_checks.check_pin_low(fall, tick)
        return self._model.pin_edge(tick) + self.feed_edge(tick)

    def stop(self, now: int, at_capture_end: bool = False) -> "list[Event]":
        are_lone = self._model.chip.has_pwm_pin and not self.tracker.is_sure
        findings = self._lone_checks.flush(PWM_PIN)
        return super().stop(now, at_capture_end) + list(findings if are_lone else ())

    def check_mode(self) -> "list[Finding]":
        """A run that was legal when it began may be a conflict after an entry or a frame."""
        run = self.tracker.current
        return self._checks.check_conflict(run) if run else []
