"""The parts of a check's result that need more than a copy of what a collector has kept."""

from collections.abc import Collection
from typing import Any, cast

from easyscale import events as core
from easyscale.catalog import rule
from easyscale.catalog.rules import RULES
from easyscale.units import format_quantity

from ...readers.analog.capture import trace_of
from ...records import FindingGroup, Outcome, Severity
from ...results import Brightness, Timebase
from ...settings import Criteria
from ..collect.groups import Group
from ..collect.overview import Overview
from ..selection import Selection
from .feeder import Feeder
from .one_pass import Pass


def outcome_of(ending: Brightness | None, feeder: Feeder) -> Outcome:
    # With illegal levels, the chip does not see the edges that were decoded.
    if not ending or ending.mode == core.UNKNOWN or not feeder.has_legal_levels:
        return Outcome(mode=None, value=None, percent=None)
    mode, percent = cast(Any, ending.mode), ending.percent
    if mode == core.PWM:
        # A low may yet become a shutdown.
        return Outcome(mode=mode, value=None, percent=percent or None)
    if not ending.is_sure:
        return Outcome(mode=mode, value=None, percent=None)
    return Outcome(mode=mode, value=ending.code, percent=percent if ending.has_scale else None)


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
    if recorder.origin == "simulation" and not one_pass.is_past_range:
        length = format_quantity((feeder.now - feeder.start) / selection.capture.rate, "s")
        remarks.append(f"Simulated for {length}. What the firmware does later is not checked.")
    return [*remarks, *recorder.assumptions]


def skipped_rules(
    criteria: Criteria, seen: Overview, feeder: Feeder, unchecked: Collection[str]
) -> dict[str, str]:
    """The rules that lacked something in order to apply, each with the first such thing."""
    has = {
        rule.FRAME: seen.frame_count,
        rule.MODES: feeder.chip.has_modes,
        rule.WAKE_UP: seen.longest_shutdown and "entry" not in unchecked,
        rule.PWM_RUN: seen.longest_run,
        rule.ANSWER: seen.has_answer,
        rule.TRACE: feeder.has_volts,
        rule.EXPECTATION: criteria.expects_anything,
        rule.FRAMES_EXPECTED: not criteria.expects_pwm,
        rule.TPS61165: feeder.chip.damaged_by_zero_step,
    }
    lacks = {one.name: [need for need in one.needs if not has[need]] for one in RULES}
    return {name: needs[0] for name, needs in lacks.items() if needs}
