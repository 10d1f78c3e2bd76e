"""The rules on the entry pattern, and on frames that depend on the chip's mode.

A missing or wrong entry is a fault only if the driver meant to send frames. So a wake-up is checked
when the first frame after it comes. While the mode is unknown, no frame is reported as ignored.

A chip that frames had dimmed needs no new frame to show that. If it wakes at full brightness and
stays so, the entry was wrong or is missing, or else the code is.
"""

from ..clock import NEVER
from ..events import EASYSCALE, PWM, PWM_PIN, SHUTDOWN, UNKNOWN, Finding, PwmRun  # noqa: F401
from ..pieces import BrokenFrame, Burst, CoarseBurst, EntryPulse, Frame
from ..state.entry_window import WakeUp
from ..state.facts import Facts
from .check import Check
from .shutdowns import cause_of_shutdown

# In microseconds. Full brightness for this long is easy to see.
VISIBLE_FLASH = 20000


class EntryChecks(Check):
    """`open_since` is set while the entry after the last wake-up is still to be checked."""

    needs_every_frame = False
    # Since the last wake-up: the lone low that was meant as the entry, and the first fault in it.
    _try = None  # type: Burst | None
    _fault = None  # type: Finding | None
    # The code of a dimmed chip that was shut down, until the driver has set the brightness again.
    _lost_code = None  # type: int | None

    def on_wake_up(self, wake: WakeUp) -> None:
        self.open_since, self._try, self._fault = wake.began, None, None
        if wake.code_before not in (None, self.chip.layout.highest_value):
            self._lost_code = wake.code_before
        self._wait_for_brightness(wake.tick)

    def on_gap(self, start: int, end: int) -> None:
        self.open_since = NEVER
        self._stop_waiting()

    def on_pwm(self, run: PwmRun, is_new: bool, facts: Facts) -> None:
        """PWM before any frame shows that no entry was meant."""
        if is_new and run.pin == facts.dimming_pin:
            self._stop_waiting()
            if facts.mode != EASYSCALE:
                self.open_since = NEVER

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        wake = facts.wake_needing_entry
        if isinstance(burst, EntryPulse) and wake and not wake.has_low:
            self._try = burst
        elif isinstance(burst, BrokenFrame):
            self._check_entry(facts, False)
            self._check_ignored(burst, facts.mode, facts)
        if isinstance(burst, (BrokenFrame, CoarseBurst)):
            self._stop_waiting()
        self._wait_for_brightness(burst.end)

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        self._wait_for_brightness(rise)

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        if self.chip.has_modes and (facts.mode != EASYSCALE or self.open_since != NEVER):
            wake = facts.wake_needing_entry
            is_unseen = facts.mode == UNKNOWN and wake and wake.tick < self.results.since
            if is_unseen or not (wake and wake.is_sure):
                self.results.unchecked.add("entry")
            self._stop_waiting()
            self._check_entry(facts, facts.joins_entry(frame))
            self._check_ignored(frame, facts.mode_for(frame), facts)

    def expire(self, facts: Facts) -> None:
        """The driver has left the pins alone since a resume. A low means that it goes on."""
        wake, code, end = facts.wake_needing_entry, self._lost_code, int(self.deadline)
        self.deadline = NEVER
        if facts.mode == EASYSCALE and not self.chip.resets_code:
            self.results.unchecked.add("kept-code")
        if not (wake and self._may_be_at_full_brightness(facts)):
            return
        self._stop_waiting()
        if facts.mode != EASYSCALE and (self._try or wake.before_long_entry or facts.mode != PWM):
            self._check_entry(facts, False)
        if not self._fault and facts.mode != UNKNOWN:
            case = "entry-missing" if facts.mode == PWM else "code-missing"
            time, cause = VISIBLE_FLASH / 1e6, cause_of_shutdown(facts)
            self.report(case, wake.tick, end, time, time, cause=cause, code=code)

    def finish(self, now: int, facts: Facts) -> None:
        if self._lost_code is not None and self._may_be_at_full_brightness(facts):
            self.results.unchecked.add("resume")

    def _wait_for_brightness(self, since: int) -> None:
        if self._lost_code is not None:
            self.deadline = since + round(self.clock.ticks(VISIBLE_FLASH))

    def _stop_waiting(self) -> None:
        self._lost_code, self.deadline = None, NEVER

    def _may_be_at_full_brightness(self, facts: Facts) -> bool:
        is_awake = set(facts.pins.low_since.values()) == {None}
        return is_awake and (facts.mode != EASYSCALE or self.chip.resets_code)

    def _check_entry(self, facts: Facts, joins_entry: bool) -> None:
        """The first frame after a wake-up shows that EasyScale was meant."""
        wake, is_due, self.open_since = facts.wake_needing_entry, self.open_since != NEVER, NEVER
        if not (wake and is_due) or joins_entry or facts.mode == SHUTDOWN:
            return
        count = len(self.results.findings)
        if wake.selected == EASYSCALE:
            self._check_low(wake, *wake.best_low)
        elif not wake.is_sure:
            self.report_time(
                "entry-doubtful", wake.began, wake.tick, "shutdown-min", wake=wake.tick
            )
            return
        elif self._try:
            self._check_low(wake, self._try.start, self._try.end)
        elif wake.before_long_entry:
            case, woke = "entry-timing/shutdown", wake.before_long_entry.tick
            self.report_time(case, wake.began, wake.tick, "shutdown-min", wake=woke)
        elif wake.selected != PWM and wake.best_low[1] > wake.tick:
            # Some parts take this low for the entry, so it is checked as one.
            self._check_low(wake, *wake.best_low, cause=cause_of_shutdown(facts))
        self._fault = next(iter(self.results.findings[count:]), None)

    def _check_low(self, wake: WakeUp, fall: int, rise: int, cause: "str | None" = None) -> None:
        bounds, delay, low, woke = self.bounds, fall - wake.tick, rise - fall, wake.tick
        complete = delay + self.clock.ticks(self.chip.limits["entry-low-min"])
        is_late = bounds.window - delay < bounds.least_entry
        for case, name, measured, is_broken, start, end in (
            ("late", "entry-window-max", complete, is_late, fall, rise),
            ("early", "entry-delay-min", delay, delay < bounds.least_delay, woke, fall),
            ("short", "entry-low-min", low, low < bounds.least_entry, fall, rise),
        ):
            self.note_margin(name, measured)
            if not is_broken:
                self.is_too_coarse(name, measured, start, end)
            else:
                case, seconds, limit = (
                    "entry-timing/" + case,
                    self.seconds(measured),
                    self.chip.limit(name),
                )
                self.report(
                    case,
                    start,
                    end,
                    seconds,
                    limit,
                    cause=cause,
                    delay=self.seconds(delay),
                    wake=woke,
                )

    def _check_ignored(self, frame: "Frame | BrokenFrame", mode: str, facts: Facts) -> None:
        wake, fault, start, end = facts.wake, self._fault, frame.start, frame.end
        pin_limit = self.chip.limits.get("pin-shutdown-min", 0) / 1e6
        if mode == SHUTDOWN:
            low = self.seconds(start - (facts.pins.low_since[PWM_PIN] or 0))
            self.report("frame-ignored/pin", start, end, low, pin_limit, frame, PWM_PIN)
        elif mode == PWM and fault:
            case = "frame-ignored/bad-entry"
            self.report(case, start, end, fault.measured, fault.limit, frame, cause=fault.rule)
        elif mode == PWM and wake and wake.pin_low:
            low = self.seconds(wake.pin_low)
            self.report("frame-ignored/after-pin", start, end, low, pin_limit, frame, PWM_PIN)
        elif mode == PWM and wake:
            case = "frame-ignored/" + ("wakes" if facts.has_just_woken else "no-entry")
            cause, limit = cause_of_shutdown(facts), self.chip.limit("entry-low-min")
            self.report(case, start, end, 0.0, limit, frame, cause=cause, wake=wake.tick)
