"""The rules on PWM: its frequency, its pin, and what it does to the entry window."""

from ..clock import NEVER
from ..datasheet.chips import MARGINAL_ENTRY
from ..events import CTRL_PIN, EASYSCALE, PWM_PIN, UNKNOWN, Finding, PwmRun  # noqa: F401
from ..pieces import Frame
from ..shapes import SURE_CYCLES
from ..state.entry_window import WakeUp
from ..state.facts import Facts
from ..state.pwm_runs import OutOfRangeCycles
from .causes import with_causes
from .check import Check


class PwmChecks(Check):
    """A run is checked when it is new, and its frequency again when it ends.

    `open_since` is set for as long as PWM may still be what follows the last wake-up.
    """

    needs_every_frame = False

    def __init__(self) -> None:
        # For each pin and rule, the start of the run that it last fired on.
        self._reported = {}  # type: dict[tuple[str, str], int]
        # The finding on PWM that selected EasyScale at the last wake-up. It may cause later ones.
        self._accident = []  # type: list[Finding]
        # The last frame, and the last long run on CTRL since then.
        self._last_frame = None  # type: Frame | None
        self._last_run = None  # type: PwmRun | None

    def on_wake_up(self, wake: WakeUp) -> None:
        self.open_since, self._accident = wake.tick if wake.is_sure else wake.began, []

    def on_pwm(self, run: PwmRun, is_new: bool, facts: Facts) -> None:
        if is_new and run.pin == CTRL_PIN:
            if facts.wake_needing_entry and self.open_since != NEVER:
                self._check_window(run, facts.wake_needing_entry, facts)
            if run.cycles >= SURE_CYCLES - 1:
                self._last_run = run
        elif is_new and not facts.window:
            self.open_since = NEVER
        if is_new:
            self._check_conflict(run, facts.mode, facts)
        if run.pin == facts.dimming_pin and "pwm-min" in self.chip.limits:
            self._check_frequency(run)

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        """A run on the PWM pin that was legal when it began is a conflict after an entry."""
        is_entry = pin == CTRL_PIN and facts.window and facts.is_entry(fall, rise)
        if is_entry and facts.window is facts.wake_needing_entry and facts.pins.pin_run:
            self._check_conflict(facts.pins.pin_run, EASYSCALE, facts)

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        run, self._last_run, self._last_frame, self.open_since = self._last_run, None, frame, NEVER
        if run and self._shares_unknown_mode(run, facts):
            frequency = self.clock.rate / run.period
            self.report("pwm-conflict/unknown", frame.start, frame.end, frequency, None, frame)
        if not self.chip.needs_pwm_pin_high:
            return
        if facts.pins.pin_run:
            self._check_conflict(facts.pins.pin_run, facts.mode, facts)
        elif facts.pins.low_since[PWM_PIN] is not None and facts.mode in (EASYSCALE, UNKNOWN):
            self.report("pwm-conflict/pin-low", frame.start, frame.end, None, None, frame, PWM_PIN)

    def _check_conflict(self, run: PwmRun, mode: str, facts: Facts) -> None:
        chip, is_entered = self.chip, mode == EASYSCALE
        is_shared = self._last_frame and self._shares_unknown_mode(self._last_frame, facts)
        if run.pin == PWM_PIN:
            if chip.needs_pwm_pin_high and (is_entered or is_shared):
                self._report_once("pwm-conflict/pin", run)
        elif chip.has_pwm_pin or not chip.has_modes:
            self._report_once("pwm-conflict/" + ("en" if chip.has_modes else "no-dimming"), run)
        elif is_entered or is_shared:
            self._report_once("pwm-conflict" if is_entered else "pwm-conflict/unknown", run)

    def _check_frequency(self, run: PwmRun) -> None:
        if run.period_error == NEVER:
            return
        bounds, rate, count = self.bounds, self.clock.rate, len(self.results.findings)
        slowest, fastest = self.chip.limit("pwm-min"), self.chip.limit("pwm-max")
        if (run.period + run.period_error) * fastest < rate:
            self._report_once("pwm-frequency/fast", run, fastest)
        elif (run.period - run.period_error) * slowest > rate:
            shutdown = bounds.least_pin_shutdown if run.pin == PWM_PIN else bounds.least_shutdown
            shuts_down = run.period * (1 - run.duty) >= shutdown
            self._report_once("pwm-frequency" + "/shutdown" * shuts_down, run, slowest)
        if len(self.results.findings) > count or not isinstance(run, OutOfRangeCycles):
            for name in ("pwm-min", "pwm-max"):
                self.note_margin(name, rate / run.period)

    def _shares_unknown_mode(self, earlier: "Frame | PwmRun", facts: Facts) -> bool:
        """Whether the mode is unknown, and is the same as it was for the `earlier` frame or run."""
        since = facts.wake.tick if facts.wake else facts.origin
        return facts.mode == UNKNOWN and earlier.start >= since

    def _check_window(self, run: PwmRun, wake: WakeUp, facts: Facts) -> None:
        """PWM before any frame shows that the driver meant no entry. Check that it sent none."""
        fall, rise = wake.best_low
        is_lone, is_entered = (
            rise - fall > run.period + self.clock.slack,
            wake.selected == EASYSCALE,
        )
        inside, limit = wake.time_in_window(fall, rise), self.chip.limits["entry-low-min"]
        is_marginal = not is_entered and inside < self.clock.ceiling(limit)
        if not wake.is_sure:
            if not (is_lone and is_entered):
                return
            case = "entry-doubtful/pwm"
            self.report_time(case, wake.began, wake.tick, "shutdown-min", wake=wake.tick)
        elif is_entered or inside >= self.clock.ceiling(MARGINAL_ENTRY * limit):
            case = ("entry-marginal" if is_marginal else "entry-accidental") + "/lone" * is_lone
            limit *= MARGINAL_ENTRY if is_marginal else 1
            self.report(case, fall, rise, self.seconds(inside), limit / 1e6, wake=wake.tick)
        else:
            self.open_since = self.open_since if facts.window else NEVER
            return
        self.open_since, self._accident = NEVER, self.results.findings[-1:]

    def _report_once(self, case: str, run: PwmRun, limit: "float | None" = None) -> None:
        key, findings = (run.pin, case.partition("/")[0]), self.results.findings
        if self._reported.get(key) != run.start:
            self._reported[key] = run.start
            frequency, low = self.clock.rate / run.period, self.seconds(run.period * (1 - run.duty))
            self.report(case, run.start, run.end, frequency, limit, None, run.pin, low=low)
            findings[-1:] = with_causes(findings[-1:], self._accident)
