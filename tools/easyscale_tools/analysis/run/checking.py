"""Check a whole capture: group the core's findings, and add those that need all of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

from easyscale import events as core
from easyscale.catalog import rule
from easyscale.catalog.rule import ERROR, WARNING
from easyscale.catalog.rules import RULES
from easyscale.datasheet.chips import Chip
from easyscale.events import UNDECIDED
from easyscale.units import format_quantity

from ...readers.analog.capture import trace_of
from ...readers.analog.traces import AnalogTrace
from ...readers.base import Origin
from ...records import FindingGroup, Margin, Outcome, Report, Severity
from ...settings import Criteria, Settings
from ..collect.brightness import Ending
from ..collect.groups import Groups
from ..collect.parts_to_see import LONG_CAPTURE, Places
from ..collect.waveforms import Excerpt, Excerpts
from ..rules.expect import Dimming, unmet_codes, unmet_end
from ..rules.flicker import FLICKER
from ..rules.no_frames import LineSummary
from ..rules.unchecked import unchecked
from .decoding import Analysis

MOST_VALUES_KEPT = 16

Watcher = Callable[[list[core.Event]], None]


@dataclass
class CheckResult:
    """A report, and what the outputs for people need beside it."""

    report: Report
    chip: Chip
    settings: Settings
    criteria: Criteria
    # In seconds.
    sample: float
    trace: AnalogTrace | None
    first_values: list[int]
    # The worst finding of each rule that is no effect, and the phases around it.
    worst_cases: list[core.Finding]
    excerpts: dict[str, Excerpt]
    # In hertz, of the longest run.
    pwm_frequency: float | None
    # In seconds: when the last shutdown began.
    off_since: float
    missing_needs: set[str]
    origin: Origin
    remarks: list[str]
    # False if only the PWM pin was captured.
    has_ctrl: bool
    # By rule, in seconds: the parts of a long capture that show its first finding and a flicker.
    parts_to_see: dict[str, tuple[float, float]]

    def fails(self, group: FindingGroup) -> bool:
        return is_failure(group, self.criteria)


def is_failure(group: FindingGroup, criteria: Criteria) -> bool:
    return group.severity == ERROR or (criteria.strict and group.severity == WARNING)


class Checker:
    def __init__(self, analysis: Analysis, criteria: Criteria) -> None:
        if not analysis.has_ctrl and criteria.codes is None:
            criteria = replace(criteria, expects_pwm=True)
        self._analysis = analysis
        self._criteria = criteria
        self._frames_of_interest = max(MOST_VALUES_KEPT, len(criteria.codes or ()))
        self._places = Places(analysis.capture.rate)
        self._groups = Groups(self._places.add)
        self._first_frames: list[core.Command] = []
        self._frames = 0
        self._has_answer = False
        self._dimming = Dimming()
        self._ending = Ending()
        self._excerpts = Excerpts(
            analysis.capture.rate, analysis.settings.invert, len(analysis.signals)
        )

    def run(self, watcher: Watcher = lambda events: None) -> CheckResult:
        analysis, feeder = self._analysis, self._analysis.feeder
        line = LineSummary(analysis)
        for batch in analysis.needed_batches():
            for events in feeder.feed(batch):
                self._add(events)
                watcher(events)
            self._excerpts.add(batch)
            self._excerpts.keep(self._groups.worst_findings())
            if not self._frames and not self._criteria.expects_pwm:
                line.feed(batch)
        events = feeder.finish()
        self._add(events)
        watcher(events)
        self._add(self._unmet_expectation(*feeder.span))
        if not self._frames and not self._criteria.expects_pwm:
            self._add(feeder.reworded(self._explain_no_frames(line)))
        self._excerpts.keep(self._groups.worst_findings())
        return self._result()

    def _add(self, events: Sequence[core.Event]) -> None:
        for event in events:
            # An `isinstance` that fails is slow, so the two commonest types are tested exactly.
            if type(event) is core.State:
                self._ending.add_state(event)
            elif type(event) is core.Command:
                self._frames += 1
                self._ending.last_command = event
                if event.ack and event.ack != UNDECIDED:
                    self._has_answer = True
                if self._frames <= self._frames_of_interest:
                    self._first_frames.append(event)
            elif isinstance(event, core.Finding):
                self._groups.add(event)
            elif isinstance(event, core.PwmRun):
                self._dimming.add_run(event)
            elif isinstance(event, core.Mode):
                self._dimming.add_mode(event)
                self._places.add_mode(event)

    def _unmet_expectation(self, start: int, end: int) -> list[core.Finding]:
        chip, count, criteria, unmet = self._analysis.chip, self._frames, self._criteria, []
        if criteria.codes is not None:
            unmet = unmet_codes(criteria.codes, self._first_frames, count, chip, end)
        elif criteria.expects_pwm and count:
            first = self._first_frames[0]
            unmet = [
                core.Finding("expect/frames", chip, first.start, first.end, count, 0, first.frame)
            ]
        elif criteria.expects_pwm:
            unmet = self._dimming.unmet(chip, start, end, self._groups)
        if criteria.expects_off and self._outcome().mode != "shutdown":
            unmet.append(core.Finding("expect/not-off", chip, end, end, 0, 1))
        if criteria.last_code is not None:
            unmet += unmet_end(criteria.last_code, self._outcome(), chip, end, self._last_doubt())
        return unmet

    def _last_doubt(self) -> str | None:
        """The rule that leaves the last code in doubt, if any."""
        if self._outcome().mode == "shutdown":
            return None
        command, fired = self._ending.last_command, self._groups.rules
        others = (
            one.name
            for one in RULES
            if one.name in fired and (one.unknown_end or rule.DOUBTS_FRAME in one.traits)
        )
        return (command.rule if command else None) or next(others, None)

    def _explain_no_frames(self, line: LineSummary) -> list[core.Event]:
        has_broken_frames = self._groups.has_trait(rule.SHOWS_BITS)
        has_entry = self._dimming.has_entry and not self._groups.has_trait(rule.ENTERS_BY_PWM)
        finding = line.explain(
            *self._analysis.feeder.span, self._dimming.longest_run, has_broken_frames, has_entry
        )
        # A driver that only has to switch the backlight off needs no frame for that.
        is_only_off = self._criteria.expects_off and self._criteria.codes is None
        return [] if is_only_off and rule.FINE_IF_OFF in finding.traits else [finding]

    def _missing_needs(self, unseen: list[str]) -> set[str]:
        """What some rules need in order to apply, and this check did not have."""
        analysis, criteria = self._analysis, self._criteria
        has = {
            rule.FRAME: self._frames,
            rule.MODES: analysis.chip.has_modes,
            rule.WAKE_UP: self._dimming.has_shutdown and "entry" not in unseen,
            rule.PWM_RUN: self._dimming.longest_run,
            rule.ANSWER: self._has_answer,
            rule.TRACE: analysis.feeder.has_levels,
            rule.EXPECTATION: criteria.codes is not None
            or criteria.last_code is not None
            or criteria.expects_pwm
            or criteria.expects_off,
            rule.FRAMES_EXPECTED: not criteria.expects_pwm,
            rule.TPS61165: analysis.chip.damaged_by_zero_step,
        }
        return {need for need, is_there in has.items() if not is_there}

    def _outcome(self) -> Outcome:
        # With illegal levels, the chip does not see the edges that were decoded.
        return self._ending.outcome() if self._analysis.feeder.has_legal_levels else Outcome()

    def _remarks(self) -> list[str]:
        capture, feeder = self._analysis.capture, self._analysis.feeder
        if capture.origin != "simulation" or feeder.is_done:
            return capture.remarks
        length = format_quantity((feeder.now - feeder.start) / capture.rate, "s")
        return [
            f"Simulated for {length}. What the firmware does later is not checked.",
            *capture.remarks,
        ]

    def _parts_to_see(self, causes: list[core.Finding]) -> dict[str, tuple[float, float]]:
        capture, feeder = self._analysis.capture, self._analysis.feeder
        if feeder.now - feeder.start < LONG_CAPTURE * capture.rate:
            return {}
        placed = [one.rule for one in causes if rule.WHOLE_LINE not in one.traits]
        return {
            name: (capture.seconds(round(max(first, feeder.start))), capture.seconds(round(last)))
            for name in placed
            for first, last in [self._places.by_rule[name]]
            if name in (placed[0], FLICKER)
        }

    def _result(self) -> CheckResult:
        analysis = self._analysis
        kept = self._groups.in_order(self._criteria.ignore)
        groups = [
            FindingGroup(
                rule=group.worst.rule,
                severity=cast(Severity, group.worst.severity),
                count=group.count,
                first=analysis.capture.seconds(group.first),
                start=analysis.capture.seconds(group.worst.start),
                message=group.worst.message,
                measured=group.worst.measured,
                limit=group.worst.limit,
                cause=group.cause,
                fix=group.worst.fix,
            )
            for group in kept
        ]
        table = analysis.feeder.margins
        margins = [Margin(name=name, worst=worst, limit=limit) for name, worst, limit in table]
        unseen = unchecked(analysis, margins, self._groups.rules)
        has_failed = any(is_failure(group, self._criteria) for group in groups)
        has_failed |= not self._criteria.require.isdisjoint(unseen)
        report = Report(
            file=analysis.file,
            signal=analysis.signal.name,
            verdict="fail" if has_failed else "pass",
            frames=self._frames,
            findings=groups,
            margins=margins,
            unchecked=unseen,
            outcome=self._outcome(),
        )
        values = [command.frame.word.value for command in self._first_frames[:MOST_VALUES_KEPT]]
        clock = analysis.feeder.clock
        causes = [group.worst for group in kept if not group.cause]
        return CheckResult(
            report=report,
            chip=analysis.chip,
            settings=analysis.settings,
            criteria=self._criteria,
            sample=clock.sample / clock.rate,
            trace=trace_of(analysis.capture, analysis.signal),
            first_values=values,
            worst_cases=causes,
            excerpts={
                finding.rule: excerpt
                for finding in causes
                if (excerpt := self._excerpts.of(finding))
            },
            pwm_frequency=clock.rate / run.period if (run := self._dimming.longest_run) else None,
            off_since=analysis.capture.seconds(self._ending.off_since),
            missing_needs=self._missing_needs(unseen),
            origin=analysis.capture.origin,
            remarks=self._remarks(),
            has_ctrl=analysis.has_ctrl,
            parts_to_see=self._parts_to_see(causes),
        )
