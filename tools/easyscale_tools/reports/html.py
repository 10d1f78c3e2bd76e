"""One HTML file that loads nothing from outside, for a bug report or a design review."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import IO, TypeVar

from jinja2 import Environment, PackageLoader, StrictUndefined

from easyscale import __version__
from easyscale import events as core
from easyscale.texts import describe_output, short_name
from easyscale.units import format_quantity

from ..analysis.collect import tables
from ..analysis.collect.timeline import Series, Timeline
from ..analysis.run.checking import Checker, CheckResult
from ..analysis.run.decoding import Analysis
from ..errors import display_name, printable
from ..readers.analog.capture import AnalogCapture, trace_of
from ..records import FindingGroup
from ..settings import Criteria
from . import CheckReport, charts, wording

# Shared among the files of one report, these keep it under 2 MB.
MOST_FRAMES = 1000
MOST_RUNS = 200
MOST_POINTS = 600
MOST_COLUMNS = 1800
LONGEST_NAME = 300

Value = TypeVar("Value")


@dataclass
class Section:
    """One capture's part of the page."""

    analysis: Analysis
    result: CheckResult
    timeline: Timeline
    widths: charts.Widths
    frames: tables.FrameTable
    runs: tables.RunTable
    views: list[charts.WaveformView]
    # The first wake-up, if no finding shows one.
    entry: charts.WaveformView | None
    first_level: int
    start: int
    end: int

    def x(self, tick: float) -> float:
        share = (tick - self.start) / max(self.end - self.start, 1)
        return round(charts.WIDTH * min(max(share, 0), 1), 1)

    def moment(self, tick: int) -> str:
        return wording.moment(self.analysis.capture.seconds(tick))

    def steps(self, series: Series[Value]) -> Iterator[tuple[float, float, Value]]:
        points = series.points()
        ticks = [tick for tick, _ in points] + [self.end]
        for (start, end), (_, value) in zip(pairwise(ticks), points, strict=True):
            yield self.x(start), self.x(end), value

    def level_lines(self) -> Iterator[tuple[str, bool]]:
        """An SVG path for each stretch in which the brightness is known, and whether it is sure."""
        steps = self.steps(self.timeline.levels)
        for is_sure, own in groupby(steps, lambda step: step[2] and step[2][1]):
            flats = [(left, right, level[0]) for left, right, level in own if level]
            if flats:
                path = "".join(f"V{150 - 1.5 * percent:.1f}H{right}" for _, right, percent in flats)
                yield f"M{flats[0][0]} {150 - 1.5 * flats[0][2]:.1f}{path}", bool(is_sure)

    def marks(self) -> list[tuple[FindingGroup, list[float]]]:
        """Where each rule fires. One that is about the whole capture has no place."""
        found = self.timeline.marks
        return [
            (group, sorted({self.x(tick) for tick, _ in found[group.rule].points()}))
            for group in self.result.report.findings
            if group.rule in found
        ]

    def time_marks(self) -> Iterator[tuple[float, str]]:
        capture = self.analysis.capture
        first, last = capture.seconds(self.start), capture.seconds(self.end)
        if last > first:
            decade = 10 ** math.floor(math.log10((last - first) / 8))
            step = next(n * decade for n in (1, 2, 5, 10) if (last - first) / (n * decade) <= 8)
            for n in range(math.ceil(first / step), math.floor(last / step) + 1):
                place = charts.WIDTH * (n * step - first) / (last - first)
                yield round(place, 1), format_quantity(n * step, "s", 9)


def write_events(out: IO[str], analysis: Analysis) -> None:
    page = Checks(out, 1)
    page.check(analysis, Criteria())
    page.close()


class Checks(CheckReport):
    rereads = True

    def __init__(self, out: IO[str], file_count: int) -> None:
        super().__init__(out, file_count)
        self._sections: list[Section] = []
        self._unusable: list[str] = []

    def check(self, analysis: Analysis, criteria: Criteria) -> CheckResult:
        share, rate = self.file_count, analysis.capture.rate
        timeline = Timeline(max(MOST_POINTS // share, 20), analysis.feeder.range.first)
        widths = charts.Widths(rate, math.ceil(2 * math.sqrt(share)))
        frames = tables.FrameTable(max(MOST_FRAMES // share, 10), criteria.ignore)
        runs = tables.RunTable(max(MOST_RUNS // share, 10))

        def watch(events: list[core.Event]) -> None:
            for event in events:
                timeline.add(event)
                widths.add(event)
                frames.add(event)
                runs.add(event)

        result = Checker(analysis, criteria).run(watch)
        feeder, columns = analysis.feeder, max(MOST_COLUMNS // share, 300)
        read = feeder.start, feeder.now
        views = [charts.WaveformView.around(f, read, rate, columns) for f in result.worst_cases]
        entry = None
        if timeline.first_wake is not None and not any(view.window for view in views):
            entry = charts.WaveformView.of_entry(
                timeline.first_wake, result.chip, read, rate, columns
            )
        level = fill([*views, entry] if entry else views, analysis) ^ analysis.settings.invert
        self._sections.append(
            Section(
                analysis,
                result,
                timeline,
                widths,
                frames,
                runs,
                views,
                entry,
                level,
                *feeder.span,
            )
        )
        return result

    def add_unusable(self, file: str, message: str) -> None:
        self._unusable.append(message)

    def close(self, tally: str = "") -> None:
        environment = Environment(
            loader=PackageLoader(__package__, ""),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters["name"] = lambda text: printable(text[-LONGEST_NAME:])
        page = environment.get_template("report.html.jinja").render(
            sections=self._sections,
            unusable=self._unusable,
            tally=tally,
            version=__version__,
            charts=charts,
            wording=wording,
            format_quantity=format_quantity,
            display_name=display_name,
            describe_output=describe_output,
            short_name=short_name,
        )
        # In ASCII the page is right whatever encoding the stream has.
        print(page.encode("ascii", "xmlcharrefreplace").decode(), file=self.out)


def fill(views: list[charts.WaveformView], analysis: Analysis) -> int:
    """Read the capture again as far as the views need, and return its first level."""
    level = 1
    for batch in analysis.batches() if views else ():
        level = batch.lines[0].first_level
        for view in views if 0 in batch.edges else ():
            view.add(batch.edges[0])
        if batch.lines[0].start is not None and all(batch.now >= e.end for e in views):
            break
    capture = analysis.capture
    if not (views and isinstance(capture, AnalogCapture) and trace_of(capture, analysis.signal)):
        return level
    for ticks, volts in capture.samples(analysis.signal):
        for view in views:
            view.add_samples(ticks, volts)
        if all(ticks[-1] >= view.end for view in views):
            break
    return level
