"""Dispatcher a whole capture: group the core's findings, and add those that need all of it."""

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
from .no_frames import LineWatch
from .run import Analysis
from .settings import Criteria, Settings
from .unchecked import unchecked

MOST_VALUES_KEPT = 16

Watcher = Callable[[list[core.Event]], None]


@dataclass
class Tally:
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
        self._tallies: dict[str, Tally] = {}
        self._first_frames: list[core.Command] = []
        self._frames = 0
        self._dimming = Dimming()
        self._excerpts = Excerpts(
            analysis.capture.rate, analysis.settings.invert, len(analysis.signals)
        )

    def run(self, watcher: Watcher = lambda events: None) -> CheckResult:
        analysis, feeder = self._analysis, self._analysis.feeder
        line = LineWatch(analysis)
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
            cause = "frame-incomplete" if "frame-incomplete" in self._tallies else None
            self._add([line.explain(*feeder.span, self._dimming.longest_run, cause)])
        self._keep_excerpts()
        return self._result()

    def _keep_excerpts(self) -> None:
        for tally in self._tallies.values():
            self._excerpts.keep(tally.worst)

    def _add(self, events: Sequence[core.Event]) -> None:
        for event in events:
            if isinstance(event, core.Finding):
                self._tally(event)
            elif isinstance(event, core.Command):
                self._frames += 1
                if self._frames <= self._frames_of_interest:
                    self._first_frames.append(event)
            elif isinstance(event, core.PwmRun):
                self._dimming.add_run(event)
            elif isinstance(event, core.Mode):
                self._dimming.add_mode(event)

    def _tally(self, finding: core.Finding) -> None:
        tally = self._tallies.get(finding.rule)
        if tally is None:
            tally = self._tallies[finding.rule] = Tally(finding, finding.start)
        tally.count += 1
        if finding.start < tally.first:
            tally.first = finding.start
        limit = finding.limit or 0
        excess = abs((finding.measured or 0) - limit) / (limit or 1)
        if excess > tally.excess and (tally.count == 1 or UNGRADED not in finding.traits):
            tally.worst, tally.excess = finding, excess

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
        return self._dimming.unmet(chip, start, end, self._tallies.keys())

    def _result(self) -> CheckResult:
        analysis = self._analysis
        kept = [tally for rule, tally in self._tallies.items() if rule not in self._criteria.ignore]
        # On an inverted line, everything else that was found is an artefact.
        kept.sort(
            key=lambda t: (t.worst.case != "no-frames/inverted", RULE_NAMES.index(t.worst.rule))
        )
        groups = [
            FindingGroup(
                rule=tally.worst.rule,
                severity=cast(Severity, tally.worst.severity),
                count=tally.count,
                first=analysis.capture.seconds(tally.first),
                start=analysis.capture.seconds(tally.worst.start),
                message=tally.worst.message,
                measured=tally.worst.measured,
                limit=tally.worst.limit,
            )
            for tally in kept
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
            unchecked=unchecked(analysis, margins, self._tallies.keys()),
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
            [tally.worst for tally in kept],
            self._excerpts.by_rule,
            clock.rate / run.period if (run := self._dimming.longest_run) else None,
        )
