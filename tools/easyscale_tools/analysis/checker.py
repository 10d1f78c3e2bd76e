"""Check a whole capture: group the core's findings, and add those that need all of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

from easyscale import events as core
from easyscale.catalog.rule import ERROR, UNGRADED, WARNING
from easyscale.catalog.rules import RULE_NAMES
from easyscale.datasheet.chips import Chip

from ..readers.analog.capture import trace_of
from ..readers.analog.traces import Trace
from ..records import FindingGroup, Margin, Report, Severity
from .excerpts import Excerpt, Excerpts
from .expectation import Dimming, unmet_codes
from .no_frames import LineSummary
from .run import Analysis
from .settings import Criteria, Settings
from .unchecked import unchecked

MOST_VALUES_KEPT = 16

Watcher = Callable[[list[core.Event]], None]


@dataclass
class RuleCount:
    worst: core.Finding
    first: int
    count: int = 0
    excess: float = -1.0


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
    worst_cases: list[core.Finding]
    excerpts: dict[str, Excerpt]
    # In hertz, of the longest run.
    pwm_frequency: float | None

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
        self._counts: dict[str, RuleCount] = {}
        self._first_frames: list[core.Command] = []
        self._frames = 0
        self._dimming = Dimming()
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
            self._keep_excerpts()
            if not self._frames and self._criteria.expect != "pwm":
                line.feed(batch)
        events = feeder.finish()
        self._add(events)
        watcher(events)
        self._add(self._unmet_expectation(*feeder.span))
        if not self._frames and self._criteria.expect != "pwm":
            cause = "frame-incomplete" if "frame-incomplete" in self._counts else None
            self._add([line.explain(*feeder.span, self._dimming.longest_run, cause)])
        self._keep_excerpts()
        return self._result()

    def _keep_excerpts(self) -> None:
        for counted in self._counts.values():
            self._excerpts.keep(counted.worst)

    def _add(self, events: Sequence[core.Event]) -> None:
        for event in events:
            if isinstance(event, core.Finding):
                self._count(event)
            elif isinstance(event, core.Command):
                self._frames += 1
                if self._frames <= self._frames_of_interest:
                    self._first_frames.append(event)
            elif isinstance(event, core.PwmRun):
                self._dimming.add_run(event)
            elif isinstance(event, core.Mode):
                self._dimming.add_mode(event)

    def _count(self, finding: core.Finding) -> None:
        counted = self._counts.get(finding.rule)
        if counted is None:
            counted = self._counts[finding.rule] = RuleCount(finding, finding.start)
        counted.count += 1
        if finding.start < counted.first:
            counted.first = finding.start
        limit = finding.limit or 0
        excess = abs((finding.measured or 0) - limit) / (limit or 1)
        if excess > counted.excess and (counted.count == 1 or UNGRADED not in finding.traits):
            counted.worst, counted.excess = finding, excess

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
        return self._dimming.unmet(chip, start, end, self._counts.keys())

    def _result(self) -> CheckResult:
        analysis = self._analysis
        kept = [
            counted for rule, counted in self._counts.items() if rule not in self._criteria.ignore
        ]
        # On an inverted line, everything else that was found follows from the inversion.
        kept.sort(
            key=lambda t: (t.worst.case != "no-frames/inverted", RULE_NAMES.index(t.worst.rule))
        )
        groups = [
            FindingGroup(
                rule=counted.worst.rule,
                severity=cast(Severity, counted.worst.severity),
                count=counted.count,
                first=analysis.capture.seconds(counted.first),
                start=analysis.capture.seconds(counted.worst.start),
                message=counted.worst.message,
                measured=counted.worst.measured,
                limit=counted.worst.limit,
            )
            for counted in kept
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
            unchecked=unchecked(analysis, margins, self._counts.keys()),
        )
        values = [command.frame.word.value for command in self._first_frames[:MOST_VALUES_KEPT]]
        clock = analysis.feeder.clock
        return CheckResult(
            report,
            analysis.chip,
            analysis.settings,
            self._criteria,
            clock.sample / clock.rate,
            trace_of(analysis.capture, analysis.signal),
            values,
            [counted.worst for counted in kept],
            self._excerpts.by_rule,
            clock.rate / run.period if (run := self._dimming.longest_run) else None,
        )
