"""The rules on pulses that are in no frame: stray ones, and lows that are nearly something else.

A lone low may turn out to be a cycle of slow PWM, so its finding waits until that is decided.
"""

from ..clock import NEVER, Clock
from ..events import EASYSCALE, Finding, PwmRun
from ..framing.shapes import TIMEOUT
from ..pieces import Burst, EntryPulse, StrayPulses
from ..state.model import ChipModel
from .margins import Margins


class LonePulseChecks:
    """Each check reads `model` as it is before the piece."""

    def __init__(self, clock: Clock, model: ChipModel, margins: Margins) -> None:
        self._clock = clock
        self._model = model
        self._margins = margins
        # A low like an entry pulse, out of place, and whether the chip was in EasyScale mode.
        self._entry_like = None  # type: tuple[Burst, bool] | None
        self._waiting = []  # type: list[Finding]
        self._slow_run = None  # type: PwmRun | None

    @property
    def open_since(self) -> float:
        """The earliest tick at which a finding that is still to come can start."""
        starts = [finding.start for finding in self._waiting]
        return min(starts + [self._entry_like[0].start if self._entry_like else NEVER])

    def check_burst(self, burst: Burst) -> "list[Finding]":
        is_entry_like = isinstance(burst, EntryPulse) and burst.is_on_known_line
        if not (is_entry_like or isinstance(burst, StrayPulses)):
            return []
        if burst.count > 1:
            chip = self._model.chip
            return [Finding("stray-pulses", chip, burst.start, burst.end, burst.count, 0)]
        if burst.end - burst.start < self._model.bounds.least_power_save:
            self._waiting.append(self._stray("stray-pulses/power-save", burst))
        elif not is_entry_like:
            self._waiting.append(self._stray("stray-pulses/one", burst))
        elif self._model.chip.has_modes and not self._is_a_try(burst):
            self._entry_like = burst, self._model.mode == EASYSCALE
        return []

    def check_low(self, fall: int, rise: int) -> None:
        """A low that is no cycle of fast PWM is about to end."""
        model, chip = self._model, self._model.chip
        if fall == model.origin:
            return
        if rise - fall >= model.bounds.least_shutdown:
            self._margins.note(chip, "shutdown-min", rise - fall)
        elif rise - fall >= model.bounds.least_doubtful and not model.is_in_entry(fall, rise):
            seconds, limit = (rise - fall) / self._clock.rate, chip.limit("shutdown-min")
            self._waiting.append(Finding("shutdown-short", chip, fall, rise, seconds, limit))

    def add_next_piece(self, is_a_frame: bool) -> None:
        """Away from a wake-up, a low like an entry pulse needs a frame after it."""
        if not self._entry_like:
            return
        (low, was_entered), self._entry_like = self._entry_like, None
        if not is_a_frame:
            self._waiting.append(self._stray("stray-pulses/entry", low))
        elif was_entered:
            chip, seconds = self._model.chip, (low.end - low.start) / self._clock.rate
            limit = chip.limit("entry-low-min")
            self._waiting.append(Finding("re-entry", chip, low.start, low.end, seconds, limit))

    def add_end(self, now: int) -> None:
        if self._entry_like:
            self.add_next_piece(now - self._entry_like[0].end < self._clock.ticks(TIMEOUT))

    def add_slow_run(self, run: PwmRun) -> None:
        self._slow_run = run
        self._waiting = [finding for finding in self._waiting if not self._is_a_cycle(finding)]

    def release(self, before: float) -> "list[Finding]":
        """Return the findings that start before a tick, and that no slow PWM has explained."""
        if not self._waiting:
            return []
        due = [f for f in self._waiting if f.start < before and not self._is_a_cycle(f)]
        self._waiting = [finding for finding in self._waiting if finding.start >= before]
        for finding in due:
            if finding.rule == "shutdown-short":
                self._margins.note(finding.chip, "shutdown-min", finding.end - finding.start)
        return due

    def _is_a_cycle(self, finding: Finding) -> bool:
        run = self._slow_run
        return bool(
            run and run.start <= finding.start <= run.end and finding.end < run.end + run.period
        )

    def _is_a_try(self, low: Burst) -> bool:
        wake = self._model.wake
        return bool(wake and not wake.lows) or self._model.is_in_entry(low.start, low.end)

    def _stray(self, case: str, low: Burst) -> Finding:
        length = (low.end - low.start) / self._clock.rate
        return Finding(case, self._model.chip, low.start, low.end, 1, 0, details={"length": length})
