"""Check a whole capture: group the core's findings, and add those that need all of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

from easyscale import events as core
from easyscale.catalog.rule import ERROR, WARNING
from easyscale.datasheet.chips import Chip

from ..readers.analog.capture import trace_of
from ..readers.analog.traces import Trace
from ..records import FindingGroup, Margin, Outcome, Report, Severity
from .ending import Ending
from .excerpts import Excerpt, Excerpts
from .expectation import Dimming, unmet_codes
from .grouping import Groups
from .no_frames import LineSummary
from .run import Analysis
from .settings import Criteria, Settings
from .unchecked import unchecked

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
    trace: Trace | None
    first_values: list[int]
    # The worst finding of each rule that is no effect, and the phases around it.
    worst_cases: list[core.Finding]
    excerpts: dict[str, Excerpt]
    # In hertz, of the longest run.
    pwm_frequency: float | None
    # In seconds: when the last shutdown began.
    off_since: float

    def fails(self, group: FindingGroup) -> bool:
        return is_failure(group, self.criteria)


def is_failure(group: FindingGroup, criteria: Criteria) -> bool:
    return group.severity == ERROR or (criteria.strict and group.severity == WARNING)


class Checker:
    def __init__(self, analysis: Analysis, criteria: Criteria) -> None:
        self._analysis = analysis
        self._criteria = criteria
        self._expected = criteria.expect if isinstance(criteria.expect, tuple) else ()
        self._frames_of_interest = max(MOST_VALUES_KEPT, len(self._expected))
        self._groups = Groups()
        self._first_frames: list[core.Command] = []
        self._frames = 0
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
            if not self._frames and self._criteria.expect != "pwm":
                line.feed(batch)
        events = feeder.finish()
        self._add(events)
        watcher(events)
        self._add(self._unmet_expectation(*feeder.span))
        if not self._frames and self._criteria.expect != "pwm":
            has_broken_frames = "frame-incomplete" in self._groups.rules
            self._add([line.explain(*feeder.span, self._dimming.longest_run, has_broken_frames)])
        self._excerpts.keep(self._groups.worst_findings())
        return self._result()

    def _add(self, events: Sequence[core.Event]) -> None:
        for event in events:
            if isinstance(event, core.Finding):
                self._groups.add(event)
            elif isinstance(event, core.Command):
                self._frames += 1
                self._ending.last_command = event
                if self._frames <= self._frames_of_interest:
                    self._first_frames.append(event)
            elif isinstance(event, core.State):
                self._ending.add_state(event)
            elif isinstance(event, core.PwmRun):
                self._dimming.add_run(event)
            elif isinstance(event, core.Mode):
                self._dimming.add_mode(event)

    def _unmet_expectation(self, start: int, end: int) -> list[core.Finding]:
        chip, count = self._analysis.chip, self._frames
        if self._criteria.expect is None:
            return []
        if self._criteria.expect != "pwm":
            return unmet_codes(self._expected, self._first_frames, count, chip, end)
        if count:
            first = self._first_frames[0]
            return [
                core.Finding("expect/frames", chip, first.start, first.end, count, 0, first.frame)
            ]
        return self._dimming.unmet(chip, start, end, self._groups.rules)

    def _outcome(self) -> Outcome:
        # With illegal levels, the chip does not see the edges that were decoded.
        return self._ending.outcome() if self._analysis.feeder.has_legal_levels else Outcome()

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
        report = Report(
            file=analysis.file,
            signal=analysis.signal.name,
            verdict="fail" if any(is_failure(g, self._criteria) for g in groups) else "pass",
            frames=self._frames,
            findings=groups,
            margins=margins,
            unchecked=unchecked(analysis, margins, self._groups.rules),
            outcome=self._outcome(),
        )
        values = [command.frame.word.value for command in self._first_frames[:MOST_VALUES_KEPT]]
        clock = analysis.feeder.clock
        causes = [group.worst for group in kept if not group.cause]
        return CheckResult(
            report,
            analysis.chip,
            analysis.settings,
            self._criteria,
            clock.sample / clock.rate,
            trace_of(analysis.capture, analysis.signal),
            values,
            causes,
            {
                finding.rule: excerpt
                for finding in causes
                if (excerpt := self._excerpts.of(finding))
            },
            clock.rate / run.period if (run := self._dimming.longest_run) else None,
            analysis.capture.seconds(self._ending.off_since),
        )
