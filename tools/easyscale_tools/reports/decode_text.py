"""The text of `decode`: a line for each event."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import IO

from easyscale import events as core
from easyscale.texts import describe_outliers, describe_output, pwm_texts
from easyscale.units import format_quantity

from ..errors import display_name
from ..results import Decoding, SteadyHigh
from .style import Style
from .wording import ANSWERS, moment

MODES = {
    "shutdown": "shutdown for {}",
    "easyscale": "EasyScale, entered in {}",
    "pwm": "PWM, because no entry came in {}",
}
TIME_WIDTH, KIND_WIDTH = 13, 7


def write_events(out: IO[str], decodings: Iterable[Decoding]) -> None:
    for number, decoding in enumerate(decodings):
        if decoding.is_one_of_several:
            out.write("\n" * bool(number) + f"{display_name(decoding.file)}:\n")
        listing = Listing(out, decoding)
        for events in decoding.events:
            for event in events:
                listing.add(event)
            out.flush()
        listing.sum_up_frame()


class Listing:
    """A driver that breaks a rule in every bit gets one line a frame for it, and the fix once."""

    def __init__(self, out: IO[str], decoding: Decoding) -> None:
        self._decoding = decoding
        self._style = Style.of(out)
        self._out = out
        # A faulty driver gets the same few texts again and again.
        self._wrap = lru_cache(256)(self._style.wrap)
        self._last_start = self._frame_end = -float("inf")
        self._repeats: Counter[str] = Counter()
        # The end of a shutdown, if that was the last mode, frame or run.
        self._woke: int | None = None
        # The rules that have had a line, and the cases that have had their fix.
        self._listed: set[str] = set()
        self._advised: set[str] = set()

    def add(self, event: core.Event) -> None:
        if event.start >= self._frame_end:
            self.sum_up_frame()
        if isinstance(event, SteadyHigh):
            self._write(max(event.start, self._last_start), "pwm", "PWM: the pin stays high, 100 %")
        elif isinstance(event, core.Finding):
            self._add_finding(event)
        else:
            self._add_short_wake_up(event)
            self._write(event.start, *describe(event, self._decoding))
            if isinstance(event, core.Command):
                self._frame_end = event.end

    def sum_up_frame(self) -> None:
        if self._repeats:
            more = [
                f"{rule} {count - 1} more" for rule, count in self._repeats.items() if count > 1
            ]
            self._repeats.clear()
            if more:
                self._write(self._last_start, "", f"in this frame: {', '.join(more)}")

    def _add_short_wake_up(self, event: core.Event) -> None:
        """A wake-up that ends before its window does selects no mode, but the backlight flashes."""
        is_shutdown = isinstance(event, core.Mode) and event.mode == core.SHUTDOWN
        if is_shutdown and self._woke is not None:
            length = format_quantity((event.start - self._woke) / self._decoding.timebase.rate, "s")
            self._write(
                max(self._woke, self._last_start),
                "mode",
                f"awake for {length}, between two shutdowns",
            )
        self._woke = event.end if is_shutdown else None

    def _add_finding(self, finding: core.Finding) -> None:
        if finding.frame:
            self._frame_end = max(self._frame_end, finding.frame.end)
        if finding.start < self._frame_end:
            self._repeats[finding.rule] += 1
            if self._repeats[finding.rule] > 1:
                return
        text = finding.problem
        self._listed.add(finding.rule)
        if finding.cause not in self._listed and finding.case not in self._advised:
            text = finding.message
            self._advised.add(finding.case)
        self._write(finding.start, finding.severity, f"{finding.rule}  {text}")

    def _write(self, start: float, kind: str, text: str) -> None:
        self._last_start, style = start, self._style
        time = moment(self._decoding.timebase.seconds(start))
        margin = TIME_WIDTH + KIND_WIDTH + 4
        if kind != "frame" and margin + len(text) > style.width:
            text = self._wrap(text, " " * margin).lstrip()
        self._out.write(
            f"{time:>{TIME_WIDTH}}  {style.paint(kind.ljust(KIND_WIDTH), kind)}  {text}\n"
        )


def describe(event: core.Event, decoding: Decoding) -> tuple[str, str]:
    if isinstance(event, core.Command):
        word = event.frame.word
        has_register = word.register or len(event.chip.registers) > 1
        register = f"  register {word.register}" if has_register else ""
        output = describe_output(event.outputs(decoding.rset))
        width = 26 if decoding.rset else 16
        text = f"0x{word.address:02X}{register}  code {word.value:3}  {output:{width}}"
        remarks = filter(None, (ANSWERS[event.ack], "ignored" if event.accepted is False else ""))
        return "frame", f"{text}  {', '.join(remarks)}".rstrip()
    length = format_quantity((event.end - event.start) / decoding.timebase.rate, "s")
    if isinstance(event, core.Mode):
        return "mode", MODES[event.mode].format(length)
    assert isinstance(event, core.PwmRun)
    milliamps = event.milliamps(decoding.chip, decoding.rset)
    text = f"{pwm_texts(event, decoding.timebase.rate, milliamps)[0]}, for {length}"
    outliers = describe_outliers(event, decoding.timebase.rate)
    return "pwm", f"{text}; {outliers}" if outliers else text
