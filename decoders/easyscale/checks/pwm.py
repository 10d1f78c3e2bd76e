"""The rules on PWM: its frequency, its pin, and what it does to the entry window."""

from ..clock import NEVER, Clock
from ..datasheet.chips import MARGINAL_ENTRY
from ..events import CTRL_PIN, EASYSCALE, PWM_PIN, UNKNOWN, Finding, PwmRun
from ..framing.shapes import SURE_CYCLES
from ..pieces import Frame
from ..state.entry_window import WakeUp
from ..state.model import ChipModel
from ..state.pwm_runs import OutOfRangeCycles
from .causes import with_causes
from .margins import Margins


class PwmChecks:
    """A run is checked when it is announced, and its frequency again when it ends."""

    def __init__(self, clock: Clock, model: ChipModel, margins: Margins) -> None:
        self._clock = clock
        self._model = model
        self._margins = margins
        # For each pin and rule, the start of the run that it last fired on.
        self._reported = {}  # type: dict[tuple[str, str], int]
        # The wake-up whose window has been checked, or that a frame has followed.
        self._checked = None  # type: WakeUp | None
        # A wake-up at which PWM selected EasyScale, and its findings, which may cause later ones.
        self._accident = None, []  # type: tuple[WakeUp | None, list[Finding]]
        # The last frame and the last long run on CTRL.
        self._last_frame = None  # type: Frame | None
        self._last_run = None  # type: PwmRun | None

    @property
    def open_since(self) -> float:
        wake = self._unchecked_wake_up()
        return (wake.tick if wake.is_sure else wake.began) if wake else NEVER

    @property
    def _pin_must_stay_high(self) -> bool:
        return self._model.chip.has_pwm_pin and not self._model.chip.allows_pwm_with_frames

    def check_onset(self, run: PwmRun) -> "list[Finding]":
        findings = []
        if run.pin == CTRL_PIN:
            findings = self._check_window(run)
            if findings:
                self._accident = self._model.wake_needing_entry, findings
            if run.cycles >= SURE_CYCLES - 1:
                self._last_run = run
        elif not self._model.is_window_open:
            self._checked = self._model.wake_needing_entry
        return self.check_conflict(run) + self.check_frequency(run) + findings

    def check_frame(self, frame: Frame, is_pin_running: bool) -> "list[Finding]":
        model, findings = self._model, []
        self._checked, self._last_frame = model.wake_needing_entry, frame
        if self._last_run and self._shares_unknown_mode(self._last_run):
            frequency = self._clock.rate / self._last_run.period
            case = "pwm-conflict/unknown"
            findings.append(
                Finding(case, model.chip, frame.start, frame.end, frequency, None, frame)
            )
        self._last_run = None
        is_pin_low = model.pin_low_since is not None and self._pin_must_stay_high
        if is_pin_low and model.mode in (EASYSCALE, UNKNOWN) and not is_pin_running:
            case = "pwm-conflict/pin-low"
            findings.append(
                Finding(case, model.chip, frame.start, frame.end, None, None, frame, PWM_PIN)
            )
        return findings

    def check_conflict(self, run: PwmRun) -> "list[Finding]":
        model, chip = self._model, self._model.chip
        is_entered = model.mode == EASYSCALE
        is_shared = self._last_frame is not None and self._shares_unknown_mode(self._last_frame)
        if run.pin == PWM_PIN:
            case = (
                "pwm-conflict/pin" if self._pin_must_stay_high and (is_entered or is_shared) else ""
            )
        elif chip.has_pwm_pin:
            case = "pwm-conflict/en"
        elif not chip.has_modes:
            case = "pwm-conflict/no-dimming"
        else:
            case = "pwm-conflict" if is_entered else "pwm-conflict/unknown" if is_shared else ""
        return self._once(case, run, None) if case else []

    def check_frequency(self, run: PwmRun) -> "list[Finding]":
        chip = self._model.chip
        if (
            chip.has_pwm_pin != (run.pin == PWM_PIN)
            or "pwm-min" not in chip.limits
            or run.period_error == NEVER
        ):
            return []
        findings = self._check_range(run)
        if findings or not isinstance(run, OutOfRangeCycles):
            for name in ("pwm-min", "pwm-max"):
                self._margins.note(chip, name, self._clock.rate / run.period)
        return findings

    def _check_range(self, run: PwmRun) -> "list[Finding]":
        chip, rate = self._model.chip, self._clock.rate
        if (run.period + run.period_error) * chip.limit("pwm-max") < rate:
            return self._once("pwm-frequency", run, chip.limit("pwm-max"), side="less")
        if (run.period - run.period_error) * chip.limit("pwm-min") <= rate:
            return []
        bounds, low = self._model.bounds, run.period * (1 - run.duty)
        shuts_down = low >= (
            bounds.least_pin_shutdown if chip.has_pwm_pin else bounds.least_shutdown
        )
        case = "pwm-frequency/shutdown" if shuts_down else "pwm-frequency"
        return self._once(case, run, chip.limit("pwm-min"), side="more", low=low / rate)

    def _unchecked_wake_up(self) -> "WakeUp | None":
        wake = self._model.wake_needing_entry
        return None if wake is self._checked else wake

    def _shares_unknown_mode(self, earlier: "Frame | PwmRun") -> bool:
        """Whether the mode is unknown, and is the same as it was for the `earlier` frame or run."""
        model = self._model
        since = model.wake.tick if model.wake else model.origin
        return model.mode == UNKNOWN and earlier.start >= since

    def _check_window(self, run: PwmRun) -> "list[Finding]":
        """PWM before any frame shows that the driver meant no entry. Check that it sent none."""
        wake, chip = self._unchecked_wake_up(), self._model.chip
        if not wake:
            return []
        fall, rise = wake.best_low
        is_lone = rise - fall > run.period + self._clock.slack
        if not wake.is_sure:
            return self._check_doubtful_window(wake) if is_lone else []
        inside, limit = wake.time_in_window(fall, rise), chip.limits["entry-low-min"]
        if wake.selected == EASYSCALE or inside >= self._clock.ceiling(limit):
            rule = "entry-accidental"
        elif inside >= self._clock.ceiling(MARGINAL_ENTRY * limit):
            rule, limit = "entry-marginal", MARGINAL_ENTRY * limit
        else:
            self._checked = None if self._model.is_window_open else wake
            return []
        self._checked = wake
        case = rule + "/lone" if is_lone else rule
        return [
            Finding(
                case,
                chip,
                fall,
                rise,
                inside / self._clock.rate,
                limit / 1000000.0,
                details={"wake": wake.tick},
            )
        ]

    def _check_doubtful_window(self, wake: WakeUp) -> "list[Finding]":
        if wake.selected != EASYSCALE:
            return []
        self._checked, chip = wake, self._model.chip
        seconds, limit = (wake.tick - wake.began) / self._clock.rate, chip.limit("shutdown-min")
        case = "entry-doubtful/pwm"
        return [
            Finding(case, chip, wake.began, wake.tick, seconds, limit, details={"wake": wake.tick})
        ]

    def _once(
        self, case: str, run: PwmRun, limit: "float | None", **more: object
    ) -> "list[Finding]":
        frequency = self._clock.rate / run.period
        finding = Finding(
            case,
            self._model.chip,
            run.start,
            run.end,
            frequency,
            limit,
            None,
            run.pin,
            details=more,
        )
        if self._reported.get((run.pin, finding.rule)) == run.start:
            return []
        self._reported[run.pin, finding.rule] = run.start
        wake, causes = self._accident
        return with_causes([finding], causes if wake is self._model.wake_needing_entry else None)
