"""The collectors that only a page of charts needs."""

import math

from easyscale import events as core

from ...results import Charts, Waveform
from ..selection import Selection
from . import Collector
from .bit_widths import BitWidths
from .tables import Tables
from .timeline import Timeline

# Shared among the files of one page, these keep it under 2 MB.
MOST_FRAMES, MOST_RUNS, MOST_POINTS, MOST_COLUMNS, CELLS_PER_DECADE = 1000, 200, 600, 1800, 52


class ChartCollector(Collector):
    def __init__(self, selection: Selection, files_on_page: int, ignored: frozenset[str]) -> None:
        def share(most: int, least: int) -> int:
            return max(most // files_on_page, least)

        self.timeline = Timeline(share(MOST_POINTS, 20), selection.asked_span[0])
        self.columns = share(MOST_COLUMNS, 300)
        self._widths = BitWidths(
            selection.capture.rate, CELLS_PER_DECADE / math.sqrt(files_on_page)
        )
        self._tables = Tables(share(MOST_FRAMES, 10), share(MOST_RUNS, 10), ignored)

    def add(self, events: list[core.Event]) -> None:
        for part in (self.timeline, self._widths, self._tables):
            part.add(events)

    def charts(self, first_wake_up: Waveform | None) -> Charts:
        timeline, tables = self.timeline, self._tables
        return Charts(
            brightness=timeline.brightness.points(),
            modes=timeline.modes.points(),
            requests=timeline.requests,
            findings={rule: series.points() for rule, series in timeline.findings.items()},
            first_wake_up=first_wake_up,
            bits=self._widths.microseconds(faulty=False),
            faulty_bits=self._widths.microseconds(faulty=True),
            frames=tables.frames,
            faulty_frame_count=tables.faulty_frame_count,
            runs=tables.runs,
            run_count=tables.run_count,
        )
