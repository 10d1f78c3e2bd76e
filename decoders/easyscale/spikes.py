"""Drop isolated spikes from a stream of edges, and keep narrow PWM.

Narrow phases next to each other form a cluster, as when an edge rings. A cluster is replaced by
one edge or by none. It stays if it is part of a train: a long run of narrow phases, or narrow
pulses at a steady period.
"""

from operator import sub

from .clock import NEVER, Clock
from .devices import TI
from .events import Finding
from .pulses import UndecidedError
from .units import format_quantity

DEFAULT_GLITCH = 500e-9
WIDEST_GLITCH = 100e-6
LONGEST_CLUSTER = 8
SHORTEST_TRAIN = 4
HISTORY = 2 * SHORTEST_TRAIN


def check_glitch(seconds: float) -> float:
    if not 0 <= seconds <= WIDEST_GLITCH:
        raise ValueError(
            "the glitch width must be 0 to {}, not {}; write it like 500ns".format(
                format_quantity(WIDEST_GLITCH, "s"), format_quantity(seconds, "s")
            )
        )
    return seconds


class SpikeFilter:
    def __init__(self, clock: Clock, glitch: float, start: int) -> None:
        self._clock = clock
        self._glitch = check_glitch(glitch)
        self._narrow = max(1.0, round(glitch * clock.rate, 6))
        self._slowest_train = clock.ticks(TI["shutdown-min"])
        # Edges as they came: a few that are dealt with, then from `_next` on those that are not.
        self._edges = []  # type: list[int]
        self._next = 0
        self._in_train = False
        self._now = start
        self._ended = False
        self.settled = start
        self.deadline = NEVER

    def feed(self, edges: "list[int]", now: int, ended: bool) -> "tuple[list[int], list[Finding]]":
        """Return the edges that are now known to be real, and the spikes."""
        held = self._edges
        held += edges
        self._now, self._ended, self.deadline = now, ended, NEVER
        kept, spikes = [], []  # type: tuple[list[int], list[Finding]]
        fresh = held[self._next :]
        shortest = min(map(sub, fresh[1:], fresh), default=NEVER)
        if shortest <= 0:
            held[self._next :] = without_empty_phases(fresh)
        elif shortest >= self._narrow and len(fresh) > 1:
            kept = fresh[:-1]
            self._next = len(held) - 1
            self._in_train = False
        try:
            while self._next < len(held):
                self._take_cluster(kept, spikes)
        except UndecidedError as undecided:
            self.deadline = undecided.deadline
        self.settled = held[self._next] if self._next < len(held) else now
        stale = max(0, self._next - HISTORY)
        del held[:stale]
        self._next -= stale
        return kept, spikes

    def _take_cluster(self, kept: "list[int]", spikes: "list[Finding]") -> None:
        first = last = self._next
        while last - first < LONGEST_CLUSTER and self._under(last, self._narrow):
            last += 1
        cluster = self._edges[first : last + 1]
        if last - first == LONGEST_CLUSTER:
            kept += cluster[:-1]
            self._next, self._in_train = last, True
            return
        if first == last or self._in_train or (last - first == 1 and self._is_pwm(first)):
            kept += cluster
        else:
            widths = list(map(sub, cluster[1:], cluster))
            if len(cluster) % 2:
                # The one edge goes where it leaves each level its share of the time.
                kept.append(cluster[0] + sum(widths[1::2]))
            width = min(widths) / self._clock.rate
            spikes.append(Finding("glitch", cluster[0], cluster[-1], width, self._glitch))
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
        edges = self._edges
        # A train's pulses may straddle the glitch width, through sampling or in a fade.
        widest = 3 * self._narrow
        periods = []  # type: list[int]
        for other in range(pulse - 2, max(-1, pulse - 2 * SHORTEST_TRAIN), -2):
            period = edges[other + 2] - edges[other]
            if edges[other + 1] - edges[other] >= widest or not self._steady(period, periods):
                break
            periods.append(period)
        while len(periods) < SHORTEST_TRAIN - 1:
            if not (self._under(pulse + 1, self._slowest_train) and self._under(pulse + 2, widest)):
                return False
            period = edges[pulse + 2] - edges[pulse]
            if not self._steady(period, periods):
                return False
            periods.append(period)
            pulse += 2
        return True

    def _steady(self, period: int, others: "list[int]") -> bool:
        usual = others[0] if others else period
        return period < self._slowest_train and abs(period - usual) <= usual / 4 + self._clock.slack


def without_empty_phases(edges: "list[int]") -> "list[int]":
    """Two edges at one tick cancel out."""
    kept = []  # type: list[int]
    for edge in edges:
        if kept and edge <= kept[-1]:
            kept.pop()
        else:
            kept.append(edge)
    return kept
