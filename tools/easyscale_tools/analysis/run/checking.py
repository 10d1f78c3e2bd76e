"""Check a whole capture: one pass fills the collectors, and the result is made from them."""

import time
from collections.abc import Iterator
from dataclasses import replace

from easyscale import events as core
from easyscale.catalog.rule import FINE_IF_OFF

from ...records import FindingGroup, Margin, Outcome, Summary
from ...results import CheckResult, Fault, Place, Waveform
from ...settings import Criteria
from ..collect import Collector
from ..collect.charts import ChartCollector
from ..collect.groups import Group, Groups
from ..collect.overview import Overview
from ..collect.parts_to_see import PartsToSee
from ..collect.volts import with_volts
from ..collect.waveforms import Waveforms, place_of, place_of_wake_up
from ..rules.expect import unmet_expectations
from ..rules.no_frames import LineSummary
from ..rules.unchecked import unchecked
from ..selection import Selection
from .one_pass import Pass
from .result_parts import outcome_of, record_of, remarks_on, skipped_rules, with_current

MOST_CODES_SHOWN = 16


def check(selection: Selection, criteria: Criteria, charts_for_files: int = 0) -> CheckResult:
    """`charts_for_files` asks for charts, small enough that so many files fit on one page."""
    if not selection.has_ctrl and criteria.codes is None:
        criteria = replace(criteria, expects_pwm=True)
    return Checker(selection, criteria, charts_for_files).run()


class Checker:
    def __init__(self, selection: Selection, criteria: Criteria, charts_for_files: int) -> None:
        self._selection, self._criteria = selection, criteria
        self._rate = rate = selection.capture.rate
        self._seen = Overview(max(MOST_CODES_SHOWN, len(criteria.codes or ())))
        self._groups = Groups()
        self._parts = PartsToSee(rate)
        self._waveforms = Waveforms(selection, self._places)
        self._line = None if criteria.expects_pwm else LineSummary(selection)
        self._charts = None
        if charts_for_files:
            self._charts = ChartCollector(selection, charts_for_files, criteria.ignore)
        wanted = self._seen, self._groups, self._parts, self._waveforms, self._line, self._charts
        self._collectors: list[Collector] = [collector for collector in wanted if collector]
        self._pass = Pass(selection, [self._line.near] if self._line else [])

    def run(self) -> CheckResult:
        began = time.monotonic()
        for events in self._pass.run(self._collectors):
            self._add(events)
        self._add(self._pass.finish())
        if core.ACK in self._seen.answers:
            self._groups.reword("ack-missing", "ack-missing/refused")
        outcome = outcome_of(self._seen.ending, self._pass.feeder, self._groups)
        outcome = with_current(outcome, self._pass.feeder.chip, self._selection.settings.rset)
        on_the_whole = self._pass.reworded(list(self._findings_on_the_whole(outcome)))
        self._groups.add(on_the_whole)
        self._parts.add(on_the_whole)
        return self._result(outcome, began)

    def _add(self, events: list[core.Event]) -> None:
        for collector in self._collectors:
            collector.add(events)

    def _findings_on_the_whole(self, outcome: Outcome) -> Iterator[core.Event]:
        criteria, seen, fired, span = self._criteria, self._seen, self._groups, self._pass.span
        yield from unmet_expectations(criteria, seen, fired, outcome, self._pass.feeder.chip, span)
        if self._line and not seen.frame_count:
            finding = self._line.explain(seen, fired, span)
            # A driver that only has to switch the backlight off needs no frame for that.
            is_only_off = criteria.expects_off and criteria.codes is None
            if not (is_only_off and FINE_IF_OFF in finding.traits):
                yield finding

    def _places(self) -> list[Place | None]:
        """Where a waveform is wanted: at each rule's worst finding so far, and at a wake-up."""
        findings = self._groups.worst_findings()
        return [*(place_of(finding, self._rate) for finding in findings), self._first_wake_up()]

    def _first_wake_up(self) -> Place | None:
        wake = self._charts.timeline.first_wake_up if self._charts else None
        return place_of_wake_up(wake.start, self._pass.feeder.chip, self._rate) if wake else None

    def _waveform_at(self, place: Place | None) -> Waveform | None:
        waveform = self._waveforms.at(place)
        if waveform and self._charts:
            return with_volts(waveform, self._selection, self._charts.columns)
        return waveform

    def _faults(self, groups: list[Group], records: list[FindingGroup]) -> Iterator[Fault]:
        feeder, causes = self._pass.feeder, [group.worst for group in groups if not group.cause]
        parts = self._parts.chosen(causes, feeder.start, feeder.now)
        for worst, record in zip(causes, (one for one in records if not one.cause), strict=True):
            effects = [effect for effect in records if effect.cause == record.rule]
            waveform = self._waveform_at(place_of(worst, self._rate))
            yield Fault(record, worst, effects, waveform, parts.get(record.rule))

    def _result(self, outcome: Outcome, began: float) -> CheckResult:
        selection, criteria, seen = self._selection, self._criteria, self._seen
        feeder, groups = self._pass.feeder, self._groups.in_order(criteria.ignore)
        findings = [record_of(group, selection.timebase) for group in groups]
        unseen = unchecked(selection, feeder, self._groups.rules)
        margins = feeder.results.margins.table()
        has_failed = any(criteria.fails_on(group.severity) for group in findings)
        summary = Summary(
            file=selection.file,
            signal=selection.signals[0].name,
            verdict="fail" if has_failed or criteria.require & unseen.keys() else "pass",
            frames=seen.frame_count,
            findings=findings,
            margins=[Margin(name=n, worst=worst, limit=due) for n, worst, due in margins],
            unchecked=list(unseen),
            outcome=outcome,
        )
        wake_up = self._waveform_at(self._first_wake_up())
        return CheckResult(
            summary=summary,
            faults=list(self._faults(groups, findings)),
            ending=seen.ending,
            unchecked=unseen,
            remarks=remarks_on(selection, self._pass),
            skipped=skipped_rules(criteria, seen, feeder, unseen),
            first_codes=[one.frame.word.value for one in seen.first_frames[:MOST_CODES_SHOWN]],
            pwm_frequency=self._rate / seen.longest_run.period if seen.longest_run else None,
            charts=self._charts.charts(wake_up) if self._charts else None,
            chip=feeder.chip,
            settings=selection.settings,
            criteria=criteria,
            timebase=selection.timebase,
            span=self._pass.span,
            has_ctrl=selection.has_ctrl,
            seconds_taken=time.monotonic() - began,
        )
