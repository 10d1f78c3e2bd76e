"""Text for people."""

from collections import Counter
from typing import IO

from easyscale import events as core
from easyscale.labels import describe_output, pwm_texts
from easyscale.units import format_quantity

from ..analysis.checker import Outcome
from ..analysis.opening import display_name
from ..analysis.run import Analysis
from ..analysis.unchecked import is_past
from ..cli.terminal import paint, tell
from ..errors import printable
from . import CheckReport
from .wording import (
    ANSWERS,
    aligned,
    headline,
    levels_of,
    margin_row,
    moment,
    occurrence,
    subject,
    unchecked_notes,
    wrapped,
)

MODES = {
    "shutdown": "shutdown for {}",
    "easyscale": "EasyScale, entered in {}",
    "pwm": "PWM, as no entry came in {}",
}


def write_events(out: IO[str], analysis: Analysis) -> None:
    """A driver that breaks a rule in every bit gets one line a frame for it, not sixteen."""
    frames, frame_end, last_start = 0, 0, 0
    repeats: Counter[str] = Counter()

    def line(start: int, kind: str, text: str) -> str:
        time = moment(analysis.capture.seconds(start))
        return f"{time:>13}  {paint(kind.ljust(7), kind, out)}  {text}\n"

    def summary() -> list[str]:
        more = [f"{rule} {count - 1} more" for rule, count in repeats.items() if count > 1]
        repeats.clear()
        return [line(last_start, "", f"in this frame: {', '.join(more)}")] if more else []

    for events in analysis.in_time_order():
        lines = []
        for event in events:
            if repeats and event.start >= frame_end:
                lines += summary()
            if isinstance(event, core.Command):
                frames, frame_end = frames + 1, event.end
            elif isinstance(event, core.Finding) and event.start < frame_end and frames:
                repeats[event.rule] += 1
                if repeats[event.rule] > 1:
                    continue
            last_start = event.start
            lines.append(line(event.start, *describe(event, analysis)))
        out.write("".join(lines))
        out.flush()
    out.writelines(summary())
    if not frames:
        tell(
            f"{display_name(analysis.file)}: no frames; `easyscale check` says what is on the line"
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
    if isinstance(event, core.Finding):
        return event.severity, f"{event.rule}  {event.message}"
    length = format_quantity((event.end - event.start) / analysis.capture.rate, "s")
    if isinstance(event, core.Mode):
        return "mode", MODES[event.mode].format(length)
    assert isinstance(event, core.PwmRun)
    return "pwm", f"{pwm_texts(event, analysis.capture.rate)[0]}, for {length}"


class Checks(CheckReport):
    def add(self, outcome: Outcome) -> None:
        report, out = outcome.report, self.out
        verdict = paint(headline(report), report.verdict, out)
        lines = [
            f"{verdict}  {display_name(report.file)}, signal {printable(report.signal)}",
            wrapped(subject(outcome), out, " " * 6),
        ]
        if outcome.trace:
            lines.append(wrapped(levels_of(outcome.trace), out, " " * 6))
        for name, note in unchecked_notes(outcome):
            lines.append(wrapped(f"unchecked {name}: {note}", out, " " * 6, " " * 8))
        for group in report.findings:
            severity = paint(group.severity, group.severity, out)
            lines += ["", f"{severity}  {group.rule}  {occurrence(group)}".rstrip()]
            lines.append(wrapped(group.message, out))
        if report.margins:
            rows = [["Margins", "worst", "limit", "margin"], *map(margin_row, report.margins)]
            title, *table = aligned(rows, right={1, 3}).split("\n")
            lines += ["", title]
            for margin, row in zip(report.margins, table, strict=True):
                lines.append(paint(row, "error" if is_past(margin) else "", out))
        print("\n".join(lines), end="\n\n" if self.file_count > 1 else "\n", file=out, flush=True)
