"""The text of `check`: the verdict, each kind of fault with a picture, and the margins."""

import os
from typing import TYPE_CHECKING

from ..errors import display_name, printable
from . import CheckReport
from .commands import cutting_command
from .picture import draw
from .style import Style
from .wording import (
    aligned,
    causes_with_effects,
    effect_line,
    ending,
    headline,
    levels_of,
    margin_rows,
    occurrence,
    problem_of,
    subject,
    tone_of,
    unchecked_notes,
)

if TYPE_CHECKING:
    from ..analysis.run.checking import CheckResult


class Checks(CheckReport):
    def add(self, result: "CheckResult") -> None:
        text = report_text(result, Style.of(self.out))
        print(text, end="\n\n" if self.file_count > 1 else "\n", file=self.out, flush=True)

    def close(self, tally: str = "") -> None:
        if tally:
            print(tally, file=self.out)


def report_text(result: "CheckResult", style: Style) -> str:
    report = result.report
    place = f"{display_name(report.file)}, signal {printable(report.signal)}" if report.file else ""
    lines = [f"{style.paint(headline(report), tone_of(report))}  {place}".rstrip()]
    notes = [ending(result), subject(result), *([levels_of(result.trace)] if result.trace else [])]
    notes += result.remarks
    notes += [f"unchecked {name}: {note}" for name, note in unchecked_notes(result)]
    lines += [style.wrap(note, " " * 6, " " * 8) for note in notes]
    for group, effects in causes_with_effects(report):
        severity = style.paint(group.severity, group.severity)
        lines += ["", f"{severity}  {group.rule}  {occurrence(group)}".rstrip()]
        lines.append(style.wrap(problem_of(group)))
        if excerpt := result.excerpts.get(group.rule):
            lines += ["", *draw(excerpt, group.severity, style), ""]
        lines.append(style.wrap(f"Fix: {group.fix}"))
        lines += [style.wrap(effect_line(effect)) for effect in effects]
    for name, part in result.parts_to_see.items() if os.path.exists(report.file) else ():
        lines += ["", f"To see the first {name} in PulseView, cut it out:"]
        lines.append(f"    {cutting_command(result, *part)}")
    if report.margins:
        rows, grades = zip(*margin_rows(report.margins), strict=True)
        titles = ["Margins", "measured", "limit", "margin", ""]
        title, *table = aligned([titles, *rows], right={1, 3}).split("\n")
        lines += ["", title, *map(style.paint, table, grades)]
    return "\n".join(lines)
