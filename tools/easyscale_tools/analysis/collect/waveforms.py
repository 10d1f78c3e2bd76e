"""Keep the phases around each rule's worst finding while a capture streams by."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from easyscale import events as core
from easyscale.catalog.rule import NO_PLACE

from ...readers.edges import NO_TICKS, Batch

# A finding comes soon after its place, so this many edges before the latest batch are enough.
EDGES_KEPT = 8192
# The phases kept on each side of a finding, and at each end of a long one.
CONTEXT, END = 3, 9


class Phase(NamedTuple):
    # None where the capture has no data.
    level: int | None
    seconds: float
    is_marked: bool
    # Whether it was longer than the capture shows.
    is_cut: bool


@dataclass(frozen=True)
class Excerpt:
    """In `phases`, None stands for some that are left out."""

    finding: core.Finding
    phases: list[Phase | None]
    # Whether later edges can add nothing to it.
    is_whole: bool


class History:
    """The latest edges of one signal. `start` is the capture's, or else the edge before them."""

    def __init__(self, is_inverted: bool) -> None:
        self._is_inverted = is_inverted
        self._edges = NO_TICKS
        self._gaps: list[int] = []
        self._origin = self._start = self._now = 0
        self._level: int | None = None

    def add(self, batch: Batch, index: int) -> None:
        line, stale = batch.lines[index], max(len(self._edges) - EDGES_KEPT, 0)
        if line.start is None:
            return
        if self._level is None:
            self._origin = self._start = line.start
            self._level = line.first_level ^ self._is_inverted
        if stale:
            self._start, self._level = int(self._edges[stale - 1]), self._level ^ stale & 1
        self._edges = np.append(self._edges[stale:], batch.edges.get(index, NO_TICKS))
        del self._gaps[: max(len(self._gaps) - EDGES_KEPT, 0) // 2 * 2]
        self._gaps += batch.gaps.get(index, ())
        self._now = batch.now

    def around(self, start: int, end: int, rate: float) -> tuple[list[Phase | None], bool]:
        """Return the phases, and whether all that follow them have ended."""
        if self._level is None or end < self._start or self._now <= self._start:
            return [], True
        first = int(self._edges.searchsorted(start, "right"))
        last = max(int(self._edges.searchsorted(end)), first)
        parts = [(first - CONTEXT, last + CONTEXT)]
        if last - first >= 2 * END:
            parts = [(first - CONTEXT, first + END - 1), (last - END + 1, last + CONTEXT)]
        phases: list[Phase | None] = []
        for low, high in parts:
            phases += [*self._phases(max(low, 0), high, (start, max(end, start + 1)), rate), None]
        return phases[:-1], last + CONTEXT < len(self._edges)

    def _phases(self, first: int, last: int, mark: tuple[int, int], rate: float) -> list[Phase]:
        """Phase n ends at edge n."""
        ticks = self._edges[max(first - 1, 0) : last + 1].tolist()
        ticks += [self._start] * (first == 0) + [self._now] * (last >= len(self._edges))
        cuts = {self._origin, *self._gaps} | ({self._now} - set(self._edges[-1:].tolist()))
        ticks += [tick for tick in self._gaps if min(ticks) < tick < max(ticks)]
        phases = []
        for begin, finish in pairwise(sorted(set(ticks))):
            is_missing = bisect_right(self._gaps, begin) % 2
            level = (self._level or 0) ^ int(self._edges.searchsorted(begin, "right")) & 1
            is_marked = begin < mark[1] and finish > mark[0]
            is_cut = not is_missing and not cuts.isdisjoint((begin, finish))
            phases.append(
                Phase(None if is_missing else level, (finish - begin) / rate, is_marked, is_cut)
            )
        return phases


class Excerpts:
    def __init__(self, rate: float, is_inverted: bool, signal_count: int) -> None:
        self._rate = rate
        self._histories = [History(is_inverted), History(False)][:signal_count]
        self._kept: dict[core.Finding, Excerpt] = {}

    def add(self, batch: Batch) -> None:
        for index, history in enumerate(self._histories):
            history.add(batch, index)

    def of(self, finding: core.Finding) -> Excerpt | None:
        return self._kept.get(finding)

    def keep(self, findings: Iterable[core.Finding]) -> None:
        """Forget all other findings."""
        self._kept = {one: excerpt for one in findings if (excerpt := self._excerpt_of(one))}

    def _excerpt_of(self, finding: core.Finding) -> Excerpt | None:
        known = self._kept.get(finding)
        if (known and known.is_whole) or NO_PLACE in finding.traits:
            return known
        history = self._histories[-1 if finding.pin == core.PWM_PIN else 0]
        phases, is_whole = history.around(finding.start, finding.end, self._rate)
        return Excerpt(finding, phases, is_whole) if phases else known
