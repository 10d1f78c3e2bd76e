"""Drop isolated spikes from a stream of edges, and keep narrow PWM.

A phase is *narrow* if it is under the glitch width. Narrow phases next to each other are a
*cluster*. One that changes the level is an edge that bounces, and becomes one edge. Any other is a
spike, and is dropped. What is dropped is handed on as a `Spike`.

           +-+ +-+ +------            +-+
    -------+ +-+ +-+          --------+ +--------
         a bouncing edge            a spike

A cluster stays if it is part of a *train*: it lasts too long for a bounce, has too many edges for a
spike, or is one of eight narrow pulses at a steady period. It also stays after 16 phases that are
all too short for any chip: that is a fast line of another protocol.
"""

from operator import sub

from ..clock import NEVER, Clock
from ..edges import Edges, check_glitch, phases_of
from ..pieces import Spike
from ..shapes import FEWEST_CYCLES, QUIET, SAME_RATE, drift
from .pulses import UndecidedError

# In edges: the most that a dropped cluster has, if it leaves the level as it was.
LONGEST_SPIKE = 8
# In glitch widths: how long an edge may bounce.
LONGEST_BOUNCE = 40
# In microseconds: the shortest phase that any chip reads.
SHORTEST_PHASE = 2
HISTORY = 2 * FEWEST_CYCLES
# More spikes than this in a row are noise, so they are never put back into a frame.
MOST_RETURNING = 32


