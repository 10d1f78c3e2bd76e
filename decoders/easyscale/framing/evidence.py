"""What a burst shows of being a frame. `signs` decides from it what the burst is."""

from .. import shapes
from ..datasheet.chips import ADDRESSES
from ..datasheet.layouts import ONE_WORD, TWO_BYTES, Layout
from ..edges import bits_of, phases_of
from ..pieces import BrokenFrame, Burst, Junk
from .identify import Line
from .mistakes import find_mistakes, is_spread_out, read_pulses, usual_shape
from .wake_up import ENTRY_TRIED, NO_ENTRY


class Evidence:
    """Each `by_` attribute is the layout that the junk points to in that way, or None."""

    def __init__(self, junk: Junk, line: Line, since_wake_up: str) -> None:
        self.junk = junk
        self.line = line
        self.phases = phases = phases_of(junk.edges)
        self.is_known = junk.start >= line.known_since
        self.is_in_pwm_mode = since_wake_up is NO_ENTRY
        # The layout, the shape and the cases, if usual mistakes explain the pulses.
        self.mistakes = find_mistakes(phases, line.likely_chips)
        is_entered = self.is_known and since_wake_up is ENTRY_TRIED
        if is_entered and is_spread_out(phases, line.bounds.most_long):
            shape = usual_shape(phases, line.chip.layout).replace("b", "l")
            self.mistakes = line.chip.layout, shape, ["slow"]
        self.by_address = self.mistakes[0] if self.mistakes else layout_by_address(junk, line)
        self.by_count = layout_by_count(junk, line)
        self.by_address_inside = layout_by_address_inside(phases, line)

    @property
    def may_lack_pulses(self) -> bool:
        """At a low rate, sampling can miss all the shorter phases of a legal frame.

        Only a frame, or an address, with enough samples in each phase shows that it does not.
        """
        line, sample = self.line, self.line.clock.sample
        if sample <= line.clock.ticks(line.chip.limits["phase-min"]):
            return False
        shortest = min(self.phases) if self.by_address else 0
        if line.last_frame:
            shortest = line.last_frame.shorts[0]
        return shortest < shapes.FEWEST_SAMPLES * sample

    @property
    def has_line_s_bit_rate(self) -> bool:
        frame, slack = self.line.last_frame, self.line.clock.slack
        if not frame or len(self.phases) < 2 * shapes.FEWEST_FOR_BIT_RATE - 1:
            return False
        usual = shapes.median(frame.shorts), shapes.median(frame.longs)
        pairs = zip(shapes.usual_phases(self.phases), usual)
        return all(shapes.is_near(own, due, shapes.SAME_RATE, slack) for own, due in pairs)

    @property
    def is_short_with_regular_address(self) -> bool:
        """Other data spells an address by chance, but seldom in regular bits and a short burst."""
        return (
            self.junk.count <= shapes.LONGEST_BROKEN_FRAME
            and layout_by_address(self.junk, self.line) is TWO_BYTES
            and shapes.has_regular_bits(self.phases[:16], self.line.clock.slack)
        )

    def as_broken_frame(self) -> BrokenFrame:
        layout = self.by_address or self.by_address_inside or self.by_count or self.line.chip.layout
        _, shape, cases = self.mistakes or (layout, usual_shape(self.phases, layout), [])
        readings = read_pulses(self.phases, shape)
        return BrokenFrame(self.junk, layout, bool(self.by_address), shape, readings, cases)


def layout_by_count(burst: Burst, line: Line) -> "Layout | None":
    """The count alone makes no frame of lows that may all be shutdowns."""
    if line.bounds.may_be_shutdown(min(burst.lows, default=0)):
        return None
    for layout in line.chip_layouts:
        if abs(burst.count - layout.pulses) <= shapes.COUNT_TOLERANCE:
            return layout
    return None


def layout_by_address(burst: Burst, line: Line) -> "Layout | None":
    """A 24-bit frame ends with its address, and a 16-bit frame begins with it."""
    bits, layouts = bits_of(phases_of(burst.edges)), line.chip_layouts
    if ONE_WORD in layouts and bits.endswith(ADDRESSES[ONE_WORD]):
        return ONE_WORD
    return TWO_BYTES if TWO_BYTES in layouts and bits.startswith(ADDRESSES[TWO_BYTES]) else None


def layout_by_address_inside(phases: "list[int]", line: Line) -> "Layout | None":
    """An address in regular bits, anywhere. Its first bit may have joined the low before it."""
    bits, slack = bits_of(phases), line.clock.slack
    for layout in line.chip_layouts:
        for address in ADDRESSES[layout]:
            places = [at for at in range(len(bits)) if bits.startswith(address, at)]
            spans = [(at, at + 8) for at in places] + [(0, 7)] * bits.startswith(address[1:])
            if any(shapes.has_regular_bits(phases[2 * a : 2 * b], slack) for a, b in spans):
                return layout
    return None
