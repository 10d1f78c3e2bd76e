"""Decide whether a frame begins at a given pulse.

Neither gaps nor pulse shapes delimit a frame: an EOS looks like a bit, the bytes of one frame can
be far apart, and two frames can touch. So each layout is tried by position, and is taken if

- its address is known,
- its bits are plausible (see `shapes`), and
- it is bounded on each side by a pause, an entry pulse, another frame or the capture's edge.

The more the line has shown itself to be EasyScale, the less is asked.
"""

from .clock import Clock
from .devices import GUESSES, MARGINAL_ENTRY_LOW, TI, Chip
from .events import Frame
from .layouts import ONE_WORD, TWO_BYTES, Layout
from .pulses import Pulses, UndecidedError
from .shapes import (
    LENIENT,
    LONGEST_PLAUSIBLE,
    MOST_OUTLIERS,
    STRICT,
    could_be_legal,
    flipped_pulse,
    outliers,
)

STRANGER, HAS_ENTERED, IS_EASYSCALE = range(3)

ADDRESSES = {
    layout: {layout.spell_address(chip.address) for chip in GUESSES if chip.layout is layout}
    for layout in (TWO_BYTES, ONE_WORD)
}
# The pulses of a byte and its EOS.
BYTE = 9
# The datasheets set no limit, but a byte that is never followed up must be reported some time.
LONGEST_BYTE_GAP = 1e6
# How a clean 24-bit frame goes on from its RFA bit, up to the end of a 16-bit one.
WORD_TAIL_AT = 11
WORD_TAIL = ONE_WORD.pack(address=GUESSES[1].address)[WORD_TAIL_AT : TWO_BYTES.length]


