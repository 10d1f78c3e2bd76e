"""Keep dropped spikes for as long as a frame may need them.

Where a driver's delay is missing, an EOS or a start is only a spike. Without it the frame is junk,
or borrows a pulse. So a spike is put back where that turns such pulses into a frame.
"""

from collections import deque

from ..clock import NEVER, Clock
from ..pieces import JUNK, Piece, Spike
from .best_fit import Reading, cheapest_row
from .identify import Line
from .segment import IN_REST, Passage
from .shapes import QUIET, odd_bits


class DroppedSpikes:
    def __init__(self, clock: Clock, line: Line) -> None:
        self._line = line
        self._quiet = int(clock.ticks(QUIET))
        self._kept = deque()  # type: deque[Spike]
        self._given_up = []  # type: list[Piece]

    @property
    def oldest(self) -> float:
        return self._kept[0].start if self._kept else NEVER

    @property
    def deadline(self) -> float:
        return self.oldest + self._quiet + 1

    def add(self, spikes: "list[Spike]") -> None:
        for spike in spikes:
            (self._kept if spike.may_return else self._given_up).append(spike)

    def hand_over(self, settled: float) -> "list[Piece]":
        """Return the spikes that no passage from `settled` on can need."""
        self._give_up(settled - self._quiet)
        spikes, self._given_up = self._given_up, []
        return spikes

    def restore(self, passage: Passage, row: "list[Reading]") -> "list[int] | None":
        """Return the passage's edges with the spikes that its frames need, if there are any."""
        self._give_up(passage.edges[0] - min(passage.before[1] - 1, self._quiet))
        suspects = self._in_junk(passage, row) if self._kept else []
        if not suspects:
            return None
        row = cheapest_row(passage.with_edges(with_spikes(passage.edges, suspects)), self._line)
        spans = [(reading.frame.start, reading.frame.end) for reading in row if reading.frame]
        needed = [s for s in suspects if any(a <= s.end and s.start <= b for a, b in spans)]
        if not needed:
            return None
        self._kept = deque(spike for spike in self._kept if spike not in needed)
        return with_spikes(passage.edges, needed)

    def _give_up(self, before: float) -> None:
        while self._kept and self._kept[0].start < before:
            self._given_up.append(self._kept.popleft())

    def _in_junk(self, passage: Passage, row: "list[Reading]") -> "list[Spike]":
        falls = passage.edges[::2] + [
            passage.edges[-1] if passage.ending == IN_REST else passage.end
        ]
        falls[0] -= self._quiet
        slack = passage.clock.slack
        # A start that is only a spike joins two lows, and the joined low may be in the next piece.
        spans = [
            (falls[max(reading.first - 1, 0)], falls[min(reading.end + 1, passage.count)])
            for reading in row
            if reading.kind == JUNK or (reading.frame and odd_bits(reading.frame, slack))
        ]
        inside = []
        for spike in self._kept:
            if spike.start > passage.end:
                break
            if any(start <= spike.start and spike.end < end for start, end in spans):
                inside.append(spike)
        return inside


def with_spikes(edges: "list[int]", spikes: "list[Spike]") -> "list[int]":
    stand_ins = {edge for spike in spikes for edge in spike.kept}
    restored = [edge for spike in spikes for edge in spike.edges]
    return sorted([edge for edge in edges if edge not in stand_ins] + restored)
