"""The parts of a check's result that need more than a copy of what a collector has kept."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, cast

from easyscale import events as core
from easyscale.catalog import rule
from easyscale.catalog.rules import RULES
from easyscale.clock import Clock
from easyscale.datasheet.chips import Chip
from easyscale.units import format_quantity

from ...readers.analog.capture import trace_of
from ...records import FindingGroup, Outcome, Severity
from ...results import Brightness, Timebase
from ...settings import Criteria
from ..collect.groups import Group, Groups
from ..collect.overview import Overview
from ..selection import Selection
from .feeder import Feeder
from .one_pass import Pass


def outcome_of(ending: Brightness | None, feeder: Feeder, fired: Groups) -> Outcome:
    # With illegal levels, the chip does not see the edges that were decoded.
    is_in_doubt = not feeder.has_legal_levels or fired.has_trait(rule.DOUBTS_ENDING)
    if not ending or ending.mode == core.UNKNOWN or is_in_doubt:
        return Outcome(mode=None, value=None, percent=None)
    mode, percent = cast(Any, ending.mode), ending.percent
    if mode == core.PWM:
        # A low may yet become a shutdown.
        return Outcome(mode=mode, value=None, percent=percent or None)
    if not ending.is_sure:
        return Outcome(mode=mode, value=None, percent=None)
    return Outcome(mode=mode, value=ending.code, percent=percent if ending.has_scale else None)


def with_current(outcome: Outcome, chip: Chip, rset: float | None) -> Outcome:
    milliamps = None
    if outcome.value is not None:
        milliamps = chip.outputs(0, outcome.value, rset)[2]
    elif outcome.percent is not None:
        milliamps = chip.milliamps_at(outcome.percent / 100, rset)
    return replace(outcome, milliamps=milliamps)


def record_of(group: Group, timebase: Timebase) -> FindingGroup:
    worst = group.worst
    return FindingGroup(
        rule=worst.rule,
        severity=cast(Severity, worst.severity),
        count=group.count,
        first=timebase.seconds(group.first),
        start=timebase.seconds(worst.start),
        message=worst.message,
        measured=worst.measured,
        limit=worst.limit,
        cause=group.cause,
        fix=worst.fix,
    )


def remarks_on(selection: Selection, one_pass: Pass) -> list[str]:
    remarks, recorder, feeder = [], selection.recorder, one_pass.feeder
    if trace := trace_of(selection.capture, selection.signals[0]):
        remarks.append(str(trace))
    if recorder.is_step_found:
        remarks.append(remark_on_step(selection.clock))
    if recorder.origin == "simulation" and not one_pass.is_past_range:
        length = format_quantity((feeder.now - feeder.start) / selection.capture.rate, "s")
        remarks.append(f"Simulated for {length}. What the firmware does later is not checked.")
    if feeder.was_released:
        remarks.append("A pull-up is assumed, since the pin counts as high while it is released.")
    if feeder.drove_into_ack:
        remarks.append(
            "The driver drives the pin high during an ACK. A series resistor that holds the "
            "current to 500 µA is assumed. Without one, keep the pin released until it rises."
        )
    if "kept-code" in feeder.results.unchecked:
        remarks.append(
            "No code follows the entry after a resume. The datasheets do not promise that the chip "
            "keeps its code, so send it again."
        )
    if feeder.was_suspended:
        remarks.append(
            "The system was suspended with the pin high. The pad or the chip's supply may have "
            "been off, so after a resume the driver should send the entry pattern and the code."
        )
    return [*remarks, *recorder.assumptions]


def remark_on_step(clock: Clock) -> str:
    if not clock.sample:
        return "No sample rate is stated, and the times are taken as exact."
    step = format_quantity(clock.sample / clock.rate, "s")
    return f"No sample rate is stated, and the times show a step of {step}."


def skipped_rules(
    criteria: Criteria, seen: Overview, feeder: Feeder, unchecked: Collection[str]
) -> dict[str, str]:
    """The rules that lacked something in order to apply, each with the first such thing."""
    has = {
        rule.FRAME: seen.frame_count,
        rule.MODES: feeder.chip.has_modes,
        rule.WAKE_UP: seen.longest_shutdown and "entry" not in unchecked,
        rule.PWM_RUN: seen.longest_run,
        rule.ANSWER: seen.answers & {core.ACK, core.NACK},
        rule.TRACE: feeder.has_volts,
        rule.EXPECTATION: criteria.expects_anything,
        rule.FRAMES_EXPECTED: not criteria.expects_pwm,
        rule.TPS61165: feeder.chip.damaged_by_zero_step,
    }
    lacks = {one.name: [need for need in one.needs if not has[need]] for one in RULES}
    return {name: needs[0] for name, needs in lacks.items() if needs}
