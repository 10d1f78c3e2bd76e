"""What the analysis hands to a report. It is all finished data, and no report needs anything else.

`check` gives a `CheckResult` for each file, and `decode` a `Decoding`. Times are in ticks, unless a
comment says otherwise, and the `Timebase` turns them into seconds. `records` has the public part.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from easyscale import events as core
from easyscale.datasheet.chips import Chip

from . import records
from .settings import Criteria, Settings

Span = tuple[int, int]


class Timebase(NamedTuple):
    """`rate` is in ticks per second. Tick 0 is `offset` ticks into the file's time axis."""

    rate: float
    offset: int

    def seconds(self, tick: float) -> float:
        return (self.offset + round(tick)) / self.rate


class Brightness(core.Event):
    """What the backlight does from `start` until the next one. Unknown values are None.

    If the chip's scale is not known, `percent` is the `code`'s share of the highest code.
    `is_sure` is false if the chip may not have followed. With `is_faded_to`, it came gradually.
    """

    __slots__ = ("chip", "code", "is_faded_to", "is_sure", "mode", "percent")

    def __init__(
        self,
        start: int,
        chip: Chip,
        mode: str,
        percent: float | None,
        code: int | None,
        is_sure: bool,
        is_faded_to: bool = False,
    ) -> None:
        self.start = self.end = start
        self.chip = chip
        self.mode = mode
        self.percent = percent
        self.code = code
        self.is_sure = is_sure
        self.is_faded_to = is_faded_to

    @property
    def has_scale(self) -> bool:
        return self.code is None or self.chip.scale.percent(self.code) is not None


class SteadyHigh(core.Event):
    """From `start` on, the chip is in PWM mode and its pin stays high."""


class Phase(NamedTuple):
    start: int
    end: int
    # None where the capture has no data.
    level: int | None
    # Whether it was longer than the capture shows.
    is_cut: bool


class Place(NamedTuple):
    """What to show of one pin: `view` is all of it, with a finding's `mark` and an entry window."""

    pin: str
    view: Span
    mark: Span | None
    window: Span | None


class Waveform(NamedTuple):
    place: Place
    # They cover the view, and a few phases beside the mark. None stands for many that are left out.
    phases: list[Phase | None]
    # For a chart of an analog trace: evenly spaced ticks, and the least and the most volts at each.
    volts: list[tuple[int, float, float]]


class Fault(NamedTuple):
    """A rule that fired and follows from no other, with the rules that follow from it.

    `group` has its counts and times, and `worst` its texts: `problem`, `fix` and `caption`.
    """

    group: records.FindingGroup
    worst: core.Finding
    effects: list[records.FindingGroup]
    waveform: Waveform | None
    # The part of a long capture that is worth opening in a viewer.
    part_to_see: Span | None


class FrameRow(NamedTuple):
    """A frame, or with no command a broken one, and the rules that it breaks."""

    start: int
    command: core.Command | None
    rules: set[str]


@dataclass(frozen=True)
class Charts:
    """The details that only a page has room for. Each holds a bounded part of any capture."""

    # If there are very many, only the first, last, lowest and highest of each stretch of time.
    brightness: list[Brightness]
    # The first of each stretch of time in one mode.
    modes: list[Brightness]
    # Each frame's start, the percent that it asks for, and whether it was ignored; none if many.
    requests: list[tuple[int, float, bool]]
    # Some findings of each rule, from all parts of the capture.
    findings: dict[str, list[core.Finding]]
    first_wake_up: Waveform | None
    # The lows and highs that occur in bits, in microseconds.
    bits: list[tuple[float, float]]
    faulty_bits: list[tuple[float, float]]
    frames: list[FrameRow]
    faulty_frame_count: int
    runs: list[core.PwmRun]
    run_count: int


@dataclass(frozen=True)
class CheckResult:
    summary: records.Summary
    faults: list[Fault]
    # The brightness at the end.
    ending: Brightness | None
    # What the check could not see, by name, and what to do about it.
    unchecked: dict[str, str]
    # What the report must say about how the capture was read, in sentences.
    remarks: list[str]
    # The rules that could not apply, and why.
    skipped: dict[str, str]
    first_codes: list[int]
    # In hertz, of the longest run.
    pwm_frequency: float | None
    # Only for a report that sets `NEEDS_CHARTS`.
    charts: Charts | None
    chip: Chip
    settings: Settings
    criteria: Criteria
    timebase: Timebase
    # The part of the capture that was checked.
    span: Span
    # False if only the PWM pin was captured.
    has_ctrl: bool
    seconds_taken: float


class Unusable(NamedTuple):
    file: str
    message: str


class SignalInfo(NamedTuple):
    """One line of `easyscale signals`. `fields` has the JSON keys."""

    fields: dict[str, Any]
    has_whole_frames: bool
    remark: str


@dataclass(frozen=True)
class Decoding:
    """`events` streams: it gives lists of events in time order while the capture is being read."""

    file: str
    timebase: Timebase
    chip: Chip | None
    rset: float | None
    events: Iterator[list[core.Event]]
    # If so, the output says which file each event is from.
    is_one_of_several: bool = False

    def record(self, event: core.Event) -> records.Event:
        start, end = self.timebase.seconds(event.start), self.timebase.seconds(event.end)
        if isinstance(event, core.Command):
            word = event.frame.word
            percent, millivolts, milliamps = event.outputs(self.rset)
            return records.Frame(
                start=start,
                end=end,
                variant=word.layout.variant,
                address=word.address,
                register=word.register,
                value=word.value,
                rfa=word.rfa,
                ack=cast(Any, event.ack),
                percent=percent,
                millivolts=millivolts,
                milliamps=milliamps,
                taken=event.accepted,
            )
        if isinstance(event, core.Mode):
            return records.Mode(start=start, end=end, mode=cast(Any, event.mode))
        if isinstance(event, core.PwmRun):
            frequency = self.timebase.rate / event.period
            return records.PwmRun(
                start=start,
                end=end,
                frequency=frequency,
                duty=event.duty,
                fade=event.fade,
                milliamps=event.milliamps(self.chip, self.rset),
            )
        assert isinstance(event, core.Finding)
        return records.Finding(
            start=start,
            end=end,
            rule=event.rule,
            severity=cast(records.Severity, event.severity),
            message=event.message,
            measured=event.measured,
            limit=event.limit,
        )
