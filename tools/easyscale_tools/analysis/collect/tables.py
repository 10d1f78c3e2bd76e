"""The frames and the PWM runs that a page lists."""

from easyscale import events as core
from easyscale.catalog.rule import NOTE

from ...results import FrameRow
from . import Collector


class Tables(Collector):
    """It lists the first frames, as many faulty ones after those, and the first of each rule."""

    def __init__(self, most_frames: int, most_runs: int, ignored: frozenset[str]) -> None:
        self._most_frames, self._most_runs = most_frames, most_runs
        self._ignored = ignored
        self._latest: FrameRow | None = None
        self._listed_rules: set[str] = set()
        self.frames: list[FrameRow] = []
        self.runs: list[core.PwmRun] = []
        self.faulty_frame_count = self.run_count = 0

    def add(self, events: list[core.Event]) -> None:
        for event in events:
            if type(event) is core.Command:
                self._begin(FrameRow(event.start, event, set()))
            elif type(event) is core.PwmRun:
                self.run_count += 1
                self.runs += [event] if self.run_count <= self._most_runs else []
            elif isinstance(event, core.Finding) and event.frame and event.severity != NOTE:
                row = self._latest
                if not row or row.start != event.frame.start:
                    row = self._begin(FrameRow(event.frame.start, None, set()))
                if event.rule not in self._ignored:
                    self._mark(row, event.rule)

    def _begin(self, row: FrameRow) -> FrameRow:
        self._latest = row
        if len(self.frames) < self._most_frames:
            self.frames.append(row)
        return row

    def _mark(self, row: FrameRow, rule: str) -> None:
        self.faulty_frame_count += not row.rules
        row.rules.add(rule)
        has_space = len(self.frames) < 2 * self._most_frames or rule not in self._listed_rules
        if self.frames[-1] is not row and has_space:
            self.frames.append(row)
        self._listed_rules.add(rule)
