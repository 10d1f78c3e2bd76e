"""What the writers of a VCD and of a .sr file take."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from ..readers.base import Levels, Ticks, only_where

# Ticks, and from each on the levels, with a bit for each signal. A capture's last tick only marks
# its end.
Rows = tuple[Ticks, Levels]
# This bit says that there is no data. The other bits then keep the levels before the gap.
GAP = 0b100
ROWS_AT_ONCE = 1 << 14


def in_blocks(rows: Iterable[tuple[int, int]]) -> Iterator[Rows]:
    rest = iter(rows)
    while block := list(islice(rest, ROWS_AT_ONCE)):
        ticks, levels = np.array(block, np.int64).T
        yield ticks, levels.astype(np.uint8)


def one_row_a_tick(blocks: Iterable[Rows]) -> Iterator[Rows]:
    """Of several rows at one tick, the last counts."""
    held: Rows = np.empty(0, np.int64), np.empty(0, np.uint8)
    for block in blocks:
        ticks, levels = np.append(held[0], block[0]), np.append(held[1], block[1])
        held, is_last = (ticks[-1:], levels[-1:]), ticks[1:] != ticks[:-1]
        if is_last.any():
            yield only_where(is_last, ticks[:-1]), only_where(is_last, levels[:-1])
    yield held
