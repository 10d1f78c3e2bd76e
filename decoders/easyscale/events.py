"""What the core reports. `start` and `end` are in ticks. No event changes once it is made."""

from .catalog.formatting import fill_in
from .catalog.rule import NOTE, ON_EITHER_PIN
from .catalog.rules import CASES, RULE_BY_NAME
from .datasheet.chips import Chip
from .pieces import BrokenFrame, Frame

UNKNOWN, SHUTDOWN, EASYSCALE, PWM = "unknown", "shutdown", "easyscale", "pwm"
# The answers to a frame with RFA.
ACK, NACK, UNDECIDED = "ack", "nack", "unknown"
# CTRL is called EN on a 24-bit chip, and only those chips have a PWM pin.
CTRL_PIN, PWM_PIN = "ctrl", "pwm"


class Event:
    __slots__ = ("end", "start")

    def __init__(self, start: int, end: int) -> None:
        self.start = start
        self.end = end


class Command(Event):
    """A frame, and what the chip made of it. `accepted` is None where the capture cannot tell.

    `findings` are those that came with the frame. They also follow it as events of their own.
    """

    __slots__ = ("accepted", "ack", "chip", "findings", "frame")

    def __init__(
        self,
        frame: Frame,
        chip: Chip,
        ack: "str | None",
        accepted: "bool | None",
        findings: "list[Finding]",
    ) -> None:
        self.start = frame.start
        self.end = frame.end
        self.frame = frame
        self.chip = chip
        self.ack = ack
        self.accepted = accepted
        self.findings = findings

    @property
    def rule(self) -> "str | None":
        """The first rule that the frame itself breaks."""
        own = [
            finding
            for finding in self.findings
            if finding.frame is self.frame and finding.severity != NOTE
        ]
        return min(own, key=lambda finding: bool(finding.cause)).rule if own else None

    @property
    def is_for_chip(self) -> bool:
        return self.chip.is_meant_by(self.frame.word)

    def outputs(self, rset: "float | None") -> "tuple[float | None, int | None, float | None]":
        """Return the percent, millivolts and milliamps that the frame asks for, where known."""
        word = self.frame.word
        return self.chip.outputs(word.register, word.value, rset) if self.is_for_chip else NO_OUTPUT


NO_OUTPUT = None, None, None


class Mode(Event):
    """A change of mode. The times are those of the low or the entry window that caused it."""

    __slots__ = ("mode",)

    def __init__(self, start: int, end: int, mode: str) -> None:
        super().__init__(start, end)
        self.mode = mode


class State(Event):
    """The chip from `start` until the next state.

    `code` is the last code that it got, for `register`. If the chip may have missed or misread it,
    `is_code_sure` is false. `duty` is that of its PWM, if known, and 0 during a long low.
    `is_ignoring` says that it has
    just ignored a frame.
    """

    __slots__ = ("chip", "code", "duty", "is_code_sure", "is_ignoring", "mode", "register")

    def __init__(
        self,
        start: int,
        chip: Chip,
        mode: str,
        code: "int | None",
        register: "int | None",
        is_code_sure: bool,
        duty: "float | None",
        is_ignoring: bool,
    ) -> None:
        self.start = self.end = start
        self.chip = chip
        self.mode = mode
        self.code = code
        self.register = register
        self.is_code_sure = is_code_sure
        self.duty = duty
        self.is_ignoring = is_ignoring


class Outliers:
    """The few `cycles` of a run whose high, or low, is unlike the others'. `phase` is the worst."""

    def __init__(self, cycles: int, is_high: bool, phase: int) -> None:
        self.cycles = cycles
        self.is_high = is_high
        self.phase = phase


NO_OUTLIERS = Outliers(0, True, 0)


