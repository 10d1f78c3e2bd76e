"""Phrases and tables that several outputs share."""

from collections.abc import Container
from typing import TYPE_CHECKING, NamedTuple

from easyscale.catalog.formatting import digits_to_tell_apart, show
from easyscale.catalog.rule import WHOLE_LINE
from easyscale.catalog.rules import RULE_BY_NAME
from easyscale.checks.margins import margin_of
from easyscale.datasheet.chips import LIMITS

from ..records import FindingGroup, Margin, Report

if TYPE_CHECKING:
    from ..analysis.run.checking import CheckResult
    from ..readers.analog.traces import AnalogTrace

# As shares of the limit. A margin under the first is thin, and one over the second says nothing.
THIN, WIDE = 0.1, 9.99
ANSWERS = {None: "", "ack": "ACK", "nack": "NACK", "unknown": "ACK?"}
MEANINGS = {name: (side, unit, meaning) for name, side, unit, meaning in LIMITS}

# What could not be checked, where no probe was on the wire.
OTHER_NOTES = {
    "trace": {
        "entry": "The entry before the first frames was not seen. Begin the trace before the "
        "driver loads, or suspend and resume while it runs.",
        "pwm-pin": "The chip's PWM pin must be high. If a GPIO drives it, pass --pwm-signal.",
        "ack": "A frame sets RFA, and the file has no read of the line while an ACK could last.",
        "sampling": "A margin is negative, but the trace's times are too coarse to be sure. Record "
        "with `trace-cmd record -e gpio`, and save `trace-cmd report -t`.",
    },
    "simulation": {
        "pwm-pin": "The chip's PWM pin must be high. To record it too, simulate with --pwm-pin.",
        "ack": "A frame sets RFA. No chip is simulated, so the firmware saw no answer.",
    },
}


def moment(seconds: float) -> str:
    return f"{seconds * 1000:.3f} ms" if abs(seconds) < 1 else f"{seconds:.6f} s"


def quantity(value: float, unit: str, digits: int = 3) -> str:
    return show(value, unit, digits)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def subject(result: "CheckResult") -> str:
    """For example `TPS61165, 3 frames: 21, 31, 4`."""
    report, chip = result.report, result.chip
    values = ", ".join(map(str, result.first_values))
    more = ", ..." if report.frames > len(result.first_values) else ""
    frames = f"{counted(report.frames, 'frame')}: {values}{more}" if report.frames else "no frames"
    start, end = result.settings.start, result.settings.end
    part = "" if start is None else f" from {moment(start)}"
    part += "" if end is None else f" to {moment(end)}"
    if result.pwm_frequency:
        frames += f", PWM at {quantity(result.pwm_frequency, 'hz')}"
    if result.criteria.ignore:
        frames += f"; ignoring {', '.join(sorted(result.criteria.ignore))}"
    named = "Chip not named" if chip.is_guess else chip.name
    return f"{named}{part}, {frames}"


def ending(result: "CheckResult") -> str:
    """For example `Ends at code 21 (46 %)`."""
    outcome, assumed = result.report.outcome, ""
    if "pwm-pin" in result.report.unchecked:
        assumed = ", if the PWM pin is high"
    elif not result.has_ctrl:
        assumed = ", if EN is high"
    return final_state(result) + (assumed if outcome.mode not in (None, "shutdown") else "")


def final_state(result: "CheckResult") -> str:
    report, outcome = result.report, result.report.outcome
    percent = f"{round(outcome.percent or 0, 1):g} %"
    if outcome.mode == "shutdown":
        return f"Ends shut down, since {moment(result.off_since)}"
    if outcome.mode == "pwm" and outcome.percent is None:
        return "Ends in PWM mode, in a low that is not yet a shutdown"
    if outcome.mode == "pwm":
        how = ", with the pin high" if outcome.percent == 100 else ", at that duty"
        return f"Ends at {percent}: PWM mode{'' if 'pwm-pin' in report.unchecked else how}"
    if outcome.value is not None:
        return f"Ends at code {outcome.value}" + (
            "" if outcome.percent is None else f" ({percent})"
        )
    if outcome.mode == "easyscale":
        return "Ends in EasyScale mode, at an unknown code"
    reasons = [RULE_BY_NAME[group.rule].unknown_end for group in report.findings]
    reasons += ["the capture shows no entry"] * ("entry" in report.unchecked)
    reason = next(filter(None, reasons), "the capture does not show which mode the chip is in")
    return f"Ends in an unknown state: {reason}"


