"""The lows and highs that occur in bits, rounded to a logarithmic grid so that they are few."""

from bisect import bisect_right
from collections import defaultdict
from typing import Any

import numpy as np

from easyscale import events as core
from easyscale.catalog.rule import BIT_TIMING, SHOWS_BITS
from easyscale.pieces import BrokenFrame, Frame

from . import Collector

# A low's and a high's place on the grid are kept in one number, as its real and imaginary part.
Cells = set[complex]


class BitWidths(Collector):
    def __init__(self, rate: float, cells_per_decade: float) -> None:
        self._rate = rate
        self._cells_per_decade = cells_per_decade
        self._all: Cells = set()
        self._faulty: Cells = set()

    def microseconds(self, faulty: bool) -> list[tuple[float, float]]:
        cells, scale = self._faulty if faulty else self._all - self._faulty, self._cells_per_decade
        return sorted((10 ** (cell.real / scale), 10 ** (cell.imag / scale)) for cell in cells)

    def add(self, events: list[core.Event]) -> None:
        frames, broken, faulty = defaultdict(list), [], []
        for event in events:
            if type(event) is core.Command:
                frames[event.frame.word.layout].append(event.frame.phases)
            elif isinstance(event, core.Finding) and (frame := event.frame):
                if BIT_TIMING in event.traits:
                    faulty.append(bit_at(frame, frame.edges.index(event.start)))
                elif SHOWS_BITS in event.traits and isinstance(frame, BrokenFrame):
                    broken += [bit_at(frame, start) for start in frame.bit_starts]
        for layout, rows in frames.items():
            self._all |= self._cells(np.reshape(rows, (len(rows), -1, 2))[:, layout.bit_pulses])
        self._all |= self._cells(broken)
        self._faulty |= self._cells(faulty)

    def _cells(self, pairs: Any) -> Cells:
        if not len(pairs):
            return set()
        places = np.rint(np.log10(np.ravel(pairs) * (1e6 / self._rate)) * self._cells_per_decade)
        return set(np.unique(places.view(complex)).tolist())


def bit_at(frame: Frame | BrokenFrame, phase: int) -> tuple[int, int]:
    """The low and the high of the bit that has this phase. Lows have the even places."""
    first = phase - phase % 2
    if isinstance(frame, BrokenFrame):
        starts = frame.bit_starts
        first = starts[bisect_right(starts, phase) - 1]
    return frame.phases[first + first % 2], frame.phases[first + 1 - first % 2]
