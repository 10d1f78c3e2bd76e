"""The rules on pulses that are in no frame, on either pin.

A lone low may turn out to be the first cycle of slow PWM. So its finding waits in a list. It is
dropped if a PWM run comes to cover it, and reported otherwise.
"""

from ..clock import NEVER, Clock
from ..events import CTRL_PIN, EASYSCALE, PWM_PIN, SHUTDOWN, Finding, PwmRun
from ..framing.shapes import TIMEOUT
from ..pieces import Burst, EntryPulse, ForeignPulses, Frame, StrayPulses
from ..state.model import ChipModel
from .margins import Margins


class LonePulseChecks:
    def __init__(
        self, clock: Clock, model: ChipModel, margins: Margins, glitch: float, is_known: bool
    ) -> None:
        self._clock = clock
        self._model = model
        self._margins = margins
        self._glitch = glitch
        self._waiting = []  # type: list[Finding]
        # A low like an entry that follows no wake-up, and the mode in which it came. What it means
        # depends on the piece after it.
        self._lone_entry = None  # type: tuple[EntryPulse, str] | None
        self._try_at = None  # type: int | None
        # The first low after a wake-up, if it is nearly as long as a shutdown. Before a frame it is
        # a late entry, which the entry rules report.
        self._long_try = None  # type: Finding | None
        self._is_known = is_known
        # While the line is unknown: one finding for all stray pulses, placed at the first.
        self._early = None  # type: Finding | None
        self._slow_run = None  # type: PwmRun | None

    @property
    def open_since(self) -> float:
        """The earliest tick at which a finding that is still to come can start."""
        starts = [
            finding.start for finding in self._waiting + [self._long_try, self._early] if finding
        ]
        return min(starts + [self._lone_entry[0].start if self._lone_entry else NEVER])

    def set_known(self) -> "list[Finding]":
        """The line has shown itself to be EasyScale, so the pulses before that were stray."""
        early, self._early, self._is_known = self._early, None, True
        return [early] if early else []

    def check_burst(self, burst: Burst) -> "list[Finding]":
        model = self._model
        is_like_entry = isinstance(burst, EntryPulse)
        if not isinstance(burst, (EntryPulse, StrayPulses, ForeignPulses)):
            return []
        if burst.count > 1:
            return self._report(
                [Finding("stray-pulses", model.chip, burst.start, burst.end, burst.count, 0)]
            )
        if burst.end - burst.start < model.bounds.least_power_save:
            self._add_stray("stray-pulses/power-save", burst.start, burst.end)
        elif not is_like_entry:
            self._add_stray("stray-pulses/one", burst.start, burst.end)
        elif self._is_a_try(burst):
            self._try_at = burst.start if model.wake is model.wake_needing_entry else None
        elif model.chip.has_modes and isinstance(burst, EntryPulse):
            self._lone_entry = burst, model.mode
        return []

    def check_shutdown(self, pin: str, fall: int, rise: int, frame: "Frame | None" = None) -> None:
        """A low on either pin is about to end. Note it if it is a shutdown, or nearly one."""
        model, chip = self._model, self._model.chip
        if fall == model.origin:
            return
        if pin == PWM_PIN:
            if rise - fall >= model.bounds.least_pin_shutdown:
                self._margins.note(chip, "pin-shutdown-min", rise - fall)
        elif model.bounds.is_shutdown(rise - fall):
            self._margins.note(chip, "shutdown-min", rise - fall)
        elif model.may_be_shutdown(fall, rise):
            seconds, limit = (rise - fall) / self._clock.rate, chip.limit("shutdown-min")
            finding = Finding("shutdown-short", chip, fall, rise, seconds, limit, frame)
            if fall == self._try_at:
                self._long_try = finding
            else:
                self._waiting.append(finding)

    def check_pin_low(self, fall: int, rise: int) -> None:
        """A low on the PWM pin is about to end, and no PWM is known to run there."""
        model, chip, seconds = self._model, self._model.chip, (rise - fall) / self._clock.rate
        # While EN shuts the chip down, the PWM pin may do anything.
        en_low = 0 if model.low_since is None else rise - model.low_since
        is_off = model.mode == SHUTDOWN or en_low > model.bounds.most_ack
        if is_off or fall == model.origin or rise - fall >= model.bounds.least_pin_shutdown:
            return
        if seconds < self._glitch:
            case, limit = "glitch/pin", self._glitch  # type: tuple[str, float | None]
        elif model.mode == EASYSCALE and not chip.allows_pwm_with_frames:
            case, limit = "pwm-conflict/pin-pulse", None
        else:
            self._add_stray("stray-pulses/pin", fall, rise, PWM_PIN)
            return
        self._waiting.append(Finding(case, chip, fall, rise, seconds, limit, pin=PWM_PIN))

    def add_next_piece(self, is_a_frame: bool) -> None:
        """What a low like an entry means depends on whether a frame comes next."""
        if self._long_try and not is_a_frame:
            self._waiting.append(self._long_try)
        self._long_try = None
        if not self._lone_entry:
            return
        (low, mode), self._lone_entry = self._lone_entry, None
        if not is_a_frame:
            self._add_stray("stray-pulses/entry", low.start, low.end)
        elif mode == EASYSCALE:
            chip, seconds = self._model.chip, (low.end - low.start) / self._clock.rate
            limit = chip.limit("entry-low-min")
            self._waiting.append(Finding("re-entry", chip, low.start, low.end, seconds, limit))
        elif not self._model.wake and low.lead > self._model.bounds.window + self._clock.slack:
            chip, seconds = self._model.chip, low.lead / self._clock.rate
            case, limit = "entry-doubtful/no-shutdown", chip.limit("entry-window-max")
            self._waiting.append(Finding(case, chip, low.start, low.end, seconds, limit))

    def add_end(self, now: int) -> None:
        """If the capture ends soon after such a low, its frame may have been about to come."""
        low = self._lone_entry[0] if self._lone_entry else None
        self.add_next_piece(low is not None and now - low.end < self._clock.ticks(TIMEOUT))

    def add_slow_run(self, run: PwmRun) -> None:
        self._slow_run = run
        self._waiting = [finding for finding in self._waiting if not self._is_a_cycle(finding)]

    def flush(self, pin: str = CTRL_PIN, before: float = NEVER) -> "list[Finding]":
        """Return the findings on one pin that start before a tick, and are no cycle of PWM."""
        if not self._waiting:
            return []
        due = [f for f in self._waiting if f.pin == pin and f.start < before]
        self._waiting = [f for f in self._waiting if f.pin != pin or f.start >= before]
        due = [finding for finding in due if not self._is_a_cycle(finding)]
        for finding in due:
            if finding.rule == "shutdown-short":
                self._margins.note(finding.chip, "shutdown-min", finding.end - finding.start)
        return self._report(due)

    def _report(self, findings: "list[Finding]") -> "list[Finding]":
        """On an unknown line, stray pulses may be another protocol, so they are only counted."""
        if self._is_known:
            return findings
        strays = [one for one in findings if one.rule == "stray-pulses" and one.pin == CTRL_PIN]
        for stray in strays:
            first = self._early or stray
            count = (stray.measured or 0) + ((first.measured or 0) if self._early else 0)
            self._early = Finding(
                "stray-pulses/early", stray.chip, first.start, first.end, count, 0
            )
        return [finding for finding in findings if finding not in strays]

    def _is_a_cycle(self, finding: Finding) -> bool:
        run = self._slow_run
        if not run or finding.pin != run.pin:
            return False
        return run.start <= finding.start <= run.end and finding.end < run.end + run.period

    def _is_a_try(self, low: Burst) -> bool:
        """Whether the low was meant as the entry. Then the entry rules check it."""
        wake = self._model.wake
        return bool(wake and not wake.low_count) or self._model.may_be_entry(low.start, low.end)

    def _add_stray(self, case: str, fall: int, rise: int, pin: str = CTRL_PIN) -> None:
        chip, length = self._model.chip, (rise - fall) / self._clock.rate
        self._waiting.append(
            Finding(case, chip, fall, rise, 1, 0, pin=pin, details={"length": length})
        )
