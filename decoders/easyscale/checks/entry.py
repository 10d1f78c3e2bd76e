"""The rules on the entry pattern, and on frames that depend on the chip's mode.

A missing or wrong entry is a fault only if the driver meant to send frames. So a wake-up is checked
when the first frame after it comes. While the mode is unknown, no frame is reported as ignored.
"""

from ..clock import NEVER, Clock
from ..events import CTRL_PIN, EASYSCALE, PWM, PWM_PIN, SHUTDOWN, Finding
from ..pieces import BrokenFrame, Burst, Frame
from ..state.entry_window import WakeUp
from ..state.model import ChipModel
from .margins import Margins
from .shutdowns import LONGEST_BLINK, ShutdownChecks

MOST_RESTARTS = 2


class EntryChecks:
    def __init__(
        self, clock: Clock, model: ChipModel, margins: Margins, shutdowns: ShutdownChecks
    ) -> None:
        self._shutdowns = shutdowns
        self._clock = clock
        self._model = model
        self._margins = margins
        # The wake-up that the last frame followed, and what was wrong with its entry.
        self._checked = None  # type: WakeUp | None
        self._entry_faults = []  # type: list[Finding]
        self._try = None  # type: tuple[WakeUp, Burst] | None
        self._last_framed = None  # type: WakeUp | None
        self._restarts = 0
        self._last_code = None  # type: int | None

    @property
    def open_since(self) -> float:
        """The earliest tick at which a finding that is still to come can start."""
        wake = self._model.wake_needing_entry
        return wake.began if wake and wake is not self._last_framed else NEVER

    def note_try(self, low: Burst) -> None:
        """If this lone low is the first after a wake-up, it was meant as the entry."""
        wake = self._model.wake_needing_entry
        if wake and wake is self._model.wake and not wake.low_count:
            self._try = wake, low

    def note_pwm(self) -> None:
        """PWM before any frame shows that no entry was meant."""
        if self._model.wake_needing_entry is not self._last_framed:
            self._checked = self._last_framed = self._model.wake_needing_entry
            self._entry_faults, self._restarts, self._last_code = [], 0, None

    def check_broken(self, burst: BrokenFrame) -> "list[Finding]":
        return self._check_entry(False) + self._check_ignored(burst, self._model.mode)

    def check_frame(self, frame: Frame, mode: str, joins_entry: bool) -> "list[Finding]":
        model, findings = self._model, []
        if model.wake_needing_entry is self._last_framed:
            self._restarts = 0
        else:
            findings = self._check_entry(joins_entry) + self._check_restart()
        if mode in (PWM, SHUTDOWN):
            return findings + self._check_ignored(frame, mode)
        if model.chip.damaged_by_zero_step and model.chip.is_meant_by(frame.word):
            code, last, self._last_code = frame.word.value, self._last_code, frame.word.value
            if code and last == 0:
                findings.append(
                    Finding("zero-step", model.chip, frame.start, frame.end, code, 0, frame)
                )
        return findings

    def _check_restart(self) -> "list[Finding]":
        wake = self._last_framed = self._model.wake_needing_entry
        self._last_code = None
        if not wake or wake.tick - wake.began >= self._clock.ticks(LONGEST_BLINK):
            self._restarts = 0
            return []
        self._restarts += 1
        if self._restarts <= MOST_RESTARTS:
            return []
        chip = self._model.chip
        return [
            Finding(
                "restart",
                chip,
                wake.began,
                wake.tick,
                self._restarts,
                MOST_RESTARTS,
                cause=self._shutdowns.cause,
            )
        ]

    def _check_entry(self, joins_entry: bool) -> "list[Finding]":
        """The first frame after a wake-up shows that EasyScale was meant."""
        wake = self._model.wake_needing_entry
        if wake is self._checked or self._model.mode == SHUTDOWN:
            return []
        self._checked, self._entry_faults = wake, []
        if not wake or joins_entry:
            return []
        tried = self._try[1] if self._try and self._try[0] is wake else None
        if wake.selected == EASYSCALE:
            self._check_low(wake, *wake.best_low)
        elif not wake.is_sure:
            return [self._long_low("entry-doubtful", wake, wake)]
        elif tried:
            self._entry_faults = self._check_low(wake, tried.start, tried.end)
        elif wake.before_long_entry:
            case = "entry-timing/shutdown"
            self._entry_faults = [self._long_low(case, wake, wake.before_long_entry)]
        elif wake.selected != PWM and wake.best_low[1] > wake.tick:
            # Some parts take this low for the entry, so it is checked as one.
            self._entry_faults = self._check_low(wake, *wake.best_low)
            if self._shutdowns.cause:
                self._entry_faults = [
                    f.with_cause(self._shutdowns.cause) for f in self._entry_faults
                ]
        return self._entry_faults[:]

    def _check_low(self, wake: WakeUp, fall: int, rise: int) -> "list[Finding]":
        chip, bounds, rate = self._model.chip, self._model.bounds, self._clock.rate
        delay, low = fall - wake.tick, rise - fall
        complete = delay + self._clock.ticks(chip.limits["entry-low-min"])
        is_late = bounds.window - delay < bounds.least_entry
        findings = []
        for case, name, measured, is_broken, start, end in (
            ("late", "entry-window-max", complete, is_late, fall, rise),
            ("early", "entry-delay-min", delay, delay < bounds.least_delay, wake.tick, fall),
            ("short", "entry-low-min", low, low < bounds.least_entry, fall, rise),
        ):
            self._margins.note(chip, name, measured)
            if is_broken:
                case, seconds, limit = "entry-timing/" + case, measured / rate, chip.limit(name)
                findings.append(
                    Finding(
                        case,
                        chip,
                        start,
                        end,
                        seconds,
                        limit,
                        details={"delay": delay / rate, "wake": wake.tick},
                    )
                )
        return findings

    def _check_ignored(self, frame: "Frame | BrokenFrame", mode: str) -> "list[Finding]":
        model, chip, wake, rate = self._model, self._model.chip, self._model.wake, self._clock.rate
        pin, cause, details = CTRL_PIN, None, {}  # type: tuple[str, str | None, dict[str, object]]
        measured, limit = None, None  # type: tuple[float | None, float | None]
        if mode == SHUTDOWN:
            case, pin = "pin", PWM_PIN
            measured = (frame.start - (model.pin_low_since or 0)) / rate
            limit = chip.limit("pin-shutdown-min")
        elif mode != PWM or not wake:
            return []
        elif self._entry_faults:
            case, cause = "bad-entry", "entry-timing"
            measured, limit = self._entry_faults[0].measured, self._entry_faults[0].limit
        elif wake.pin_low:
            case, pin = "after-pin", PWM_PIN
            measured, limit = wake.pin_low / rate, chip.limit("pin-shutdown-min")
        else:
            case, cause, details = "no-entry", self._shutdowns.cause, {"wake": wake.tick}
            measured, limit = 0.0, chip.limit("entry-low-min")
        case = "frame-ignored/" + case
        return [
            Finding(case, chip, frame.start, frame.end, measured, limit, frame, pin, cause, details)
        ]

    def _long_low(self, case: str, low: WakeUp, wake: WakeUp) -> Finding:
        """A finding on the low that ended at `low`, to be drawn with the window of `wake`."""
        chip, seconds = self._model.chip, (low.tick - low.began) / self._clock.rate
        limit = chip.limit("shutdown-min")
        return Finding(case, chip, low.began, low.tick, seconds, limit, details={"wake": wake.tick})
