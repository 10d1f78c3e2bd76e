"""Follow the PWM on both pins, and show each run to the rules and to the chip."""

from .checks.entry import EntryChecks
from .checks.lone_pulses import LonePulseChecks
from .checks.margins import Margins
from .checks.pwm import PwmChecks
from .checks.pwm_pin import PinRules
from .clock import NEVER, Clock
from .events import EASYSCALE, Event, Finding, Onset, PwmRun
from .framing.shapes import FEWEST_CYCLES, PWM_CYCLES
from .pieces import Frame
from .state.model import ChipModel
from .state.pwm_runs import OutOfRangeCycles, PwmTracker


class Runs:
    """There is a tracker for each kind of PWM.

    `fast` gets what was split off as PWM, `slow` the lone lows that may be cycles of slower PWM,
    and `pin` all of the PWM pin.
    """

    def __init__(
        self,
        clock: Clock,
        model: ChipModel,
        margins: Margins,
        glitch: float,
        entry_checks: EntryChecks,
        lone_checks: LonePulseChecks,
    ) -> None:
        self._model = model
        self._entry_checks = entry_checks
        self._lone_checks = lone_checks
        self._pwm_checks = PwmChecks(clock, model, margins)
        self._pin_rules = PinRules(clock, model, margins, glitch)
        self.fast = PwmTracker(clock, "ctrl", sure_count=1)
        self.slow = PwmTracker(clock, "ctrl")
        self.pin = PwmTracker(clock, "pwm", sure_count=FEWEST_CYCLES)
        self.trackers = self.fast, self.slow, self.pin
        self._has_frames_since_shutdown = False
        self.see_chip()

    @property
    def open_since(self) -> float:
        return min([self._pwm_checks.open_since] + [one.open_since for one in self.trackers])

    def see_chip(self) -> None:
        self.fast.periods = self.pin.periods = self._model.bounds.pwm_periods

    def add_long_low(self) -> None:
        self._has_frames_since_shutdown = False

    def check_frame(self, frame: Frame) -> "list[Finding]":
        self._has_frames_since_shutdown = True
        self.slow.fewest = PWM_CYCLES
        return self._pwm_checks.check_frame(frame, self.pin.current is not None) + self.check_pin()

    def check_pin(self) -> "list[Finding]":
        """PWM that was legal on the PWM pin may be no longer, after an entry or a frame."""
        run = self.pin.current
        return self._pwm_checks.check_conflict(run) if run else []

    def take_pin_edge(self, tick: int) -> "list[Event]":
        self._pin_rules.check_low(tick, self.pin.deadline != NEVER)
        return self._model.pin_edge(tick) + self.feed(self.pin, [tick])

    def feed(self, tracker: PwmTracker, edges: "list[int]") -> "list[Event]":
        """The chip has seen these edges. A tracker that has stopped begins again with a fall."""
        low_since = self._model.pin_low_since if tracker is self.pin else self._model.low_since
        if tracker.deadline == NEVER and len(edges) == 1 and low_since is None:
            return []
        return self._check(tracker, tracker.feed(edges))

    def stop(self, tracker: PwmTracker, now: int) -> "list[Event]":
        if tracker.deadline == NEVER:
            return list(self._lone_checks.release(NEVER)) if tracker is self.slow else []
        found = tracker.stop()
        events = self._check(tracker, found)
        runs = [run for run in found if type(run) is PwmRun and self._dims(run)]
        if runs:
            events += self._model.dim(min(runs[-1].end + round(runs[-1].period), now), None)
        if tracker is self.pin:
            events += self._pin_rules.release()
        return events

    def _check(self, tracker: PwmTracker, found: "list[Onset | PwmRun]") -> "list[Event]":
        events = []  # type: list[Event]
        for event in found:
            if isinstance(event, OutOfRangeCycles):
                events += self._pwm_checks.check_frequency(event)
            else:
                events += [event] + self._check_run(tracker, event)
        if tracker is self.slow:
            current = tracker.current
            if current:
                self._lone_checks.add_slow_run(current)
            is_dimming = current or not self._has_frames_since_shutdown
            events += self._lone_checks.release(tracker.open_since if is_dimming else NEVER)
        return events

    def _check_run(self, tracker: PwmTracker, event: "Onset | PwmRun") -> "list[Event]":
        run = event.of if isinstance(event, Onset) else event
        assert isinstance(run, PwmRun)
        if tracker is self.slow:
            self._lone_checks.add_slow_run(run)
        elif tracker is self.pin:
            self._pin_rules.see_run()
        if run is event and run.is_announced:
            return list(self._pwm_checks.check_frequency(run))
        events = list(self._pwm_checks.check_onset(run))  # type: list[Event]
        if self._dims(run):
            if self._model.mode != EASYSCALE:
                self._entry_checks.note_pwm()
            events += self._model.dim(run.start, run.duty)
        return events

    def _dims(self, run: PwmRun) -> bool:
        return self._model.chip.has_pwm_pin == (run.pin == "pwm")
