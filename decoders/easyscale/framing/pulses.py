"""The pulses that are in no piece yet. A pulse is a low phase and the high phase after it.

Framing asks questions such as "is this high over 2.5 ms?". If the high is still going on and is
not that long yet, there is no answer. The question then raises `UndecidedError`, and is asked again
when more edges have come or more time has passed. So no answer depends on how edges are batched.
"""

from ..clock import NEVER
from ..edges import Edges, bits_of, phases_of


class UndecidedError(Exception):
    """The answer needs another edge, or for time to pass up to `deadline`."""

    def __init__(self, deadline: float = NEVER) -> None:
        self.deadline = deadline


class Pulses:
    """Pulse n falls at `edges[2 * n]`. Its low is `phases[2 * n]`, and its high comes next.

    `phases` and `bits` cover only what an edge has ended. Pulse 0 is the time before the first
    falling edge. Its low is empty if the capture begins high.
    """

    def __init__(self, start: int, level: int) -> None:
        self.edges = [start, start] if level else [start]
        self.phases = phases_of(self.edges)
        self.bits = b""
        self.now = start
        self.ended = False

    def extend(self, edges: Edges, now: int, ended: bool) -> None:
        self.now, self.ended = now, ended
        if edges.ticks:
            known, first_fall = len(self.edges), len(self.edges) % 2
            self.phases.append(edges.ticks[0] - self.edges[-1])
            self.phases += edges.phases
            self.edges += edges.ticks
            begun = self.phases[2 * len(self.bits) : known + first_fall]
            self.bits += bits_of(begun) + edges.bits_from(first_fall)

    def replace(self, first: int, end: int, edges: "list[int]") -> None:
        """Put other edges in the place of `self.edges[first:end]`, where `first` is a fall."""
        self.edges[first:end] = edges
        self.phases[first - 1 : end] = phases_of(self.edges[first - 1 : first + len(edges) + 1])
        before = first // 2 - 1
        self.bits = self.bits[:before] + bits_of(self.phases[2 * before :])

    def drop(self, count: int) -> None:
        self.bits = self.bits[count:]
        del self.edges[: 2 * count], self.phases[: 2 * count]

    def is_over(self, phase: int, limit: float) -> bool:
        """Whether phase number `phase` lasts longer than `limit`."""
        if phase < len(self.phases):
            return self.phases[phase] > limit
        if phase >= len(self.edges):
            raise UndecidedError()
        if self.now - self.edges[phase] > limit:
            return True
        raise UndecidedError(self.edges[phase] + int(limit) + 1)

    def any_over(self, first: int, end: int, limit: float) -> bool:
        """Whether one of these phases is over `limit`. False means that all have ended."""
        if max(self.phases[first:end], default=0) > limit:
            return True
        return end > len(self.phases) and self.is_over(len(self.phases), limit)
