"""What framing hands on. Every low on the line is in exactly one piece. Times are in ticks."""

from operator import sub

from .clock import NEVER
from .datasheet.chips import Chip
from .datasheet.layouts import Layout, Word


class Piece:
    __slots__ = ("start",)
    # Whether the line has shown itself to be EasyScale by the time of this piece.
    is_known = True

    def __init__(self, start: int) -> None:
        self.start = start


class Frame(Piece):
    """One command, from its first falling edge to the end of its last EOS or its ACK.

        ------+  +-----+     +--+  . . .  +--+      +------
              +--+     +-----+  +- . . . -+  +------+
         lead |<---------- edges ----------->|      ^ closing

    `edges` ends with the fall that closes the last bit, and `phases` has the times between them.
    `closing` has the edges after that. It is empty if the last low runs into a shutdown or past the
    end of the capture, and has three edges if the line rose between the EOS and the ACK.
    `lead` is the length of the high before the frame.
    """

    __slots__ = ("closing", "edges", "end", "lead", "longs", "phases", "shorts", "word")

    def __init__(
        self,
        word: Word,
        edges: "list[int]",
        phases: "list[int]",
        lead: int,
        closing: "list[int]",
        latest_end: int,
    ) -> None:
        self.start = edges[0]
        self.word = word
        self.edges = edges
        self.phases = phases
        self.lead = lead
        self.closing = closing
        # The shorter and the longer phase of each bit, sorted by length.
        self.shorts = sorted(word.shorts(phases))  # type: list[int]
        self.longs = sorted(word.longs(phases))  # type: list[int]
        self.end = closing[-1] if closing else min(edges[-1] + self.shorts[0], latest_end)

    @property
    def last_low(self) -> "int | None":
        """The length of the low in which the chip may answer, if that low has ended."""
        closing = self.closing
        if not closing:
            return None
        return closing[-1] - (closing[1] if len(closing) > 1 else self.edges[-1])

    @property
    def longest_low(self) -> int:
        return max(max(self.phases[::2]), self.end - self.edges[-1])

    def name_at(self, phase: int) -> str:
        """The name of the bit that begins with this phase."""
        return self.word.layout.names[phase // 2]

    def bit(self, pulse: int) -> "tuple[int, int]":
        """Return the shorter and the longer phase."""
        low, high = self.phases[2 * pulse : 2 * pulse + 2]
        return (low, high) if low < high else (high, low)


class Repeats(Piece):
    """Clean frames for the chip, which follow a clean frame. Only a fast path makes these."""

    __slots__ = ("frames",)

    def __init__(self, frames: "list[Frame]") -> None:
        self.start = frames[0].start
        self.frames = frames


class Burst(Piece):
    """One or more pulses that are no frame. `edges` has the fall and the rise of each low."""

    def __init__(self, edges: "list[int]") -> None:
        self.start, self.end = edges[0], edges[-1]
        self.edges = edges
        self.count = (len(edges) + 1) // 2
        # The lengths of the lows that have ended.
        self.lows = list(map(sub, edges[1::2], edges[::2]))  # type: list[int]
        self.longest_low = max(self.lows, default=0)


class EntryPulse(Burst):
    """An entry low, a failed try at one, or a lone low elsewhere that is as long as one.

    `lead` is the length of the high before it.
    """

    def __init__(self, edges: "list[int]", lead: int) -> None:
        super().__init__(edges)
        self.lead = lead


class LoneLow(Burst):
    """A low that is nearly as long as a shutdown. On a TPS624xx, one that selects power-save."""


class PwmCycles(Burst):
    """Cycles of PWM. A long run comes as several pieces, and then none of them `is_whole_run`."""

    def __init__(self, edges: "list[int]", is_whole_run: bool = False) -> None:
        super().__init__(edges)
        self.is_whole_run = is_whole_run
        highs = list(map(sub, edges[2::2], edges[1::2]))
        shortest_low, self.shortest_high = min(self.lows), min(highs, default=NEVER)
        self.shortest = min(shortest_low, self.shortest_high)
        self.longest = max(self.longest_low, max(highs, default=0))
        self.is_even = self.longest < 2 * (shortest_low + self.shortest_high)


class Junk(Burst):
    """Pulses that fit nothing. `framing.classify` turns them into PWM or one of the pieces below.

    `ends_in_long_low` says that a `LongLow` follows with no pause.
    """

    def __init__(self, edges: "list[int]", ends_in_long_low: bool = False) -> None:
        super().__init__(edges)
        self.ends_in_long_low = ends_in_long_low


class Noise(Junk):
    """Junk of random pulses, which is never a broken frame."""


class BrokenFrame(Burst):
    """Pulses that were meant as a frame of this `layout`.

    `shape` says what each pulse was meant as, and `readings` has 0, 1, ? or e (an EOS) for each:
    see `framing.mistakes`. `mistakes` has the cases of the findings, if a usual mistake explains
    them.
    """

    def __init__(
        self,
        junk: Junk,
        layout: Layout,
        has_address: bool,
        shape: str,
        readings: str,
        mistakes: "list[str]",
    ) -> None:
        super().__init__(junk.edges)
        self.ends_in_long_low = junk.ends_in_long_low
        self.layout = layout
        self.has_address = has_address
        self.shape = shape
        self.readings = readings
        self.mistakes = mistakes
        self.phases = [later - edge for edge, later in zip(self.edges, self.edges[1:])]

    @property
    def bit_starts(self) -> "list[int]":
        """The place in `phases` of the first phase of each bit that has both its phases."""
        return [2 * n - (letter == "h") for n, letter in enumerate(self.shape) if letter in "bh"]

    @property
    def is_understood(self) -> bool:
        """Whether it is known which pulse is which bit."""
        return bool(self.mistakes) or self.count == self.layout.pulses

    def name_at(self, phase: int) -> str:
        """The name of the bit that begins with this phase."""
        pulse = (phase + 1) // 2
        if not self.is_understood:
            return "Pulse {}".format(pulse + 1)
        return self.layout.names[self.layout.bit_pulses[pulse - self.shape.count("e", 0, pulse)]]


class CutBurst(Burst):
    """Pulses that the start or the end of the capture cuts. They get no finding."""


class CoarseBurst(Burst):
    """Pulses with phases of one sample. Sampling may have missed others, so these prove nothing."""


class StrayPulses(Burst):
    """Pulses that belong to nothing. Unless the line `is_known`, they may be any other protocol.

    `word` is what they spell, if they have the form of a frame. `has_address_inside` says that they
    hold a chip's address in regular bits, anywhere. On a known line, that makes a broken frame.
    """

    def __init__(
        self, edges: "list[int]", word: "Word | None" = None, has_address_inside: bool = False
    ) -> None:
        super().__init__(edges)
        self.word = word
        self.has_address_inside = has_address_inside


class LongLow(Burst):
    """A low has lasted as long as a shutdown, and may go on. `LongLowEnd` follows when it ends.

    If the low began as the last EOS of a frame, that is its `frame`.
    """

    def __init__(self, start: int, frame: "Frame | None") -> None:
        super().__init__([start])
        self.frame = frame


class LongLowEnd(Piece):
    __slots__ = ()


class Spike(Piece):
    """Narrow phases that were dropped from the line.

    `edges` are the dropped edges. `kept` has the one edge that replaces them if they changed the
    level, and is empty otherwise. `may_return` says whether a frame may still get them back.
    """

    __slots__ = ("edges", "end", "kept", "may_return")

    def __init__(self, edges: "list[int]", kept: "list[int]", may_return: bool) -> None:
        self.start, self.end = edges[0], edges[-1]
        self.edges = edges
        self.kept = kept
        self.may_return = may_return


class ChipChange(Piece):
    """No chip was named, and the address of the first frame shows another one than was assumed."""

    __slots__ = ("chip",)

    def __init__(self, start: int, chip: Chip) -> None:
        self.start = start
        self.chip = chip
