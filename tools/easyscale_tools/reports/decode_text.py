"""The text of `decode`: a line for each event."""

from collections import Counter
from typing import IO

from easyscale import events as core
from easyscale.texts import describe_outliers, describe_output, pwm_texts
from easyscale.units import format_quantity

from ..analysis.collect.steady_highs import Activity
from ..analysis.run.decoding import Analysis
from .style import Style
from .wording import ANSWERS, moment

MODES = {
    "shutdown": "shutdown for {}",
    "easyscale": "EasyScale, entered in {}",
    "pwm": "PWM, because no entry came in {}",
}
TIME_WIDTH, KIND_WIDTH = 13, 7
# In seconds. A shorter high in PWM mode is only the wait for the first cycle.
SHORTEST_STEADY_HIGH = 1e-3


def write_events(out: IO[str], analysis: Analysis) -> None:
    listing = Listing(analysis, Style.of(out))
    for events in analysis.in_time_order(with_states=True):
        for event in events:
            listing.add(event)
        out.write(listing.flush())
        out.flush()
    listing.pass_time(analysis.feeder.span[1])
    listing.sum_up_frame()
    out.write(listing.flush())


class Listing:
    """A driver that breaks a rule in every bit gets one line a frame for it, and the fix once."""

    def __init__(self, analysis: Analysis, style: Style) -> None:
        self._analysis = analysis
        self._style = style
        self._lines: list[str] = []
        self._last_start = self._frame_end = -float("inf")
        self._repeats: Counter[str] = Counter()
        # The end of a shutdown, if that was the last mode, frame or run.
        self._woke: int | None = None
        self._advised: set[str] = set()
        # Whether the chip is in PWM mode with no PWM, and since when, until that has been said.
        self._is_undimmed = False
        self._undimmed_since: float | None = None
        self._activity = Activity(round(SHORTEST_STEADY_HIGH * analysis.capture.rate))
        analysis.feeder.more_checks.append(self._activity)

    def add(self, event: core.Event) -> None:
        if event.start >= self._frame_end:
            self.sum_up_frame()
        if not isinstance(event, core.State | core.Finding):
            self._add_short_wake_up(event)
        self.pass_time(event.start)
        if isinstance(event, core.State):
            self._add_state(event)
        elif isinstance(event, core.Finding):
            self._add_finding(event)
        else:
            self._write(event.start, *describe(event, self._analysis))
            if isinstance(event, core.Command):
                self._frame_end = event.end

    def pass_time(self, now: int) -> None:
        since = self._undimmed_since
        high = self._activity.first_steady_high(now if since is None else since, now)
        if high is not None:
            self._undimmed_since = None
            self._write(max(high, self._last_start), "pwm", "PWM: the pin stays high, 100 %")

    def sum_up_frame(self) -> None:
        if self._repeats:
            more = [
                f"{rule} {count - 1} more" for rule, count in self._repeats.items() if count > 1
            ]
            self._repeats.clear()
            if more:
                self._write(self._last_start, "", f"in this frame: {', '.join(more)}")

    def flush(self) -> str:
        lines, self._lines = self._lines, []
        return "".join(lines)

    def _add_short_wake_up(self, event: core.Event) -> None:
        """A wake-up that ends before its window does selects no mode, but the backlight flashes."""
        is_shutdown = isinstance(event, core.Mode) and event.mode == core.SHUTDOWN
        if is_shutdown and self._woke is not None:
            length = format_quantity((event.start - self._woke) / self._analysis.capture.rate, "s")
            self._write(
                max(self._woke, self._last_start),
                "mode",
                f"awake for {length}, between two shutdowns",
            )
        self._woke = event.end if is_shutdown else None

    def _add_state(self, state: core.State) -> None:
        is_undimmed = state.mode == core.PWM and state.duty == 1
        if is_undimmed != self._is_undimmed:
            since = max(state.start, self._analysis.feeder.range.first)
            self._is_undimmed, self._undimmed_since = is_undimmed, since if is_undimmed else None

    def _add_finding(self, finding: core.Finding) -> None:
        if finding.frame:
            self._frame_end = max(self._frame_end, finding.frame.end)
        if finding.start < self._frame_end:
            self._repeats[finding.rule] += 1
            if self._repeats[finding.rule] > 1:
                return
        text = finding.problem
        if not finding.cause and finding.case not in self._advised:
            text = finding.message
            self._advised.add(finding.case)
        self._write(finding.start, finding.severity, f"{finding.rule}  {text}")

    def _write(self, start: float, kind: str, text: str) -> None:
        self._last_start, style = start, self._style
        time = moment(self._analysis.capture.seconds(round(start)))
        margin = TIME_WIDTH + KIND_WIDTH + 4
        if kind != "frame" and margin + len(text) > style.width:
            text = style.wrap(text, " " * margin).lstrip()
        self._lines.append(
            f"{time:>{TIME_WIDTH}}  {style.paint(kind.ljust(KIND_WIDTH), kind)}  {text}\n"
        )


def describe(event: core.Event, analysis: Analysis) -> tuple[str, str]:
    if isinstance(event, core.Command):
        word = event.frame.word
        has_register = word.register or len(event.chip.registers) > 1
        register = f"  register {word.register}" if has_register else ""
        output = describe_output(event.outputs(analysis.settings.rset))
        width = 26 if analysis.settings.rset else 16
        text = f"0x{word.address:02X}{register}  code {word.value:3}  {output:{width}}"
        remarks = filter(None, (ANSWERS[event.ack], "ignored" if event.accepted is False else ""))
        return "frame", f"{text}  {', '.join(remarks)}".rstrip()
    length = format_quantity((event.end - event.start) / analysis.capture.rate, "s")
    if isinstance(event, core.Mode):
        return "mode", MODES[event.mode].format(length)
    assert isinstance(event, core.PwmRun)
    text = f"{pwm_texts(event, analysis.capture.rate)[0]}, for {length}"
    outliers = describe_outliers(event, analysis.capture.rate)
    return "pwm", f"{text}; {outliers}" if outliers else text
