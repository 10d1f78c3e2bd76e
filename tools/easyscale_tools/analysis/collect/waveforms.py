"""Cut the waveform around a finding out of the edges, while they stream by.

The text and the HTML draw the same cut. The text shows a few phases beside the finding, and the
HTML all of the view, to scale.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np

from easyscale import events as core
from easyscale.catalog.rule import CLOSE_UP, FAR_FROM_WAKE_UP, NO_PLACE
from easyscale.datasheet.chips import Chip

from ...readers.edges import NO_TICKS, Batch
from ...results import Phase, Place, Waveform
from ..selection import Selection
from . import Collector

# A finding comes soon after its place, so this many edges before the latest batch are enough.
EDGES_KEPT = 8192
# In phases: the least that are kept beside a mark, and the most from each end of a mark or a view.
CONTEXT, REACH = 3, 60
# An entry window is shown with a finding up to this many times its view's length later.
FURTHEST_WINDOW = 50


def place_of_wake_up(wake: int, chip: Chip, rate: float) -> Place:
    length = round(chip.limits.get("entry-window-max", 0) / 1e6 * rate)
    view = wake - length // 4, wake + length * 5 // 4
    return Place(core.CTRL_PIN, view, None, (wake, wake + length))


def place_of(finding: core.Finding, rate: float) -> Place | None:
    if NO_PLACE in finding.traits:
        return None
    length = max(finding.end - finding.start, 1)
    margin = round(max(length * (3 if CLOSE_UP in finding.traits else 0.4), 2e-6 * rate))
    start, end, window = finding.start - margin, finding.end + margin, None
    if isinstance(wake := finding.details.get("wake"), int):
        _, (first, last), _, entry_window = place_of_wake_up(wake, finding.chip, rate)
        is_near = finding.start - wake < FURTHEST_WINDOW * (last - first)
        if is_near or FAR_FROM_WAKE_UP not in finding.traits:
            end, window = max(end, last), entry_window
            start = min(start, first, wake - (end - wake) // 10)
    return Place(finding.pin, (start, end), (finding.start, finding.end), window)


class History:
    """The latest edges of one signal. `_start` is the capture's, or else the edge before them."""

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
        self._gaps += [gap.tick for gap in batch.gaps.get(index, ())]
        self._now = batch.now

    def cut(self, place: Place) -> tuple[list[Phase | None], bool]:
        """Return the phases, and whether the last of them has ended. Phase n ends at edge n."""
        (start, end), edges = place.mark or place.view, self._edges
        if self._level is None or end < self._start or self._now <= self._start:
            return [], True
        first = int(edges.searchsorted(start, "right"))
        last = max(int(edges.searchsorted(end)), first)
        lowest = max(min(first - CONTEXT, int(edges.searchsorted(place.view[0], "right"))), 0)
        highest = max(last + CONTEXT, int(edges.searchsorted(place.view[1])))
        phases: list[Phase | None] = []
        begin = lowest
        for one, other in pairwise((lowest, first, last, highest)):
            if other - one > 2 * REACH:
                phases += [*self._phases(begin, one + REACH), None]
                begin = other - REACH + 1
        return [*phases, *self._phases(begin, highest)], highest < len(edges)

    def _phases(self, first: int, last: int) -> Iterator[Phase]:
        ticks = self._edges[max(first - 1, 0) : last + 1].tolist()
        ticks += [self._start] * (first == 0) + [self._now] * (last >= len(self._edges))
        cuts = {self._origin, *self._gaps} | ({self._now} - set(self._edges[-1:].tolist()))
        ticks += [tick for tick in self._gaps if min(ticks) < tick < max(ticks)]
        for start, end in pairwise(sorted(set(ticks))):
            if bisect_right(self._gaps, start) % 2:
                yield Phase(start, end, None, False)
            else:
                level = (self._level or 0) ^ int(self._edges.searchsorted(start, "right")) & 1
                yield Phase(start, end, level, not cuts.isdisjoint((start, end)))


class Waveforms(Collector):
    """After each batch, it keeps the places that are `wanted` then, and forgets all others."""

    def __init__(self, selection: Selection, wanted: Callable[[], Iterable[Place | None]]) -> None:
        self._wanted = wanted
        self._histories = [History(selection.settings.invert), History(False)]
        del self._histories[len(selection.signals) :]
        self._kept: dict[Place, tuple[list[Phase | None], bool]] = {}

    def add_edges(self, batch: Batch) -> None:
        for index, history in enumerate(self._histories):
            history.add(batch, index)
        self._kept = {place: self._cut(place) for place in self._wanted() if place}

    def at(self, place: Place | None) -> Waveform | None:
        phases = self._cut(place)[0] if place else []
        if not (place and phases and phases[0] and phases[-1]):
            return None
        start = max(place.view[0], phases[0].start)
        view = start, max(min(place.view[1], phases[-1].end), start + 1)
        return Waveform(place._replace(view=view), phases, [])

    def _cut(self, place: Place) -> tuple[list[Phase | None], bool]:
        known, is_whole = self._kept.get(place, ([], False))
        if is_whole:
            return known, True
        phases, is_whole = self._histories[-1 if place.pin == core.PWM_PIN else 0].cut(place)
        return phases or known, is_whole
