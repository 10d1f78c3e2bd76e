"""Phrases and tables that several outputs share."""

import shutil
import textwrap
from collections.abc import Container
from typing import IO, TYPE_CHECKING

from easyscale.devices import LIMITS
from easyscale.messages import digits_to_tell_apart, show

from ..records import FindingGroup, Margin

if TYPE_CHECKING:
    from ..checking import Outcome

WIDEST_TEXT = 100
ANSWERS = {None: "", "ack": "ACK", "nack": "NACK", "unknown": "ACK?"}
MEANINGS = {name: (side, unit, meaning) for name, side, unit, meaning in LIMITS}


def moment(seconds: float) -> str:
    return f"{seconds * 1000:.3f} ms"


def quantity(value: float, unit: str, digits: int = 3) -> str:
    return show(value, "hz" if unit == "frequency" else unit, digits)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def subject(outcome: "Outcome") -> str:
    """For example `TPS61165, 3 frames: 21, 31, 4`."""
    report, chip = outcome.report, outcome.chip
    values = ", ".join(map(str, outcome.first_values))
    more = ", ..." if report.frames > len(outcome.first_values) else ""
    frames = f"{counted(report.frames, 'frame')}: {values}{more}" if report.frames else "no frames"
    return f"{'limits of the ' if chip.is_guess else ''}{chip.name}, {frames}"


def caveats(outcome: "Outcome") -> list[str]:
    """What the verdict does not cover."""
    notes = [chip_caveat(outcome)]
    if outcome.has_unseen_entry:
        notes.append(
            "Frames come before any shutdown, so their entry pattern was not checked. "
            "To check it, capture from at least 3 ms before the wake-up."
        )
    if is_limited_by_sampling(outcome):
        notes.append(
            f"Times are uncertain by one sample, {quantity(outcome.sample, 'time')}, and a breach "
            "within that is no finding. Capture faster, or give --samplerate if times are finer."
        )
    return list(filter(None, notes))


def is_limited_by_sampling(outcome: "Outcome") -> bool:
    fired = {group.rule for group in outcome.report.findings} | outcome.criteria.ignore
    for margin in filter(is_past, outcome.report.margins):
        is_near = abs(margin.worst - margin.limit) < 1.1 * outcome.sample
        if is_near or (margin.name == "bit-ratio" and "bit-ratio" not in fired):
            return True
    return "resolution" in fired - outcome.criteria.ignore


def chip_caveat(outcome: "Outcome") -> str:
    if outcome.chip.is_guess and not outcome.chip.has_modes:
        return "Address 0x4E is also 0x72 sent LSB first. Name the chip with --device to be sure."
    if outcome.chip.is_guess:
        return "No chip was named. With --device, that chip's own limits and rules apply."
    if "phase-min" not in outcome.chip.limits:
        return f"Few limits of the {outcome.chip.name} are confirmed, and only those are checked."
    return ""


def occurrence(group: FindingGroup) -> str:
    if group.rule == "no-frames":
        return ""
    if group.count == 1:
        return f"at {moment(group.first)}"
    worst = "" if group.start == group.first else f", worst at {moment(group.start)}"
    return f"{group.count:,} times, first at {moment(group.first)}{worst}"


def room_of(margin: Margin) -> float:
    """The distance to the limit as a share of it; negative past the limit."""
    return (margin.worst / margin.limit - 1) * (1 if MEANINGS[margin.name][0] == "min" else -1)


def is_past(margin: Margin) -> bool:
    return room_of(margin) < -1e-9


def margin_row(margin: Margin) -> list[str]:
    side, unit, meaning = MEANINGS[margin.name]
    digits = digits_to_tell_apart(margin.worst, margin.limit)
    percent = round(100 * room_of(margin), 6) + 0.0
    return [
        meaning,
        quantity(margin.worst, unit, digits),
        f"{side} {quantity(margin.limit, unit)}",
        f"{percent:+,.0f} %" if abs(percent) >= 10 else f"{percent:+.2g} %",
    ]


def wrapped(text: str, out: IO[str], indent: str = "    ") -> str:
    width = min(shutil.get_terminal_size().columns, WIDEST_TEXT) if out.isatty() else WIDEST_TEXT
    return textwrap.fill(
        text,
        max(width, 40),
        initial_indent=indent,
        subsequent_indent=indent,
        break_on_hyphens=False,
    )


def aligned(
    rows: list[list[str]], right: Container[int] = (), indent: str = "", gap: str = "  "
) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        gap.join(
            cell.rjust(width) if n in right else cell.ljust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "\n".join(indent + line.rstrip() for line in lines)
