"""A row of pulses whose pieces are chosen together, because no piece can cross its ends."""

from ..clock import Clock
from ..datasheet.chips import ADDRESSES
from ..datasheet.layouts import Layout, Word
from ..edges import bits_of, phases_of
from ..pieces import Burst, CoarseBurst, CutBurst, EntryPulse, Frame, Junk, Piece, PwmCycles
from .pauses import Pauses

# What lies before a segment, and how it ends.
CAPTURE_START, PAUSE_BEFORE = "capture start", "pause"
PULSES_BEFORE, PWM_BEFORE = "pulses, and no pause", "PWM, and no pause"
AT_QUIET, AT_LONG_LOW, AT_CLEAN_FRAME = "quiet line", "long low", "clean frame"
AT_CAPTURE_END, CUT_OFF = "capture end", "cut off"


class Segment:
    """`edges` begins with a fall, and the last phase is known to last until `end`.

    `before` and `after` have the phases of a few pulses on each side, as far as they are known.
    The segment's own pulses are numbered from 0.
    """

    def __init__(
        self,
        clock: Clock,
        edges: "list[int]",
        end: int,
        before: "list[int]",
        after: "list[int]",
        beginning: str,
        ending: str,
    ) -> None:
        self.clock = clock
        self.edges = edges
        self.end = end
        self.before = before
        self.after = after
        self.beginning = beginning
        self.ending = ending
        self.phases = phases_of(edges + [end])
        self.bits = bits_of(self.phases)
        self.count = (len(edges) + 1) // 2
        # One less than `count` if the last low has not ended.
        self.whole_count = len(edges) // 2
        # `pauses[n]` says whether a pause lies before pulse n. The end counts as one.
        inner = range(len(before) // 2 + 1, len(before) // 2 + self.count)
        found = Pauses(clock).find(before + self.phases + after, inner)
        self.pauses = [beginning in (CAPTURE_START, PAUSE_BEFORE)] + found + [True]

    def with_edges(self, edges: "list[int]") -> "Segment":
        before = self.before[:-1] + [self.before[-1] + edges[0] - self.edges[0]]
        return Segment(self.clock, edges, self.end, before, self.after, self.beginning, self.ending)

    def has_address(self, first: int, layout: Layout) -> bool:
        return self.bits.startswith(ADDRESSES[layout], first + layout.address_at)

    def repeats_address(self, first: int, layout: Layout) -> bool:
        """Whether a frame here has the same address as one right before it.

        0x00 and 0xFF do not count, since that is how steady PWM reads.
        """
        at = first + layout.address_at
        address = self.bits[at : at + 8]
        is_whole = first + layout.pulses <= self.count
        return (
            is_whole and 0 < sum(address) < 8 and self.bits.startswith(address, at - layout.pulses)
        )

    def high_before(self, pulse: int) -> int:
        return self.phases[2 * pulse - 1] if pulse else self.before[-1]

    def word_at(self, first: int, layout: Layout) -> Word:
        return layout.read(self.bits[first : first + layout.length])

    def frame_at(self, first: int, layout: Layout, closing_edges: int) -> Frame:
        """`closing_edges` is 1, or 3 to include a separate ACK low after the EOS."""
        fall, last = 2 * first, 2 * (first + layout.length)
        return Frame(
            self.word_at(first, layout),
            self.edges[fall : last + 1],
            self.phases[fall:last],
            self.high_before(first),
            self.edges[last + 1 : last + 1 + closing_edges],
            self.end,
        )

    def burst(self, kind: "type[Piece]", first: int, end: int) -> Burst:
        assert issubclass(kind, Burst)
        edges = self.edges[2 * first : 2 * end]
        is_first = not first and self.beginning is CAPTURE_START
        inner = self.phases[2 * first : 2 * end - 1] + (
            [] if is_first else [self.high_before(first)]
        )
        if kind not in (PwmCycles, CutBurst) and min(inner) < self.clock.one_sample:
            return CoarseBurst(edges)
        if kind is Junk and self.ending is AT_LONG_LOW and end == self.whole_count:
            return Junk(
                edges,
                not Pauses(self.clock).is_pause(max(self.phases[2 * first : -2]), self.phases[-2]),
            )
        if kind is EntryPulse:
            return EntryPulse(edges, self.high_before(first))
        if kind is PwmCycles:
            return PwmCycles(edges, self.pauses[first] and self.pauses[end])
        return kind(edges)
