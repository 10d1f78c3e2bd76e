"""Keep dropped spikes for as long as a frame may need them.

Where a driver's delay is missing, an EOS or a start is only a spike. Once it is dropped, the frame
lacks a pulse and becomes junk. So the spikes in junk are put back as a trial, and they stay if that
makes a new frame.
"""

from collections import deque

from ..clock import NEVER
from ..pieces import Junk, Piece, Spike
from ..shapes import QUIET, irregular_bits
from .best_fit import Candidate, best_fit
from .identify import Line
from .segment import AT_LONG_LOW, Segment


class DroppedSpikes:
    def __init__(self, line: Line) -> None:
        self._line = line
        self._quiet = int(line.clock.ticks(QUIET))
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

    def flush(self, settled: float) -> "list[Piece]":
        """Return the spikes that are too old for any segment that starts at `settled` or later."""
        self._give_up(settled - self._quiet)
        spikes, self._given_up = self._given_up, []
        return spikes

    def restore(self, segment: Segment, row: "list[Candidate]") -> "list[int] | None":
        """Return the segment's edges with the spikes that its frames need, if there are any."""
        self._give_up(segment.edges[0] - min(segment.before[-1] - 1, self._quiet))
        suspects = self._in_junk(segment, row) if self._kept else []
        if not suspects:
            return None
        known = [candidate.frame.edges for candidate in row if candidate.frame]
        row = best_fit(segment.with_edges(with_spikes(segment.edges, suspects)), self._line)
        frames = [candidate.frame for candidate in row if candidate.frame]
        spans = [(frame.start, frame.end) for frame in frames if frame.edges not in known]
        needed = [s for s in suspects if any(a <= s.end and s.start <= b for a, b in spans)]
        if not needed:
            return None
        self._kept = deque(spike for spike in self._kept if spike not in needed)
        return with_spikes(segment.edges, needed)

    def _give_up(self, before: float) -> None:
        while self._kept and self._kept[0].start < before:
            self._given_up.append(self._kept.popleft())

    def _in_junk(self, segment: Segment, row: "list[Candidate]") -> "list[Spike]":
        """Return the spikes that lie in junk, or in a frame with irregular bits."""
        falls = segment.edges[::2] + [
            segment.edges[-1] if segment.ending == AT_LONG_LOW else segment.end
        ]
        falls[0] -= self._quiet
        slack = segment.clock.slack
        # Dropping a start joins the two lows beside it, so one more pulse on each side is searched.
        spans = [
            (falls[max(candidate.first - 1, 0)], falls[min(candidate.end + 1, segment.count)])
            for candidate in row
            if candidate.kind is Junk
            or (candidate.frame and irregular_bits(candidate.frame, slack))
        ]
        inside = []
        for spike in self._kept:
            if spike.start > segment.end:
                break
            if any(start <= spike.start and spike.end < end for start, end in spans):
                inside.append(spike)
        return inside


def with_spikes(edges: "list[int]", spikes: "list[Spike]") -> "list[int]":
    stand_ins = {edge for spike in spikes for edge in spike.kept}
    restored = [edge for spike in spikes for edge in spike.edges]
    return sorted([edge for edge in edges if edge not in stand_ins] + restored)
