"""The rules on pulses that are in no frame, on either pin.

A lone low may turn out to be the first cycle of slow PWM. So its finding waits in a list. It is
dropped if a PWM run comes to cover it, and reported otherwise.
"""

from ..clock import NEVER
from ..events import CTRL_PIN, EASYSCALE, PWM, PWM_PIN, SHUTDOWN, UNKNOWN, Finding
from ..pieces import (
    BrokenFrame,
    Burst,
    CoarseBurst,
    CutBurst,
    EntryPulse,
    Frame,
    StrayPulses,
)
from ..shapes import FEWEST_CYCLES, TIMEOUT
from ..state.facts import Facts
from .check import Check


class LonePulseChecks(Check):
    needs_every_frame = False

    def __init__(self, glitch: float) -> None:
        self._glitch = glitch
        self._waiting = []  # type: list[Finding]
        # What a low like an entry means depends on the piece after it. These are its findings for
        # when that piece is a frame, and for when it is not.
        self._if_frame, self._if_no_frame = [], []  # type: tuple[list[Finding], list[Finding]]
        # The finding on a long first low after a wake-up. Before a frame, that is a late entry.
        self._long_try = []  # type: list[Finding]
        # While the line is unknown: one finding for all stray pulses, placed at the first.
        self._early = None  # type: Finding | None
        # The first of them that hold an address. If the line becomes known, they were a frame.
        self._early_frame = []  # type: list[Finding]
        # A TPS624xx takes a lone fall for a change of mode, and loses a frame until this tick.
        self._deaf_until = -NEVER

    def on_frame(self, frame: Frame, ack: "str | None", facts: Facts) -> None:
        if frame.start < self._deaf_until:
            self.results.doubt_frame()
            self._deaf_until = -NEVER
        if self.open_since != NEVER:
            self._decide(True, True)
            # The fast path for frames would not call it.
            self.flush(facts)

    def on_burst(self, burst: Burst, facts: Facts) -> None:
        self._decide(isinstance(burst, BrokenFrame), isinstance(burst, (CutBurst, CoarseBurst)))
        if not isinstance(burst, (EntryPulse, StrayPulses)):
            return
        self._deaf_until = burst.edges[-2] + self.clock.ticks(
            self.chip.limits.get("power-save-min", 0)
        )
        if burst.count > 1:
            stray = Finding("stray-pulses", self.chip, burst.start, burst.end, burst.count, 0)
            self._release(stray, facts)
            has_address_inside = isinstance(burst, StrayPulses) and burst.has_address_inside
            # In an unknown mode, they may be good frames that the capture's start has cut.
            if has_address_inside and facts.mode == PWM and not self._early_frame:
                case = "frame-incomplete/early"
                self._early_frame = [Finding(case, self.chip, burst.start, burst.end, None, None)]
        elif burst.end - burst.start < self.bounds.least_power_save:
            self._waiting.append(self._stray("power-save", burst.start, burst.end))
        elif not isinstance(burst, EntryPulse):
            self._waiting.append(self._stray("one", burst.start, burst.end))
        elif self.chip.has_modes and not is_a_try(burst, facts):
            self._add_lone_entry(burst, facts)

    def on_low(self, pin: str, fall: int, rise: int, facts: Facts) -> None:
        piece = facts.piece
        if fall == facts.origin:
            return
        if pin == PWM_PIN:
            self._check_pin_low(fall, rise, facts)
        elif self.bounds.is_shutdown(rise - fall):
            self.note_margin("shutdown-min", rise - fall)
            self.is_too_coarse("shutdown-min", rise - fall, fall, rise)
        elif facts.may_be_shutdown(fall, rise) and not is_unchecked(piece):
            frame = piece if isinstance(piece, Frame) else None
            finding = self._timed("shutdown-short", fall, rise, rise - fall, "shutdown-min", frame)
            is_try = isinstance(piece, EntryPulse) and is_a_try(piece, facts)
            is_late_entry = is_try and facts.wake is facts.wake_needing_entry
            (self._long_try if is_late_entry else self._waiting).append(finding)

    def flush(self, facts: Facts) -> None:
        if self._early and facts.piece.is_known:
            self.results.findings += [self._early] + self._early_frame
            self._early, self._early_frame = None, []
        waiting, self._waiting = self._waiting, []
        for finding in waiting:
            is_cycle = facts.pins.is_cycle(finding.pin, finding.start, finding.end)
            if is_cycle is None:
                self._waiting.append(finding)
            elif not is_cycle and (finding.pin == CTRL_PIN or self.chip.has_pwm_pin):
                self._release(finding, facts)
        held = (
            self._waiting
            + self._if_no_frame
            + self._long_try
            + ([self._early] if self._early else [])
        )
        self.open_since = min(finding.start for finding in held) if held else NEVER

    def finish(self, now: int, facts: Facts) -> None:
        """If the capture ends soon after a low like an entry, its frame may be still to come."""
        # So may the further cycles of PWM that has just begun on the PWM pin.
        begun = now - FEWEST_CYCLES * self.bounds.pwm_periods[1]
        if facts.mode != EASYSCALE:
            self._waiting = [
                one for one in self._waiting if one.pin == CTRL_PIN or one.start < begun
            ]
        is_soon = any(now - one.end < self.clock.ticks(TIMEOUT) for one in self._if_no_frame)
        self._if_frame = [
            one.with_case("re-entry/last", {}) if one.rule == "re-entry" else one
            for one in self._if_frame
        ]
        self._decide(False, is_soon and (facts.mode != PWM))

    def _decide(self, is_a_frame: bool, may_be_a_frame: bool) -> None:
        self._waiting += self._if_frame if is_a_frame or may_be_a_frame else self._if_no_frame
        self._waiting += [] if is_a_frame else self._long_try
        self._if_frame, self._if_no_frame, self._long_try = [], [], []

    def _add_lone_entry(self, low: EntryPulse, facts: Facts) -> None:
        """A low like an entry follows no wake-up."""
        fall, rise = low.start, low.end
        # It may be the entry of a wake-up that the capture missed, or whose shutdown it cut.
        is_early = fall - low.lead - facts.origin < self.bounds.least_doubtful
        if is_early and low.lead <= self.bounds.window and facts.mode == UNKNOWN:
            return
        self._if_no_frame.append(self._stray("entry", fall, rise))
        if facts.mode == EASYSCALE:
            self._if_frame.append(self._timed("re-entry", fall, rise, rise - fall, "entry-low-min"))
        elif not facts.wake and low.lead > self.bounds.window + self.clock.slack:
            case = "entry-doubtful/no-shutdown"
            self._if_frame.append(self._timed(case, fall, rise, low.lead, "entry-window-max"))

    def _check_pin_low(self, fall: int, rise: int, facts: Facts) -> None:
        en_fall, seconds = facts.pins.low_since[CTRL_PIN], self.seconds(rise - fall)
        en_low = 0 if en_fall is None else rise - en_fall
        # While EN shuts the chip down, the PWM pin may do anything.
        is_off = facts.mode == SHUTDOWN or en_low > self.bounds.most_ack
        if rise - fall >= self.bounds.least_pin_shutdown:
            self.note_margin("pin-shutdown-min", rise - fall)
        elif facts.pins.is_pin_low_alone and not is_off:
            finding = self._stray("pin", fall, rise, PWM_PIN)
            if seconds < self._glitch:
                finding = Finding(
                    "glitch/pin", self.chip, fall, rise, seconds, self._glitch, None, PWM_PIN
                )
            elif facts.mode == EASYSCALE and self.chip.needs_pwm_pin_high:
                case = "pwm-conflict/pin-pulse"
                finding = Finding(case, self.chip, fall, rise, seconds, None, None, PWM_PIN)
            self._waiting.append(finding)

    def _release(self, finding: Finding, facts: Facts) -> None:
        """On an unknown line, stray pulses may be another protocol, so they are only counted."""
        if finding.rule == "shutdown-short":
            self.note_margin("shutdown-min", finding.end - finding.start)
        if facts.piece.is_known or (finding.rule, finding.pin) != ("stray-pulses", CTRL_PIN):
            self.results.findings.append(finding)
            return
        strays = [finding] + ([self._early] if self._early else [])
        first, count = (
            min(strays, key=lambda one: one.start),
            sum(one.measured or 0 for one in strays),
        )
        self._early = Finding("stray-pulses/early", self.chip, first.start, first.end, count, 0)

    def _stray(self, case: str, fall: int, rise: int, pin: str = CTRL_PIN) -> Finding:
        details = {"length": self.seconds(rise - fall)}  # type: dict[str, object]
        return Finding(
            "stray-pulses/" + case, self.chip, fall, rise, 1, 0, None, pin, None, details
        )

    def _timed(
        self, case: str, fall: int, rise: int, ticks: int, limit: str, frame: "Frame | None" = None
    ) -> Finding:
        seconds, due = self.seconds(ticks), self.chip.limit(limit)
        return Finding(case, self.chip, fall, rise, seconds, due, frame)


def is_a_try(low: Burst, facts: Facts) -> bool:
    """Whether the low was meant as the entry. Then the entry rules check it."""
    return bool(facts.wake and not facts.wake.has_low) or facts.may_be_entry(low.start, low.end)


def is_unchecked(piece: object) -> bool:
    """Whether the lows of a piece may be several joined lows, or another protocol."""
    is_foreign = isinstance(piece, StrayPulses) and not piece.is_known and piece.count > 1
    return is_foreign or isinstance(piece, CoarseBurst)
