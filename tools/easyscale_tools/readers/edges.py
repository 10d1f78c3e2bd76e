"""Turn a reader's levels into edges and gaps, the same way for every format."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .base import RELEASED, Capture, Chunk, Flags, Levels, Signal, Ticks, changes_in, only_where
from .measures import Measures

NO_TICKS: Ticks = np.empty(0, np.int64)
NO_LEVELS: Levels = np.empty(0, np.uint8)


class SignalState(NamedTuple):
    """A signal up to a batch's end. `start` is the tick of its first level, once it has had one.

    `lost_at` is the first tick with several changes, of which only the last is kept.
    `was_released` says whether a pin that nothing drove has counted as high.
    """

    start: int | None = None
    first_level: int = 1
    level: int = 1
    lost_at: int | None = None
    was_released: bool = False


class GapEnd(NamedTuple):
    """At `tick` a gap begins, and `cause` is the level that stands for it. With 0, the gap ends."""

    tick: int
    cause: int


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

    def read_through(self, now: int, ticks: Ticks, levels: Levels) -> tuple[Ticks, list[GapEnd]]:
        if self.is_holding:
            ticks = np.concatenate((self._held[0], ticks))
            levels = np.concatenate((self._held[1], levels))
        is_last_at_tick = ticks[1:] != ticks[:-1]
        if not is_last_at_tick.all():
            self._note_loss(ticks, levels, ~is_last_at_tick)
            is_last_at_tick = np.append(is_last_at_tick, True)
            ticks, levels = ticks[is_last_at_tick], levels[is_last_at_tick]
        due = int(ticks.searchsorted(now, "right"))
        self._held = ticks[due:], levels[due:]
        ticks, levels, gaps = ticks[:due], levels[:due], []
        if due and (self._is_in_gap or levels.max() > 1):
            gaps, is_known = self._gaps_in(ticks, levels), levels <= RELEASED
            if (levels == RELEASED).any():
                self.state = self.state._replace(was_released=True)
            ticks, levels = ticks[is_known], np.minimum(levels[is_known], 1)
        if not len(ticks):
            return NO_TICKS, gaps
        start, first_level, before = self.state[:3]
        if start is None:
            start, first_level, before = int(ticks[0]), int(levels[0]), int(levels[0])
        is_flip = np.append(levels[0] != before, levels[1:] != levels[:-1])
        self.state = self.state._replace(
            start=start, first_level=first_level, level=int(levels[-1])
        )
        return only_where(is_flip, ticks), gaps

    def _note_loss(self, ticks: Ticks, levels: Levels, is_replaced: Flags) -> None:
        """What a signal's first level replaces is no change."""
        start = ticks[0] if self.state.start is None else self.state.start
        is_flip = ((levels[1:] == 0) != (levels[:-1] == 0)) & (
            np.maximum(levels[1:], levels[:-1]) <= RELEASED
        )
        is_lost = is_replaced & is_flip & (ticks[1:] > start)
        if self.state.lost_at is None and is_lost.any():
            self.state = self.state._replace(lost_at=int(ticks[is_lost.argmax()]))

    def _gaps_in(self, ticks: Ticks, levels: Levels) -> list[GapEnd]:
        """What comes before a signal's first level is no gap."""
        turns, has_begun = [], self.state.start is not None
        for at in changes_in((levels > RELEASED).view(np.uint8)):
            is_missing = bool(levels[at] > RELEASED)
            has_begun |= not is_missing
            if has_begun and is_missing != self._is_in_gap:
                self._is_in_gap = is_missing
                turns.append(GapEnd(int(ticks[at]), int(levels[at]) if is_missing else 0))
        return turns


class Batch(NamedTuple):
    """Every edge up to and including `now`, by the signal's place in the request.

    `gaps` has where a signal's level is lost and where it comes again, in turn.
    """

    now: int
    edges: dict[int, Ticks]
    lines: list[SignalState]
    gaps: dict[int, list[GapEnd]]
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
        measures = {other: one for other, one in self.measures.items() if other != index}
        return Batch(self.now, self.edges | {index: NO_TICKS}, lines, self.gaps, measures)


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