def levels_of(trace: "AnalogTrace") -> str:
    """Which levels and which threshold an analog trace has, or why it has no edges."""
    levels, threshold = trace.levels, trace.threshold
    if not levels:
        return "every sample is off the scope's scale"
    low, high, noise = (quantity(v, "volts") for v in (levels.low, levels.high, 2 * levels.noise))
    if trace.chip_band:
        low, high = quantity(levels.floor, "volts"), quantity(levels.ceiling, "volts")
    found = f"low {low}, high {high}"
    if levels.is_clipped:
        found = "one level is off the scope's scale"
    elif levels.is_still:
        found = f"one level of {low}" + (f" with ±{noise} of noise" if levels.noise > 0.002 else "")
    if threshold is None:
        return f"{found}, so no edges"
    at = quantity(threshold, "volts")
    if not levels.low < threshold < levels.high:
        return f"{found}; the threshold of {at} is not between two levels, so only noise crosses it"
    return f"{found}, edges at {at}"


def headline(report: Report) -> str:
    """For example `PASS with 2 warnings`, so that a bare PASS means that nothing was found."""
    errors, warnings = (
        sum(group.severity == severity for group in report.findings)
        for severity in ("error", "warning")
    )
    if warnings and not errors:
        return f"{report.verdict.upper()} with {counted(warnings, 'warning')}"
    return report.verdict.upper()


def tone_of(report: Report) -> str:
    """A pass with warnings must not look like a clean one."""
    has_warnings = any(group.severity == "warning" for group in report.findings)
    return "warning" if report.verdict == "pass" and has_warnings else report.verdict


def unchecked_notes(result: "CheckResult") -> list[tuple[str, str]]:
    """The name of each thing that the verdict does not cover, and what to do about it."""
    chip, sample = result.chip, quantity(result.sample, "time")
    notes = {
        "chip": f"The {chip.name} limits were used. Name your chip with --device.",
        "limits": f"Some limits of the {chip.name} are not published, so those of the "
        f"{chip.borrowed} are used.",
        "entry": "The entry before the first frames was not seen. Capture and check from before "
        "the shutdown.",
        "pwm-pin": "The chip's PWM pin must be high. Capture it too, and pass --pwm-signal.",
        "ack": "A frame sets RFA, and its last low could be the ACK or the driver's own EOS.",
        "sampling": f"A margin is negative, but a sample every {sample} is too coarse to be sure. "
        "Capture at a higher rate, or give --samplerate if the times are finer.",
    }
    notes |= OTHER_NOTES.get(result.origin, {})
    if result.trace:
        notes["sampling"] = (
            f"A margin is negative, but the trace's noise or a sample every {sample} could be the "
            "cause. Capture at a higher rate, or with a finer vertical scale."
        )
    if chip.address == 0x4E:
        notes["chip"] = "Address 0x4E is also 0x72 sent LSB first. Name the chip with --device."
    for name in result.criteria.require:
        notes[name] += " The check fails, because --require names this."
    return [(name, notes[name]) for name in result.report.unchecked]


def occurrence(group: FindingGroup) -> str:
    if WHOLE_LINE in RULE_BY_NAME[group.rule].traits:
        return ""
    if group.count == 1:
        return f"at {moment(group.first)}"
    worst = "" if group.start == group.first else f", worst at {moment(group.start)}"
    return f"{group.count:,} times, first at {moment(group.first)}{worst}"


def causes_with_effects(report: Report) -> list[tuple[FindingGroup, list[FindingGroup]]]:
    return [
        (group, [effect for effect in report.findings if effect.cause == group.rule])
        for group in report.findings
        if not group.cause
    ]


def problem_of(group: FindingGroup) -> str:
    return group.message.removesuffix(f" Fix: {group.fix}")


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
        worst = [quantity(m.worst, unit, digits_to_tell_apart(m.worst, m.limit)) for m in own]
        limits = range_of([quantity(margin.limit, unit) for margin in own])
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
