"""What the library returns and the JSON output holds. Times are seconds on the file's own axis."""

from dataclasses import InitVar, dataclass
from typing import Literal

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True, kw_only=True)
class Frame:
    """One command. `taken` says whether the chip accepted it, where the capture can tell."""

    start: float
    end: float
    variant: int
    address: int
    register: int | None
    value: int
    rfa: bool
    ack: Literal["ack", "nack", "unknown"] | None
    percent: float | None
    millivolts: float | None
    milliamps: float | None
    taken: bool | None


@dataclass(frozen=True, kw_only=True)
class Mode:
    """The low or the entry window that put the chip in a mode."""

    start: float
    end: float
    mode: Literal["shutdown", "easyscale", "pwm"]


@dataclass(frozen=True, kw_only=True)
class PwmRun:
    """Cycles of one frequency in hertz and one duty from 0 to 1; a `fade` has its mean duty."""

    start: float
    end: float
    frequency: float
    duty: float
    fade: bool
    milliamps: float | None = None


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A broken rule. `measured` and `limit` are in seconds, hertz or plain numbers."""

    start: float
    end: float
    rule: str
    severity: Severity
    message: str
    measured: float | None
    limit: float | None


Event = Frame | Mode | PwmRun | Finding
TYPE_NAMES = {Frame: "frame", Mode: "mode", PwmRun: "pwm", Finding: "finding"}


@dataclass(frozen=True, kw_only=True)
class FindingGroup:
    """All findings of one rule. `first` is when it first fired; the rest is its worst case.

    `cause` names another rule, if these findings only follow from that one. `fix` is the part of
    `message` that says what to change.
    """

    rule: str
    severity: Severity
    count: int
    first: float
    start: float
    message: str
    measured: float | None
    limit: float | None
    cause: str | None
    fix: str


@dataclass(frozen=True, kw_only=True)
class Margin:
    """The measurement that came closest to a limit, or went furthest past it."""

    name: str
    worst: float
    limit: float


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What the backlight does at the end of the capture. None stands for unknown.

    `value` is the code that the chip surely holds. `percent` is 0 when it is shut down, the code's
    share of full scale in EasyScale mode, and the last duty in PWM mode. `milliamps` needs `rset`
    and a named chip.
    """

    mode: Literal["shutdown", "easyscale", "pwm"] | None
    value: int | None
    percent: float | None
    milliamps: float | None = None


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The result of a check, as JSON has it. `findings` has root causes first.

    `unchecked` names what the check could not see. It changes the verdict only with `require`.
    """

    file: str
    signal: str
    verdict: Literal["pass", "fail"]
    frames: int
    findings: list[FindingGroup]
    margins: list[Margin]
    unchecked: list[str]
    outcome: Outcome


@dataclass(frozen=True, kw_only=True)
class Report(Summary):
    """The library's result of a check. `str` gives the text that `easyscale check` prints."""

    # This is no field, since the fields are the JSON keys.
    text: InitVar[str]

    def __post_init__(self, text: str) -> None:
        vars(self)["_text"] = text

    def __str__(self) -> str:
        return str(vars(self)["_text"])

    def assert_passed(self) -> None:
        """Raise an AssertionError with the report's text, unless the verdict is a pass."""
        # pytest then shows the caller's line, and not this one.
        __tracebackhide__ = True
        if self.verdict != "pass":
            raise AssertionError(str(self))
