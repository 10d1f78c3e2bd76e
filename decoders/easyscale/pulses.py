"""A sliding window of pulses. A pulse is a low phase and the high phase after it.

Every question about the window has the answer that it would have with the whole capture at hand.
If the input so far cannot give that answer, the question raises `UndecidedError` and is asked
again later. This is what keeps the results independent of how the edges are batched.
"""

from .clock import NEVER


class UndecidedError(Exception):
    """The answer needs another edge, or for time to pass up to `deadline`."""

    def __init__(self, deadline: float = NEVER) -> None:
        self.deadline = deadline


class Pulses:
    """Pulse n falls at `edges[2 * n]` and rises at `edges[2 * n + 1]`.

    The other lists cover only the pulses that a falling edge has closed. The capture's first
    pulse stands for the time before the first real falling edge.
    """

    def __init__(self, start: int, level: int) -> None:
        self.edges = [start, start] if level else [start]
        self.bits = b""
        self.shorts = []  # type: list[int]
        self.longs = []  # type: list[int]
        self.ratios = []  # type: list[float]
        self.dropped = 0
        self.now = start
        self.ended = False

    def extend(self, edges: "list[int]", now: int, ended: bool) -> None:
        self.now, self.ended = now, ended
        if not edges:
            return
        self.edges += edges
        first = 2 * len(self.bits)
        falls, rises = self.edges[first::2], self.edges[first + 1 :: 2]
        bits, shorts, longs, ratios = [], self.shorts, self.longs, self.ratios
        for fall, rise, end in zip(falls, rises, falls[1:]):
            short = rise - fall
            long = end - rise
            if short < long:
                bits.append(1)
            else:
                bits.append(0)
                short, long = long, short
            shorts.append(short)
            longs.append(long)
            # Only the capture's first pulse can have an empty phase.
            ratios.append(long / (short or 1))
        self.bits += bytes(bits)

    def drop(self, count: int) -> None:
        self.bits = self.bits[count:]
        del self.edges[: 2 * count], self.shorts[:count], self.longs[:count], self.ratios[:count]
        self.dropped += count

    def low(self, pulse: int) -> int:
        return self.edges[2 * pulse + 1] - self.edges[2 * pulse]

    def high(self, pulse: int) -> int:
        return self.edges[2 * pulse + 2] - self.edges[2 * pulse + 1]

    def low_over(self, pulse: int, limit: float) -> bool:
        return self._over(2 * pulse, limit)

    def high_over(self, pulse: int, limit: float) -> bool:
        return self._over(2 * pulse + 1, limit)

    def _over(self, phase: int, limit: float) -> bool:
        edges = self.edges
        if phase + 1 < len(edges):
            return edges[phase + 1] - edges[phase] > limit
        if phase >= len(edges):
            raise UndecidedError()
        if self.now - edges[phase] > limit:
            return True
        raise UndecidedError(edges[phase] + int(limit) + 1)

    def any_over(self, first: int, count: int, limit: float) -> bool:
        """Whether a phase of these pulses is over `limit`. If none is, they are all closed."""
        if max(self.longs[first : first + count], default=0) > limit:
            return True
        closed = len(self.bits)
        return first + count > closed and (
            self.low_over(closed, limit) or self.high_over(closed, limit)
        )
