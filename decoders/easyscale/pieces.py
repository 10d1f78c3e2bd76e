"""What a low can be part of. Every low belongs to exactly one piece. Times are in ticks."""

from .datasheet.chips import Chip
from .datasheet.layouts import TWO_BYTES, Layout, Word

# The kinds of a `Burst`.
ENTRY = "entry"  # an entry pulse, a try at one, or a low like one
LONE_LOW = "long low"  # a lone low that may be a shutdown
PWM = "pwm"
BROKEN = "broken"  # pulses that were meant as a frame
STRAY = "stray"
CUT = "cut"  # the capture begins or ends inside it
FOREIGN = "foreign"  # on a line that has not shown itself to be EasyScale
JUNK = "junk"  # one of the last five, until `Line` has said which


class Piece:
    __slots__ = ("start",)

    def __init__(self, start: int) -> None:
        self.start = start


class Frame(Piece):
    """One command, from its first falling edge to the end of its closing EOS or ACK.

    `edges` has the fall and rise of each pulse, then the closing fall, and `phases` the times
    between them. `closing` has the edges after that: none if the closing low runs into a shutdown
    or past the end of the capture, and three if the host let go before the ACK.
    `lead` is the high before the frame, as far as the capture has it.
    """

    __slots__ = ("closing", "edges", "end", "lead", "longs", "phases", "shorts", "word")

    def __init__(
        self,
        word: Word,
        edges: "list[int]",
        phases: "list[int]",
        lead: int,
        closing: "list[int]",
        latest: int,
    ) -> None:
        self.start = edges[0]
        self.word = word
        self.edges = edges
        self.phases = phases
        self.lead = lead
        self.closing = closing
        # The bits' shorter and longer phases, in rising order.
        self.shorts = sorted(word.shorts(phases))  # type: list[int]
        self.longs = sorted(word.longs(phases))  # type: list[int]
        self.end = closing[-1] if closing else min(edges[-1] + self.shorts[0], latest)

    @property
    def last_low(self) -> "int | None":
        """The low in which the chip may answer."""
        closing = self.closing
        if not closing:
            return None
        return closing[-1] - (closing[1] if len(closing) > 1 else self.edges[-1])

    def has_lows_under(self, limit: float) -> bool:
        if self.end - self.start < limit:
            return True
        return max(self.phases[::2]) < limit and self.end - self.edges[-1] < limit

    def bit(self, pulse: int) -> "tuple[int, int]":
        """Return the shorter and the longer phase."""
        low, high = self.phases[2 * pulse : 2 * pulse + 2]
        return (low, high) if low < high else (high, low)


class Burst(Piece):
    """Pulses that are no frame. `edges` has their falls and rises, as far as the capture does.

    `layout` is what a broken frame was meant to have. A PWM run may come as several bursts.
    """

    __slots__ = (
        "edges",
        "end",
        "ends_in_long_low",
        "has_address",
        "is_on_known_line",
        "kind",
        "layout",
    )

    def __init__(
        self,
        kind: str,
        edges: "list[int]",
        ends_in_long_low: bool = False,
        is_on_known_line: bool = False,
        layout: Layout = TWO_BYTES,
        has_address: bool = False,
    ) -> None:
        self.start, self.end = edges[0], edges[-1]
        self.kind = kind
        self.edges = edges
        # Whether the next low follows with no pause, and lasts as long as a shutdown.
        self.ends_in_long_low = ends_in_long_low
        self.is_on_known_line = is_on_known_line
        self.layout = layout
        self.has_address = has_address

    @property
    def count(self) -> int:
        return (len(self.edges) + 1) // 2


class LongLow(Piece):
    """A low has lasted as long as a shutdown. It may belong to the frame that it closes."""

    __slots__ = ("closes_frame",)

    def __init__(self, start: int, closes_frame: bool) -> None:
        self.start = start
        self.closes_frame = closes_frame


class LongLowEnd(Piece):
    """The end of a `LongLow`."""

    __slots__ = ()


class Spike(Piece):
    """Narrow phases that were dropped. `edges` are as they came, and `kept` stands in for them."""

    __slots__ = ("edges", "end", "kept", "may_return")

    def __init__(self, edges: "list[int]", kept: "list[int]", may_return: bool) -> None:
        self.start, self.end = edges[0], edges[-1]
        self.edges = edges
        self.kept = kept
        self.may_return = may_return


class ChipChange(Piece):
    """The first frame is about to show which chip is on the line."""

    __slots__ = ("chip",)

    def __init__(self, start: int, chip: Chip) -> None:
        self.start = start
        self.chip = chip