class Matcher:
    def __init__(self, pulses: Pulses, clock: Clock, chip: "Chip | None") -> None:
        self._pulses = pulses
        self._clock = clock
        self.trust = IS_EASYSCALE if chip else STRANGER
        # What the line is expected to carry: the named chip's frames, or more like the last one.
        self.layout = (chip or GUESSES[0]).layout
        self.address = (chip or GUESSES[0]).address
        # The pulse after the last frame or fragment, counted from the capture's start.
        self.boundary = -BYTE
        self.rest = max(clock.floor(TI["shutdown-min"]) - 1, clock.ticks(TI["shutdown-min"]) / 2)
        self.plausible = clock.ticks(LONGEST_PLAUSIBLE)
        self.byte_gap = clock.ticks(LONGEST_BYTE_GAP)
        self._entry_low = clock.ticks(MARGINAL_ENTRY_LOW)
        self.sure_gap = 1.5 * self._entry_low
        self._shortest_phase = clock.ticks(TI["phase-min"])

    def known_frame_at(self, first: int) -> "Frame | None":
        bits = self._pulses.bits
        # The first 18 pulses of six 24-bit codes are a sound 16-bit frame, so those go first.
        if bits.startswith(WORD_TAIL, first + WORD_TAIL_AT):
            return self._try(first, ONE_WORD, True) or self._try(first, TWO_BYTES, True)
        return self._try(first, TWO_BYTES, True) or self._try(first, ONE_WORD, True)

    def misaddressed_frame_at(self, first: int) -> "Frame | None":
        if self.trust < IS_EASYSCALE or not self.follows_gap(first):
            return None
        frame = self._try(first, self.layout, False)
        inside = range(first + 1, first + self.layout.length)
        return None if not frame or any(map(self.known_frame_at, inside)) else frame

    def follows_gap(self, pulse: int) -> bool:
        """A quick test that rules out the inside of a burst."""
        pulses = self._pulses
        if pulse + pulses.dropped == self.boundary:
            return True
        if (pulses.ended and pulse == len(pulses.bits)) or pulses.any_over(pulse, 1, self.rest):
            return False
        return pulses.longs[pulse - 1] > min(1.5 * pulses.longs[pulse], self.sure_gap)

    def address_at(self, first: int, layout: Layout) -> bool:
        at = first + layout.address_at
        if self._pulses.any_over(first, layout.address_at + 8, self.plausible):
            return False
        return self._pulses.bits[at : at + 8] in ADDRESSES[layout]

    def pause_for(self, phase: int) -> float:
        """The length from which a phase is a pause among bits whose longer phase is `phase`."""
        pause = phase * (2 if self.trust else 4)
        return pause if pause <= self.plausible else max(self.plausible, 1.5 * phase)

    def _try(self, first: int, layout: Layout, is_known: bool) -> "Frame | None":
        try:
            return self._match(first, layout, is_known)
        except UndecidedError:
            if self._pulses.ended:
                return None
            raise

    def _match(self, first: int, layout: Layout, is_known: bool) -> "Frame | None":
        pulses = self._pulses
        bits, shorts, longs, ratios = pulses.bits, pulses.shorts, pulses.longs, pulses.ratios
        end, address_at = first + layout.length, first + layout.address_at
        if address_at + 8 <= len(bits) and is_known != (
            bits[address_at : address_at + 8] in ADDRESSES[layout]
        ):
            return None
        # Waiting out a stretched phase delays the last frame, so only the likely layout may.
        patience = self.rest if layout is self.layout else self.plausible
        if end > len(bits) and self._is_interrupted(first, layout, patience):
            return None

        shorts, longs, ratios = shorts[first:end], longs[first:end], ratios[first:end]
        inner = layout.inner_eos
        if inner:
            if longs[inner] > patience and self._is_interrupted(first, layout, patience):
                return None
            del shorts[inner], longs[inner], ratios[inner]
        # Sorting a short list of one type is quicker than min() and max().
        shorts.sort()
        longs.sort()
        ratios.sort()
        ratio, shortest, longest = ratios[0], shorts[0], longs[-1]
        if longest > patience:
            return None
        is_even = (
            ratio >= STRICT.least_ratio
            and shorts[-1] <= shortest * STRICT.spread
            and longest <= longs[0] * STRICT.spread
        )
        usual = longest if is_even else self._usual_phase(first, layout, is_known)
        if not usual or not (self.trust or self._shortest_phase <= usual <= self.plausible):
            return None

        edges = pulses.edges[2 * first : 2 * end + 1]
        is_first = first + pulses.dropped == 1
        lead = edges[0] - pulses.edges[2 * first - 1]
        if is_first and pulses.edges[0] == pulses.edges[1] and lead <= self._shortest_phase:
            lead = 0  # The capture began in this high, so its length proves nothing.
        extremes = ratio, shortest, shorts[-1], longs[0], longest
        frame = Frame(layout, bits[first:end], edges, extremes, lead or None)
        if not is_known and not self._is_data(frame):
            return None

        pause = self.pause_for(usual)
        begins = lead > pause or self.begins(first, pause) or (is_first and is_known)
        is_paused = end < len(bits) and pulses.longs[end] > pause
        ends = is_paused or self._ends(frame, end, pause)
        if begins and ends:
            return frame
        if is_even and (begins or ends) and self._is_crowded(frame, first, begins):
            return frame
        return None

    def _is_interrupted(self, first: int, layout: Layout, patience: float) -> bool:
        pulses, inner = self._pulses, layout.inner_eos
        if not inner:
            return pulses.any_over(first, layout.length, patience)
        return (
            pulses.any_over(first, inner, patience)
            or pulses.low_over(first + inner, patience)
            or pulses.high_over(first + inner, self.byte_gap)
            or pulses.any_over(first + inner + 1, layout.length - inner - 1, patience)
        )

    def _usual_phase(self, first: int, layout: Layout, is_known: bool) -> int:
        """Return the longest phase among a frame's ordinary bits, or 0 if it is no frame."""
        pulses = self._pulses
        members = [first + n for n in layout.bit_pulses]
        # A 24-bit frame with a bit missing would take the entry pulse for its first.
        is_entry = pulses.low(first - 1) > self.rest and pulses.low(first) >= self._entry_low
        if is_entry and layout is ONE_WORD and pulses.longs[first] > 2 * pulses.longs[members[1]]:
            return 0
        is_lenient = self.trust > STRANGER and (is_known or self._is_flipped(first, layout))
        if is_lenient and could_be_legal(pulses, members, self._clock):
            return max(pulses.longs[n] for n in members)
        odd = outliers(pulses, members, LENIENT if is_lenient else STRICT, self._clock.slack)
        if len(odd) > MOST_OUTLIERS:
            return 0
        usual = max(pulses.longs[n] for n in members if n not in odd)
        pause = max(self.plausible, 1.5 * usual)
        if not is_lenient and any(pulses.longs[n] > pause for n in odd):
            return 0
        # With a bit missing, the pulse before the frame or the one after it would stand in.
        is_first_doubtful = first in odd and (not is_known or pulses.high(first) > pause)
        if is_first_doubtful and (is_entry or not is_lenient or not self._has_usual_low(members)):
            return 0
        longest_eos = min(2 * usual, self.sure_gap)
        if pulses.high(members[-1]) > pause and pulses.low_over(members[-1] + 1, longest_eos):
            return 0
        return usual

    def _is_flipped(self, first: int, layout: Layout) -> bool:
        """Whether the address would be the expected one but for a stretched phase."""
        edges = self._pulses.edges[2 * first : 2 * (first + layout.length) + 1]
        bits = self._pulses.bits[first : first + layout.length]
        return flipped_pulse(layout, bits, edges, self.address) is not None

    def _has_usual_low(self, members: "list[int]") -> bool:
        own, *others = map(self._pulses.low, members)
        spread, slack = STRICT.spread, self._clock.slack
        return any(low / spread - slack <= own <= low * spread + slack for low in others)

    def _is_data(self, frame: Frame) -> bool:
        """Without a known address, only a mix of clear zeros and ones sets a frame off from PWM."""
        bits = [frame.bits[n] for n in frame.layout.bit_pulses]
        _, shortest, _, _, longest = frame.extremes
        return 2 <= sum(bits) <= len(bits) - 2 and longest - shortest > self._clock.slack

    def begins(self, first: int, pause: float) -> bool:
        pulses = self._pulses
        if first + pulses.dropped == self.boundary or pulses.longs[first - 1] > pause:
            return True
        before = first - 1 + pulses.dropped
        if before == 0 or not self._is_stray(first - 1):
            return False
        return before in (1, self.boundary) or pulses.longs[first - 2] > pause

    def _is_stray(self, pulse: int) -> bool:
        """Whether a pulse could be meant as an entry, or is left over from switching the pin."""
        low = self._pulses.low(pulse)
        if self.trust == STRANGER:
            return low >= self._entry_low
        return not self._shortest_phase <= low < self._entry_low / 2

    def _ends(self, frame: Frame, eos: int, pause: float) -> bool:
        pulses = self._pulses
        try:
            if pulses.any_over(eos, 1, pause) or pulses.low_over(eos + 1, pause):
                return True
            if self._another_begins(frame, eos + 1):
                return True
            # A low as short as a bit's would be the EOS of a frame with one bit too many.
            is_bit_sized = self._shortest_phase <= pulses.low(eos + 1) < self._entry_low
            return (
                self.trust > STRANGER
                and not is_bit_sized
                and (pulses.high_over(eos + 1, pause) or self._another_begins(frame, eos + 2))
            )
        except UndecidedError:
            if not pulses.ended:
                raise
            # On a line of 24-bit frames this is more likely one that the capture cut off.
            return not (self.layout is ONE_WORD and frame.bits.startswith(WORD_TAIL, WORD_TAIL_AT))

    def _another_begins(self, frame: Frame, first: int) -> bool:
        if self.address_at(first, TWO_BYTES) or self.address_at(first, ONE_WORD):
            return True
        return 0 < frame.address < 0xFF and self._repeats_address(frame, first)

    def _repeats_address(self, frame: Frame, first: int) -> bool:
        pulses, at = self._pulses, frame.layout.address_at
        if pulses.any_over(first, at + 8, self.plausible):
            return False
        return pulses.bits.startswith(frame.bits[at : at + 8], first + at)

    def _is_crowded(self, frame: Frame, first: int, begins: bool) -> bool:
        """Whether a flawless frame lacks a bound only because other traffic touches it.

        That traffic must be a byte's worth; less would be bits too many in this frame.
        """
        pulses = self._pulses
        is_expected = frame.layout is self.layout and frame.address == self.address
        if self.trust < IS_EASYSCALE or not is_expected or frame.reserved or frame.register:
            return False
        if not begins:
            earliest = first + pulses.dropped - BYTE
            return earliest >= max(0, self.boundary) and not pulses.any_over(
                first - BYTE, BYTE, self.plausible
            )
        after = first + frame.layout.length + 1
        if pulses.any_over(after, BYTE - 1, self.pause_for(frame.extremes[-1])):
            return False
        return not any(self._repeats_address(frame, n) for n in range(after - 5, after + 4))