class PwmRun(Event):
    """Cycles of one period, in ticks. Their duty is the same too, unless the run is a `fade`.

    A fade has its mean `duty`, and `last_duty` at its end.
    `period_error` is how far the period can be off, through sampling and a changing duty. It is
    infinite if a phase spans one sample, since whole cycles may then have been missed.
    `is_announced` says whether the run has had an `Onset`.
    """

    __slots__ = (
        "cycles",
        "duty",
        "fade",
        "is_announced",
        "last_duty",
        "outliers",
        "period",
        "period_error",
        "pin",
    )

    def __init__(
        self,
        start: int,
        end: int,
        pin: str,
        cycles: int,
        period: float,
        period_error: float,
        duty: float,
        last_duty: float,
        fade: bool,
        is_announced: bool,
        outliers: Outliers,
    ) -> None:
        super().__init__(start, end)
        self.pin = pin
        self.cycles = cycles
        self.period = period
        self.period_error = period_error
        self.duty = duty
        self.last_duty = last_duty
        self.fade = fade
        self.is_announced = is_announced
        self.outliers = outliers

    def milliamps(self, chip: "Chip | None", rset: "float | None") -> "float | None":
        """The LED current that the run asks for, if it is on the pin that dims this chip."""
        is_dimming = chip is not None and chip.has_pwm_pin == (self.pin == PWM_PIN)
        return chip.milliamps_at(self.duty, rset) if chip and is_dimming else None


class Onset(Event):
    """The beginning of a shutdown or a PWM run, reported before its end is known.

    Some hosts never say that a capture has ended, and would otherwise not show the last one.
    """

    __slots__ = ("of",)

    def __init__(self, of: "Mode | PwmRun") -> None:
        super().__init__(of.start, of.end)
        self.of = of


class Finding(Event):
    """A broken rule. `case` names its entry in the catalog, and `details` fill in the texts.

    `measured` and `limit` are in SI units. `frame` is the frame that it is about, if any, and `pin`
    the pin that shows it. `cause` names another rule, if this finding only follows from that one.
    """

    __slots__ = ("_details", "case", "cause", "chip", "frame", "limit", "measured", "pin", "rule")

    def __init__(
        self,
        case: str,
        chip: Chip,
        start: int,
        end: int,
        measured: "float | None",
        limit: "float | None",
        frame: "Frame | BrokenFrame | None" = None,
        pin: str = CTRL_PIN,
        cause: "str | None" = None,
        details: "dict[str, object] | None" = None,
    ) -> None:
        self.start = start
        self.end = end
        self.case = case
        self.rule = case.partition("/")[0]
        self.chip = chip
        self.measured = measured
        self.limit = limit
        self.frame = frame
        self.pin = pin
        self.cause = cause
        self._details = details or {}

    @property
    def details(self) -> "dict[str, object]":
        return self._details

    @property
    def severity(self) -> str:
        return RULE_BY_NAME[self.rule].severity

    @property
    def traits(self) -> "tuple[str, ...]":
        return RULE_BY_NAME[self.rule].traits + CASES[self.case].traits

    @property
    def problem(self) -> str:
        postscript = RULE_BY_NAME[self.rule].postscript if self.frame else ""
        place = "On the PWM pin: " if self.pin == PWM_PIN and ON_EITHER_PIN in self.traits else ""
        return place + self._filled_in(CASES[self.case].problem + postscript)

    @property
    def fix(self) -> str:
        return self._filled_in(CASES[self.case].fix)

    @property
    def message(self) -> str:
        return "{} Fix: {}".format(self.problem, self.fix)

    @property
    def caption(self) -> str:
        return self._filled_in(CASES[self.case].caption or RULE_BY_NAME[self.rule].caption)

    def with_case(self, case: str, more: "dict[str, object]") -> "Finding":
        return self._copy(case, self.cause, dict(self.details, **more))

    def for_origin(self, origin: str) -> "Finding":
        """The finding in the words that suit a capture of this origin."""
        case = self.case + "/" + origin
        return self.with_case(case, {}) if case in CASES else self

    def with_cause(self, cause: str) -> "Finding":
        return self._copy(self.case, cause, self.details)

    def _copy(self, case: str, cause: "str | None", details: "dict[str, object]") -> "Finding":
        same = self.chip, self.start, self.end, self.measured, self.limit, self.frame, self.pin
        return Finding(case, *same, cause=cause, details=details)

    def _filled_in(self, text: str) -> str:
        return fill_in(text, self.chip, self.measured, self.limit, self.details)
