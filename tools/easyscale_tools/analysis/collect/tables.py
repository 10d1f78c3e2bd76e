"""Gather the rows of the HTML report's tables. Each keeps a bounded amount of any capture."""

from dataclasses import dataclass, field

from easyscale import events as core
from easyscale.catalog.rule import NOTE
from easyscale.catalog.rules import RULE_NAMES
from easyscale.pieces import BrokenFrame, Frame


@dataclass
class FrameRow:
    """A frame, or with no command a broken one."""

    frame: Frame | BrokenFrame
    command: core.Command | None
    rules: set[str] = field(default_factory=set)

    @property
    def findings(self) -> str:
        return ", ".join(sorted(self.rules, key=RULE_NAMES.index))


class FrameTable:
    """The first frames, as many faulty ones after those, and then the first of each rule."""

    def __init__(self, most: int, ignored: frozenset[str]) -> None:
        self._most = most
        self._ignored = ignored
        self.rows: list[FrameRow] = []
        self.faulty = 0
        self._latest: FrameRow | None = None
        self._listed_rules: set[str] = set()

    @property
    def listed_faulty(self) -> int:
        return sum(bool(row.rules) for row in self.rows)

    def add(self, event: core.Event) -> None:
        if isinstance(event, core.Command):
            self._begin(FrameRow(event.frame, event))
        elif isinstance(event, core.Finding) and event.frame and event.severity != NOTE:
            row = self._latest
            if not row or row.frame is not event.frame:
                row = self._begin(FrameRow(event.frame, None))
            self._mark(row, event.rule)

    def _begin(self, row: FrameRow) -> FrameRow:
        self._latest = row
        if len(self.rows) < self._most:
            self.rows.append(row)
        return row

    def _mark(self, row: FrameRow, rule: str) -> None:
        if rule in self._ignored:
            return
        self.faulty += not row.rules
        row.rules.add(rule)
        has_space = len(self.rows) < 2 * self._most or rule not in self._listed_rules
        if self.rows[-1] is not row and has_space:
            self.rows.append(row)
        self._listed_rules.add(rule)


class RunTable:
    def __init__(self, most: int) -> None:
        self._most = most
        self.rows: list[core.PwmRun] = []
        self.count = 0

    def add(self, event: core.Event) -> None:
        if isinstance(event, core.PwmRun):
            self.count += 1
            if self.count <= self._most:
                self.rows.append(event)
