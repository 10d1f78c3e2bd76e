"""Turn a reader's levels into edges and gaps, the same way for every format."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .base import NO_DATA, Capture, Chunk, Levels, Signal, Ticks, changes_in, only_where
from .measures import Measures

NO_TICKS: Ticks = np.empty(0, np.int64)
NO_LEVELS: Levels = np.empty(0, np.uint8)


class SignalState(NamedTuple):
    """A signal up to a batch's end. `start` is the tick of its first level, once it has had one."""

    start: int | None = None
    first_level: int = 1
    level: int = 1


class EdgeFinder:
    """One signal. Its first known level is no edge, and of levels at one tick the last counts.

    If the level after a gap is not the one before it, that is an edge at the gap's end.
    """

    def __init__(self) -> None:
        self.state = SignalState()
        self._held = NO_TICKS, NO_LEVELS
        self._is_in_gap = False

    @property
    def is_holding(self) -> bool:
        return len(self._held[0]) > 0

    def read_through(self, now: int, ticks: Ticks, levels: Levels) -> tuple[Ticks, list[int]]:
        if self.is_holding:
            ticks = np.concatenate((self._held[0], ticks))
            levels = np.concatenate((self._held[1], levels))
        is_last_at_tick = ticks[1:] != ticks[:-1]
        if not is_last_at_tick.all():
            is_last_at_tick = np.append(is_last_at_tick, True)
            ticks, levels = ticks[is_last_at_tick], levels[is_last_at_tick]
        due = int(ticks.searchsorted(now, "right"))
        self._held = ticks[due:], levels[due:]
        ticks, levels, gaps = ticks[:due], levels[:due], []
        if due and (self._is_in_gap or levels.max() == NO_DATA):
            gaps, is_known = self._gaps_in(ticks, levels), levels != NO_DATA
            ticks, levels = ticks[is_known], levels[is_known]
        if not len(ticks):
            return NO_TICKS, gaps
        start, first_level, before = self.state
        if start is None:
            start, first_level, before = int(ticks[0]), int(levels[0]), int(levels[0])
        is_flip = np.append(levels[0] != before, levels[1:] != levels[:-1])
        self.state = SignalState(start, first_level, int(levels[-1]))
        return only_where(is_flip, ticks), gaps

    def _gaps_in(self, ticks: Ticks, levels: Levels) -> list[int]:
        """What comes before a signal's first level is no gap."""
        turns, has_begun = [], self.state.start is not None
        for at in changes_in((levels == NO_DATA).view(np.uint8)):
            is_missing = bool(levels[at] == NO_DATA)
            has_begun |= not is_missing
            if has_begun and is_missing != self._is_in_gap:
                self._is_in_gap = is_missing
                turns.append(int(ticks[at]))
        return turns


class Batch(NamedTuple):
    """Every edge up to and including `now`, by the signal's place in the request.

    `gaps` has the ticks at which a signal's data stops and comes again, in turn.
    """

    now: int
    edges: dict[int, Ticks]
    lines: list[SignalState]
    gaps: dict[int, list[int]]
    measures: Mapping[int, Measures]

    def only(self, index: int) -> "Batch":
        """The batch as it would be if just this signal had been asked for."""
        return Batch(
            self.now,
            {0: self.edges.get(index, NO_TICKS)},
            [self.lines[index]],
            {0: self.gaps.get(index, [])},
            {0: self.measures[index]} if index in self.measures else {},
        )

    def without_edges(self, index: int, level: int) -> "Batch":
        """The batch as it would be if this signal stayed at one level."""
        lines = list(self.lines)
        lines[index] = SignalState(lines[index].start, level, level)
        return Batch(self.now, self.edges | {index: NO_TICKS}, lines, self.gaps, {})


def read_edges(capture: Capture, signals: Sequence[Signal]) -> Iterator[Batch]:
    finders = [EdgeFinder() for _ in signals]
    holding: set[int] = set()
    end = 0

    def batch(now: int, chunk: Chunk) -> Batch:
        edges, gaps = {}, {}
        for index in holding | chunk.changes.keys():
            ticks, levels = chunk.changes.get(index, (NO_TICKS, NO_LEVELS))
            edges[index], found = finders[index].read_through(now, ticks, levels)
            if found:
                gaps[index] = found
        holding.clear()
        holding.update(index for index in edges if finders[index].is_holding)
        return Batch(now, edges, [finder.state for finder in finders], gaps, chunk.measures)

    for chunk in capture.chunks(signals):
        end = chunk.now
        yield batch(end - 1, chunk)
    yield batch(end, Chunk(end, {}))
