"""The text of `check`: the verdict, each kind of fault with a picture, and the margins."""

import os
from collections.abc import Iterable
from typing import IO

from ..errors import display_name, printable
from ..results import CheckResult, Unusable
from . import wording
from .commands import cutting_command
from .picture import draw
from .style import Style


def write_checks(out: IO[str], results: Iterable[CheckResult | Unusable]) -> None:
    verdicts, gap = [], ""
    for result in results:
        verdicts.append(wording.verdict_of(result))
        if isinstance(result, CheckResult):
            print(gap + report_text(result, Style.of(out)), file=out, flush=True)
            gap = "\n"
    if len(verdicts) > 1:
        print(gap + wording.tally(verdicts), file=out)


def report_text(result: CheckResult, style: Style) -> str:
    summary = result.summary
    verdict = style.paint(wording.headline(summary), wording.tone_of(summary))
    place = f"  {display_name(summary.file)}, signal {printable(summary.signal)}"
    lines = [verdict + place if summary.file else verdict]
    notes = [wording.ending(result), wording.subject(result), *result.remarks]
    notes += [f"unchecked {name}: {note}" for name, note in wording.unchecked_notes(result).items()]
    lines += [style.wrap(note, " " * 6, " " * 8) for note in notes]
    for group, worst, effects, waveform, _ in result.faults:
        severity = style.paint(group.severity, group.severity)
        lines += ["", f"{severity}  {group.rule}  {wording.occurrence(group)}".rstrip()]
        lines.append(style.wrap(worst.problem))
        if waveform:
            lines += ["", *draw(waveform, worst, result.timebase.rate, style), ""]
        lines.append(style.wrap(f"Fix: {worst.fix}"))
        lines += [style.wrap(wording.effect_line(effect)) for effect in effects]
    for fault in result.faults:
        if fault.part_to_see and os.path.exists(summary.file):
            lines += ["", f"To see the first {fault.group.rule} in PulseView, cut it out:"]
            lines.append(f"    {cutting_command(result, fault.part_to_see)}")
    if summary.margins:
        rows, grades = zip(*wording.margin_rows(summary.margins), strict=True)
        titles = ["Margins", "measured", "limit", "margin", ""]
        title, *table = wording.aligned([titles, *rows], right={1, 3}).split("\n")
        lines += ["", title, *map(style.paint, table, grades)]
    return "\n".join(lines)
