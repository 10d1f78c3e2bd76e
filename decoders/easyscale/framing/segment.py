"""A row of pulses that is read as a whole, because nothing outside it can change the reading."""

from ..clock import Clock
from ..datasheet.chips import GUESSES
from ..datasheet.layouts import LAYOUTS, Layout, Word
from ..pieces import Burst, Frame
from .pulses import bits_of, phases_of
from .shapes import PAUSE, PAUSING_LOW, QUIET

ADDRESSES = {
    layout: tuple(layout.spell_address(chip.address) for chip in GUESSES if chip.layout is layout)
    for layout in LAYOUTS
}
# The pulses on each side that set the pace for a pause between them.
NEIGHBOURS = 4

# How a passage ends.
IN_PAUSE, IN_LONG_LOW, AT_END, GOES_ON = "in a pause", "in a rest", "at the end", "goes on"


class Segment:
    """`edges` begins with a fall, and the last phase lasts until `end`.

    `before` is the low and the high before the first pulse. With `is_first` those are all that the
    capture has of them. With `has_no_pause`, the first pulse follows other pulses with no pause.
    """

    def __init__(
        self,
        clock: Clock,
        edges: "list[int]",
        end: int,
        ending: str,
        before: "list[int]",
        is_first: bool,
        has_no_pause: bool,
    ) -> None:
        self.clock = clock
        self.edges = edges
        self.end = end
        self.ending = ending
        self.before = before
        self.is_first = is_first
        self.has_no_pause = has_no_pause
        self.phases = phases_of(edges + [end])
        self.bits = bits_of(self.phases)
        self.count = (len(edges) + 1) // 2
        # All pulses but a last one whose low has not ended.
        self.closed = len(edges) // 2
        self.is_last = ending == AT_END
        self.goes_on = ending == GOES_ON
        self.low_before = before[0]
        self.opening = before if is_first else []
        # For each place before a pulse, and after the last, whether the line rests there.
        self.pauses = [not has_no_pause] + self._inner_pauses() + [True]

    def with_edges(self, edges: "list[int]") -> "Segment":
        before = [self.before[0], self.before[1] + edges[0] - self.edges[0]]
        return Segment(
            self.clock, edges, self.end, self.ending, before, self.is_first, self.has_no_pause
        )

    def has_address(self, first: int, layout: Layout) -> bool:
        return self.bits.startswith(ADDRESSES[layout], first + layout.address_at)

    def repeats_address(self, first: int, layout: Layout) -> bool:
        """Whether a frame here has the address of one just before it, and that is no PWM."""
        at = first + layout.address_at
        address = self.bits[at : at + 8]
        is_whole = first + layout.pulses <= self.count
        return (
            is_whole and 0 < sum(address) < 8 and self.bits.startswith(address, at - layout.pulses)
        )

    def word_at(self, first: int, layout: Layout) -> Word:
        return layout.read(self.bits[first : first + layout.length])

    def frame_at(self, first: int, layout: Layout, closing_edges: int) -> Frame:
        fall, last = 2 * first, 2 * (first + layout.length)
        lead = self.phases[fall - 1] if first else self.before[1]
        return Frame(
            self.word_at(first, layout),
            self.edges[fall : last + 1],
            self.phases[fall:last],
            lead,
            self.edges[last + 1 : last + 1 + closing_edges],
            self.end,
        )

    def burst(self, kind: str, first: int, end: int) -> Burst:
        ends_in_long_low = self.ending == IN_LONG_LOW and end == self.closed
        if ends_in_long_low:
            ends_in_long_low = self.phases[-2] <= PAUSE * max(self.phases[2 * first : -2])
        return Burst(kind, self.edges[2 * first : 2 * end], ends_in_long_low)

    def _inner_pauses(self) -> "list[bool]":
        lows, highs = self.phases[::2], self.phases[1::2]
        longer = list(map(max, lows, highs))
        quiet, pausing_low = self.clock.ticks(QUIET), self.clock.ticks(PAUSING_LOW)
        pauses = []
        for place in range(1, self.count):
            near = sorted(longer[max(place - NEIGHBOURS - 1, 0) : place + NEIGHBOURS])
            limit = min(PAUSE * near[(len(near) - 1) // 2], quiet)
            low = max(lows[place - 1], lows[place])
            pauses.append(highs[place - 1] > limit or low > max(limit, pausing_low))
        return pauses
