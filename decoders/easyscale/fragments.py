"""Recognise bits that begin like a frame and do not make one."""

from .clock import Clock
from .events import Event
from .layouts import TWO_BYTES, Layout
from .matcher import BYTE, IS_EASYSCALE, STRANGER, Matcher
from .pulses import Pulses, UndecidedError
from .shapes import MOST_OUTLIERS, STRICT, median, outliers

FEWEST_PULSES = 5
MOST_PULSES = 48


class Fragment(Event):
    """`edges` is as in a frame: every pulse's fall and rise, then the last pulse's fall."""

    __slots__ = (
        "bit_count",
        "edges",
        "has_address",
        "is_on_known_line",
        "layout",
        "runs_into_rest",
    )

    def __init__(
        self,
        edges: "list[int]",
        layout: Layout,
        has_address: bool,
        is_on_known_line: bool,
        last_rise: "int | None",
    ) -> None:
        super().__init__(edges[0], edges[-1] if last_rise is None else last_rise)
        self.edges = edges
        self.layout = layout
        self.has_address = has_address
        self.is_on_known_line = is_on_known_line
        self.runs_into_rest = last_rise is None
        closed = len(edges) // 2
        self.bit_count = closed - 1 if layout.inner_eos and closed >= BYTE else closed


class FragmentFinder:
    def __init__(self, pulses: Pulses, clock: Clock, matcher: Matcher) -> None:
        self._pulses = pulses
        self._clock = clock
        self._matcher = matcher
        # The shorter and the longer phase of the last frame's bits.
        self.pace = (0, 0)

    def fragment_at(self, first: int) -> "Fragment | None":
        try:
            return self._match(first)
        except UndecidedError:
            if self._pulses.ended:
                return None
            raise

    def _match(self, first: int) -> "Fragment | None":
        pulses, matcher = self._pulses, self._matcher
        if not matcher.follows_gap(first):
            return None
        if pulses.any_over(first, FEWEST_PULSES - 1, matcher.plausible):
            return None
        pause = matcher.pause_for(median(pulses.longs[first : first + FEWEST_PULSES - 1]))
        if not matcher.begins(first, pause):
            return None
        last = self._last_of_burst(first, first, pause)
        if last is None:
            return None
        has_address = last - first >= 8 and matcher.address_at(first, TWO_BYTES)
        if has_address and last - first == 8 and self._data_byte_follows(last, pause):
            last = self._last_of_burst(first, last + 1, pause)
        if last is None or not self._looks_like_bits(first, last, has_address):
            return None
        # The capture may have begun between the two bytes of a frame.
        if not has_address and last - first < BYTE and last + pulses.dropped <= 2 * BYTE:
            return None
        edges = pulses.edges[2 * first : 2 * last + 1]
        rise = None if pulses.low_over(last, matcher.rest) else pulses.edges[2 * last + 1]
        is_short = last - first < TWO_BYTES.length + 4
        layout = TWO_BYTES if has_address and is_short else matcher.layout
        return Fragment(edges, layout, has_address, matcher.trust == IS_EASYSCALE, rise)

    def _last_of_burst(self, first: int, resume: int, pause: float) -> "int | None":
        pulses, matcher = self._pulses, self._matcher
        for pulse in range(resume, first + MOST_PULSES):
            if pulse > first and matcher.known_frame_at(pulse):
                return pulse - 1
            if pulses.low_over(pulse, matcher.rest) or pulses.high_over(pulse, pause):
                return pulse
        return None

    def _data_byte_follows(self, eos: int, pause: float) -> bool:
        pulses, matcher = self._pulses, self._matcher
        return not (
            pulses.low_over(eos, matcher.rest)
            or pulses.high_over(eos, matcher.byte_gap)
            or pulses.low_over(eos + 1, pause)
            or matcher.address_at(eos + 1, TWO_BYTES)
        )

    def _looks_like_bits(self, first: int, last: int, has_address: bool) -> bool:
        pulses, trust = self._pulses, self._matcher.trust
        if last - first < FEWEST_PULSES - 1 or (trust == STRANGER and not has_address):
            return False
        members = list(range(first, first + 8 if has_address else last))
        odd = outliers(pulses, members, STRICT, self._clock.slack)
        allowed = 0 if trust == STRANGER else min(MOST_OUTLIERS, len(members) // 7)
        if len(odd) > allowed or first in odd:
            return False
        if has_address:
            return True
        # PWM and a chip select are regular too, but hardly switch between 0 and 1.
        bits = [pulses.bits[n] for n in members if n not in odd]
        if sum(one != other for one, other in zip(bits, bits[1:])) >= 3:
            return True
        phases = median(pulses.shorts[first:last]), median(pulses.longs[first:last])
        return all(0.8 * known <= phase <= 1.25 * known for phase, known in zip(phases, self.pace))