class SpikeFilter:
    def __init__(self, clock: Clock, glitch: float, start: int) -> None:
        self._clock = clock
        self._narrow = max(1.0, round(check_glitch(glitch) * clock.rate, 6))
        self._longest_bounce = LONGEST_BOUNCE * self._narrow
        self._too_short = clock.ticks(SHORTEST_PHASE)
        self._slowest_train = clock.ticks(QUIET)
        # The unfiltered edges. Those before `_next` are done, and are kept only to look back at.
        self._edges = []  # type: list[int]
        self._next = 0
        self._in_train = False
        self._in_a_row = 0
        self._now = start
        self._ended = False
        self.settled = start
        self.deadline = NEVER

    def feed(self, edges: Edges, now: int, ended: bool) -> "tuple[Edges, list[Spike]]":
        """Return the edges that are now known to be real, and the spikes."""
        ticks = edges.ticks
        if not self._are_all_wide(edges, now):
            kept, spikes = self._filter(ticks, now, ended)
            return Edges(kept), spikes
        # Fast path: the edges pass untouched, so their phases need not be computed again.
        self._edges = (self._edges + ticks[-HISTORY:])[-HISTORY:]
        self._next, self._in_train, self._in_a_row = len(self._edges), False, 0
        self.settled = now
        return edges, []

    def _are_all_wide(self, edges: Edges, now: int) -> bool:
        if self._next < len(self._edges) or not edges.ticks:
            return False
        return min(edges.shortest, now - edges.ticks[-1]) >= self._narrow

    def _filter(self, edges: "list[int]", now: int, ended: bool) -> "tuple[list[int], list[Spike]]":
        held = self._edges
        held += edges
        self._now, self._ended, self.deadline = now, ended, NEVER
        kept, spikes = [], []  # type: tuple[list[int], list[Spike]]
        first = self._next
        phases = phases_of(held[first:])
        if min(phases, default=1) <= 0:
            held[first:] = without_empty_phases(held[first:])
            phases = phases_of(held[first:])
        # The last phase has not ended, so it may be narrow too.
        are_narrow = bytes(first) + bytes(map(self._narrow.__gt__, phases)) + b"\1"
        are_short = bytes(map(self._too_short.__gt__, phases_of(held))) + b"\0"
        try:
            while self._next < len(held):
                self._keep_until(are_narrow.index(1, self._next), kept)
                if are_short.endswith(b"\1" * (HISTORY + 1), 0, self._next + 1):
                    self._keep_until(are_short.index(0, self._next), kept)
                self._filter_cluster(kept, spikes)
        except UndecidedError as undecided:
            self.deadline = undecided.deadline
        self.settled = held[self._next] if self._next < len(held) else now
        stale = max(0, self._next - HISTORY)
        del held[:stale]
        self._next -= stale
        return kept, spikes

    def _keep_until(self, end: int, kept: "list[int]") -> None:
        if end > self._next:
            kept += self._edges[self._next : end]
            self._next, self._in_train, self._in_a_row = end, False, 0

    def _filter_cluster(self, kept: "list[int]", spikes: "list[Spike]") -> None:
        first = last = self._next
        while self._edges[last] - self._edges[first] < self._longest_bounce and self._under(
            last, self._narrow
        ):
            last += 1
        cluster = self._edges[first : last + 1]
        if cluster[-1] - cluster[0] >= self._longest_bounce:
            # The last edge begins the next cluster of this train.
            kept += cluster[:-1]
            self._next, self._in_train, self._in_a_row = last, True, 0
            return
        is_bounce = len(cluster) % 2 == 1
        is_train = self._in_train or (len(cluster) > LONGEST_SPIKE and not is_bounce)
        if first == last or is_train or (last - first == 1 and self._is_pwm(first)):
            kept += cluster
            self._in_a_row = 0
        else:
            # The new edge is placed so that the total time at each level stays the same.
            shift = sum(map(sub, cluster[2::2], cluster[1::2]))
            stand_in = [cluster[0] + shift] * is_bounce
            kept += stand_in
            self._in_a_row += 1
            may_return = self._in_a_row <= MOST_RETURNING and len(cluster) <= LONGEST_SPIKE
            spikes.append(Spike(cluster, stand_in, may_return))
        self._next, self._in_train = last + 1, False

    def _under(self, phase: int, limit: float) -> bool:
        """Whether the phase that begins at this edge is shorter than `limit`."""
        began = self._edges[phase]
        if phase + 1 < len(self._edges):
            return self._edges[phase + 1] - began < limit
        if self._ended or self._now - began >= limit:
            return False
        raise UndecidedError(began + limit)

    def _is_pwm(self, pulse: int) -> bool:
        """Whether the narrow pulse at this edge is one of eight at a steady period.

        Those before it are counted first, and then those after it.
        """
        edges, periods = self._edges, []  # type: tuple[list[int], list[int]]
        width = edges[pulse + 1] - edges[pulse]
        for later in range(pulse, max(1, pulse - 2 * FEWEST_CYCLES + 2), -2):
            period, widest = edges[later] - edges[later - 2], self._widest_beside(later, later - 2)
            if edges[later - 1] - edges[later - 2] >= widest or not self._steady(
                period, periods, width
            ):
                break
            periods.append(period)
        while len(periods) < FEWEST_CYCLES - 1:
            if not self._under(pulse + 1, self._slowest_train):
                return False
            period = edges[pulse + 2] - edges[pulse]
            if not self._steady(period, periods, width):
                return False
            if not self._under(pulse + 2, self._widest_beside(pulse, pulse + 2)):
                return False
            periods.append(period)
            pulse += 2
        return True

    def _widest_beside(self, pulse: int, other: int) -> float:
        """A pulse of a train may be a little over the glitch width, as it is in a fade."""
        edges = self._edges
        growth = drift(abs(edges[other] - edges[pulse]), self._clock.slack)
        return max(3 * self._narrow, edges[pulse + 1] - edges[pulse] + growth)

    def _steady(self, period: int, others: "list[int]", width: int) -> bool:
        slack, usual = self._clock.slack, others[0] if others else period
        if period >= self._slowest_train:
            return False
        gaps = sorted(others + [period])
        if max(gaps[-1] - usual, usual - gaps[0]) <= (SAME_RATE - 1) * usual + slack:
            return True
        # Sampling misses some of the pulses if they are narrower than a sample. The gaps between
        # the others then have three lengths at most, which those of random spikes do not.
        lengths = 1 + sum(b - a > drift(gaps[0], slack) + slack for a, b in zip(gaps, gaps[1:]))
        return width < self._clock.one_sample and lengths <= 3


def without_empty_phases(edges: "list[int]") -> "list[int]":
    """Two edges at one tick cancel out."""
    kept = []  # type: list[int]
    for edge in edges:
        if kept and edge <= kept[-1]:
            kept.pop()
        else:
            kept.append(edge)
    return kept
