"""Turn a reader's levels into edges, the same way for every format."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .base import Capture, Chunk, Levels, Measures, Signal, Ticks, changes_in

NO_TICKS: Ticks = np.empty(0, np.int64)
NO_LEVELS: Levels = np.empty(0, np.uint8)


class Line:
    """One signal. Its first known level is no edge, and of levels at one tick the last counts."""

    def __init__(self) -> None:
        self.start: int | None = None
        self.first_level = 1
        self.level = 1
        self._held = NO_TICKS, NO_LEVELS

    @property
    def is_holding(self) -> bool:
        return len(self._held[0]) > 0

    def edges_through(self, now: int, ticks: Ticks, levels: Levels) -> Ticks:
        if self.is_holding:
            ticks = np.concatenate((self._held[0], ticks))
            levels = np.concatenate((self._held[1], levels))
        is_last_at_tick = ticks[1:] != ticks[:-1]
        if not is_last_at_tick.all():
            is_last_at_tick = np.append(is_last_at_tick, True)
            ticks, levels = ticks[is_last_at_tick], levels[is_last_at_tick]
        due = int(ticks.searchsorted(now, "right"))
        self._held = ticks[due:], levels[due:]
        if not due:
            return NO_TICKS
        if self.start is None:
            self.start, self.first_level = int(ticks[0]), int(levels[0])
            self.level = self.first_level
        flips = changes_in(levels[:due])[int(levels[0] == self.level) :]
        self.level = int(levels[due - 1])
        return ticks[flips]


class Batch(NamedTuple):
    """Every edge up to and including `now`, by the signal's place in the request."""

    now: int
    edges: dict[int, Ticks]
    lines: list[Line]
    measures: Mapping[int, Measures]


def read_edges(capture: Capture, signals: Sequence[Signal]) -> Iterator[Batch]:
    lines = [Line() for _ in signals]
    holding: set[int] = set()
    end = 0

    def batch(now: int, chunk: Chunk) -> Batch:
        edges, changes = {}, chunk.changes
        for index in holding | changes.keys():
            ticks, levels = changes.get(index, (NO_TICKS, NO_LEVELS))
            edges[index] = lines[index].edges_through(now, ticks, levels)
        holding.clear()
        holding.update(index for index in edges if lines[index].is_holding)
        return Batch(now, edges, lines, chunk.measures)

    for chunk in capture.chunks(signals):
        end = chunk.now
        yield batch(end - 1, chunk)
    yield batch(end, Chunk(end, {}))
