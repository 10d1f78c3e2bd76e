"""Phrases and tables that several outputs share."""

from collections.abc import Container
from typing import NamedTuple

from easyscale.catalog.formatting import digits_to_tell_apart, show
from easyscale.catalog.rule import WHOLE_LINE
from easyscale.catalog.rules import RULE_BY_NAME
from easyscale.checks.margins import margin_of
from easyscale.datasheet.chips import LIMITS
from easyscale.texts import current_text

from ..records import FindingGroup, Margin, Summary
from ..results import CheckResult, Unusable

# As shares of the limit. A margin under the first is thin, and one over the second says nothing.
THIN, WIDE = 0.1, 9.99
ANSWERS = {None: "", "ack": "ACK", "nack": "NACK", "unknown": "ACK?"}
MEANINGS = {name: (side, unit, meaning) for name, side, unit, meaning in LIMITS}


def moment(seconds: float) -> str:
    return f"{seconds * 1000:.3f} ms" if abs(seconds) < 1 else f"{seconds:.6f} s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def subject(result: CheckResult) -> str:
    """For example `TPS61165, 3 frames: 21, 31, 4`."""
    summary, chip = result.summary, result.chip
    values = ", ".join(map(str, result.first_codes))
    more = ", ..." if summary.frames > len(result.first_codes) else ""
    frames = (
        f"{counted(summary.frames, 'frame')}: {values}{more}" if summary.frames else "no frames"
    )
    start, end = result.settings.start, result.settings.end
    part = "" if start is None else f" from {moment(start)}"
    part += "" if end is None else f" to {moment(end)}"
    if result.pwm_frequency:
        frames += f", PWM at {show(result.pwm_frequency, 'hz')}"
    if result.criteria.ignore:
        frames += f"; ignoring {', '.join(sorted(result.criteria.ignore))}"
    named = "Chip not named" if chip.is_guess else chip.name
    return f"{named}{part}, {frames}"


def ending(result: CheckResult) -> str:
    """For example `Ends at code 21 (46 %)`."""
    outcome, assumed = result.summary.outcome, ""
    if "pwm-pin" in result.summary.unchecked:
        assumed = ", if the PWM pin is high"
    elif not result.has_ctrl:
        assumed = ", if EN is high"
    return final_state(result) + (assumed if outcome.mode not in (None, "shutdown") else "")


def final_state(result: CheckResult) -> str:
    summary, outcome = result.summary, result.summary.outcome
    percent = f"{round(outcome.percent or 0, 1):g} %"
    current = "" if outcome.milliamps is None else current_text(outcome.milliamps)
    if outcome.mode == "shutdown" and result.ending:
        return f"Ends shut down, since {moment(result.timebase.seconds(result.ending.start))}"
    if outcome.mode == "pwm" and outcome.percent is None:
        return "Ends in PWM mode, in a low that is not yet a shutdown"
    if outcome.mode == "pwm":
        how = ", with the pin high" if outcome.percent == 100 else ", at that duty"
        percent += f" ({current})" if current else ""
        return f"Ends at {percent}: PWM mode{'' if 'pwm-pin' in summary.unchecked else how}"
    if outcome.value is not None:
        output = ", ".join(filter(None, ["" if outcome.percent is None else percent, current]))
        return f"Ends at code {outcome.value}" + (f" ({output})" if output else "")
    if outcome.mode == "easyscale":
        return "Ends in EasyScale mode, at an unknown code"
    reasons = [RULE_BY_NAME[group.rule].unknown_end for group in summary.findings]
    reasons += ["the capture shows no entry"] * ("entry" in summary.unchecked)
    reason = next(filter(None, reasons), "the capture does not show which mode the chip is in")
    return f"Ends in an unknown state: {reason}"


def headline(summary: Summary) -> str:
    """For example `PASS with 2 warnings`, so that a bare PASS means that nothing was found."""
    errors, warnings = (
        sum(group.severity == severity for group in summary.findings)
        for severity in ("error", "warning")
    )
    if warnings and not errors:
        return f"{summary.verdict.upper()} with {counted(warnings, 'warning')}"
    return summary.verdict.upper()


def tone_of(summary: Summary) -> str:
    """A pass with warnings must not look like a clean one."""
    has_warnings = any(group.severity == "warning" for group in summary.findings)
    return "warning" if summary.verdict == "pass" and has_warnings else summary.verdict


def unchecked_notes(result: CheckResult) -> dict[str, str]:
    """The name of each thing that the verdict does not cover, and what to do about it."""
    failure = " The check fails, because --require names this."
    required = result.criteria.require
    return {name: note + failure * (name in required) for name, note in result.unchecked.items()}


def tally(verdicts: list[str]) -> str:
    """For example `1 passed, 1 failed`."""
    text = f"{verdicts.count('pass')} passed, {verdicts.count('fail')} failed"
    return f"{text}, {verdicts.count('unusable')} unusable" if "unusable" in verdicts else text


def verdict_of(result: CheckResult | Unusable) -> str:
    return "unusable" if isinstance(result, Unusable) else result.summary.verdict


def occurrence(group: FindingGroup) -> str:
    if WHOLE_LINE in RULE_BY_NAME[group.rule].traits:
        return ""
    if group.count == 1:
        return f"at {moment(group.first)}"
    worst = "" if group.start == group.first else f", worst at {moment(group.start)}"
    return f"{group.count:,} times, first at {moment(group.first)}{worst}"


def effect_line(effect: FindingGroup) -> str:
    times = "" if effect.count == 1 else f", {effect.count:,} times"
    return f"The same mistake also causes the {effect.severity} {effect.rule}{times}."


def share_of(margin: Margin) -> float:
    return round(margin_of(margin.name, margin.worst, margin.limit), 8) + 0.0


class MarginRow(NamedTuple):
    """`grade` is one of outside, thin and wide, or nothing."""

    cells: list[str]
    grade: str


def margin_rows(margins: list[Margin]) -> list[MarginRow]:
    """One row for each measure. If it has two limits, the margin is to the nearer one."""
    by_meaning: dict[str, list[Margin]] = {}
    for margin in margins:
        by_meaning.setdefault(MEANINGS[margin.name][2], []).append(margin)
    rows = []
    for meaning, own in by_meaning.items():
        side, unit, _ = MEANINGS[own[0].name]
        share = min(map(share_of, own))
        grade = (
            "outside" if share < 0 else "thin" if share < THIN else "wide" if share > WIDE else ""
        )
        percent = f"{100 * share:+,.0f} %" if abs(share) >= 0.1 else f"{100 * share:+.2g} %"
        worst = [show(m.worst, unit, digits_to_tell_apart(m.worst, m.limit)) for m in own]
        limits = range_of([show(margin.limit, unit) for margin in own])
        cells = [meaning, range_of(worst), limits if len(own) > 1 else f"{side} {limits}"]
        rows.append(
            MarginRow(cells + (["wide", ""] if grade == "wide" else [percent, grade]), grade)
        )
    return rows


def range_of(ends: list[str]) -> str:
    """For example `2 to 180 µs`."""
    first, last = ends[0], ends[-1]
    number, _, unit = first.partition(" ")
    return first if first == last else f"{number if last.endswith(f' {unit}') else first} to {last}"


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
